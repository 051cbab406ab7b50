"""What the data show of the dynamics. Each finding has survived a contest of small models."""

from typing import Any

import pandas as pd

from xfads.analysis.linear import spare_modes
from xfads.analysis.modes import Modes
from xfads.analysis.points import FixedPoint, own_points
from xfads.analysis.reading import read
from xfads.analysis.visits import Visits
from xfads.methods.base import Model
from xfads.support.errors import note


def linear_modes(model: Model, trials: Any, *, spare: bool = False) -> Modes:
    """Of the linear system that is closest to the dynamics, over the states that trials visit.

    They are those that the data support, and perhaps none. `spare` gives the model's own instead:
    one for each latent, most of which carry nothing.
    """
    visits = Visits(model, trials)
    return spare_modes(visits) if spare else read(visits).modes


def fixed_points(
    model: Model, trials: Any, inputs: Any = None, *, far: bool = False, spare: bool = False
) -> list[FixedPoint]:
    """Those that the data support, the nearest first. `far` adds those where no trial goes.

    Known inputs are held at `inputs`, or else at their mean over the trials. `spare` gives the
    model's own points instead, with a mode for each latent.
    """
    visits = Visits(model, trials)
    if len(members := model.single_models()) > 1:
        note("These are the first member's points. xfads.analysis.agreement compares them all.")
        visits = Visits(members[0], trials)
    if spare:
        return own_points(visits, visits.held_input(inputs), far, None, False)
    return read(visits).points(inputs, far)


def nonlinear_share(model: Model, trials: Any) -> float:
    """The share of the flow's variance that no linear system gives, where the trials go.

    It is 0 unless curved dynamics predict held-out trials better than linear ones.
    """
    return read(Visits(model, trials)).nonlinear_share


def rivals(model: Model, trials: Any) -> pd.DataFrame:
    """A row for each `rival` of the small model that the findings are read from.

    That one is named by `attrs["winner"]`. `lead` is how much better it predicts held-out trials,
    in nats a bin, with a 95% interval from `low` to `high`. `beaten` says whether that lead counts.
    """
    return read(Visits(model, trials)).table
