"""XFADS in its causal form, which can stream."""

from xfads.methods.xfads import Xfads


class CausalXfads(Xfads):
    label = "XFADS (c)"
    causal = True
