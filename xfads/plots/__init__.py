"""The panels of a model's page. Each takes a model, trials and axes, and returns the axes."""

from xfads.plots.activity import decoded, psth, rejected
from xfads.plots.dynamics import eigenvalues, trajectories, variances
from xfads.plots.flow import flow_field
from xfads.plots.task import decode, influence, responses
from xfads.plots.trust import calibration, scores

__all__ = [
    "calibration",
    "decode",
    "decoded",
    "eigenvalues",
    "flow_field",
    "influence",
    "psth",
    "rejected",
    "responses",
    "scores",
    "trajectories",
    "variances",
]
