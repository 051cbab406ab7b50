"""The names of `xfads.methods.base`, under their earlier path."""

from xfads.methods.base import Estimate, Model, Paths

__all__ = ["Estimate", "Model", "Paths"]
