"""XFADS in its causal form, which can stream with either choice of potentials."""

from xfads.methods.xfads import Xfads


class CausalXfads(Xfads):
    """Without an encoder network, it is the same model as its parent."""

    label = "XFADS (c)"
    causal = True
    encoder_is_optional = True
