"""Reading a model's dynamics. These give numbers, and `xfads.plots` draws them."""

from xfads.analysis.agreement import Finding, agreement
from xfads.analysis.components import Components, components, nonlinear_share
from xfads.analysis.points import FixedPoint, fixed_points

__all__ = [
    "Components",
    "Finding",
    "FixedPoint",
    "agreement",
    "components",
    "fixed_points",
    "nonlinear_share",
]
