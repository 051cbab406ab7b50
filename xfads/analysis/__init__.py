"""Reading a model's dynamics, and what it says of a task. `xfads.plots` draws them."""

from xfads.analysis.agreement import Finding, agreement
from xfads.analysis.areas import influence
from xfads.analysis.comparing import compare
from xfads.analysis.components import Components, components
from xfads.analysis.findings import fixed_points, linear_modes, nonlinear_share, rivals
from xfads.analysis.inputs import response_intervals, responses
from xfads.analysis.labels import decode
from xfads.analysis.modes import Modes
from xfads.analysis.points import FixedPoint

__all__ = [
    "Components",
    "Finding",
    "FixedPoint",
    "Modes",
    "agreement",
    "compare",
    "components",
    "decode",
    "fixed_points",
    "influence",
    "linear_modes",
    "nonlinear_share",
    "response_intervals",
    "responses",
    "rivals",
]
