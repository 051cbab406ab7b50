"""A linear dynamical system, with the same inference and training as XFADS."""

from xfads.methods.base import MARKOV_KEYS
from xfads.methods.xfads import Xfads
from xfads.parts.dynamics import LinearVelocity


class LinearSystem(Xfads):
    """With an encoder network. By default it has none, and is `cubature.CubatureLinear`."""

    label, velocity = "Linear system", LinearVelocity
    keys = MARKOV_KEYS | {"rank_local", "rank_backward"}
