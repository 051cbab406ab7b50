"""The linear system that is closest to a model's dynamics, and how much it leaves out."""

from typing import Any

import numpy as np

from xfads.analysis.directions import Directions, Linear
from xfads.analysis.measured import Correction
from xfads.analysis.modes import Modes, decomposed
from xfads.analysis.support import Supported
from xfads.methods.base import Model


def linear_modes(model: Model, trials: Any, *, spare: bool = False) -> Modes:
    """Of the linear system that is closest to the dynamics, over the states that trials visit.

    They are those that the data support, and perhaps none. `spare` gives the model's own instead:
    one for each latent, most of which carry nothing.
    """
    return closest_modes(Supported(model, trials), spare)


def closest_modes(visits: Supported, spare: bool = False) -> Modes:
    if spare:
        z, _, inputs, flow = visits.moves
        every = Directions.every(z.shape[1])
        return Modes(**decomposed(Linear.closest(z, inputs, z + flow).transition, every, visits))
    if (measured := visits.support.measured) is None:
        none = Directions.every(visits.states.shape[1]).first(0)
        return Modes(**decomposed(np.eye(0), none, visits), drift=visits.drift)
    transition, correction = closest_system(visits)
    found = decomposed(transition, measured.directions, visits, correction)
    return Modes(**found, drift=visits.drift, unrecorded_input=visits.unrecorded_input)


def closest_system(visits: Supported) -> tuple[np.ndarray, Correction | None]:
    """Its transition, with as much of the data's correction as is sure, and the rest of that."""
    measured, correction, _ = visits.support
    assert measured is not None
    if correction is None:
        return measured.system.transition, None
    return measured.system.transition + (change := correction.trusted()), correction.less(change)


def nonlinear_share(model: Model, trials: Any) -> float:
    """The share of the flow's variance that no linear system gives, where the trials go.

    It is 0 if a linear system forecasts as well as the model.
    """
    return share_not_linear(Supported(model, trials))


def share_not_linear(visits: Supported) -> float:
    measured, _, is_linear = visits.support
    if measured is None or is_linear:
        return 0.0
    (down, up), moves = measured.directions, visits.moves
    x, flow = moves.centred @ down, moves.flow @ down
    left = x + flow - measured.system(x, moves.inputs)
    unexplained, whole = ((part @ up @ visits.readout).var(0).sum() for part in (left, flow))
    return float(unexplained / (whole or 1))
