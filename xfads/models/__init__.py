"""An earlier home of `xfads.methods.base`, kept for programs that import from it."""
