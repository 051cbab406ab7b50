"""Reading a model's dynamics, and what it says of a task. `xfads.plots` draws them."""

from xfads.analysis.agreement import Finding, agreement
from xfads.analysis.areas import influence
from xfads.analysis.components import Components, components
from xfads.analysis.inputs import responses
from xfads.analysis.labels import decode
from xfads.analysis.linear import linear_modes, nonlinear_share
from xfads.analysis.modes import Modes
from xfads.analysis.points import FixedPoint, fixed_points

__all__ = [
    "Components",
    "Finding",
    "FixedPoint",
    "Modes",
    "agreement",
    "components",
    "decode",
    "fixed_points",
    "influence",
    "linear_modes",
    "nonlinear_share",
    "responses",
]
