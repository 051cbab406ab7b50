"""One module a method. Each keeps the `contract`, and is called through `base.Model`."""
