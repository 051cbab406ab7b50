"""Reading a model's dynamics. These give numbers, and `xfads.plots` draws them."""

from xfads.analysis.agreement import Finding, agreement
from xfads.analysis.components import Components, components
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
    "fixed_points",
    "linear_modes",
    "nonlinear_share",
]
