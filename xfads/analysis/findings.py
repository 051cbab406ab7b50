"""What the data show of the dynamics. Each finding has survived a contest of small models."""

from typing import Any

import pandas as pd

from xfads.analysis.linear import spare_modes
from xfads.analysis.modes import Modes
from xfads.analysis.points import FixedPoint, own_points
from xfads.analysis.reading import read
from xfads.analysis.visits import SmoothedTrials
from xfads.methods.base import Model
from xfads.support.errors import note


def linear_modes(model: Model, trials: Any, *, spare: bool = False) -> Modes:
    """Find the time constants and rotations that the data support.

    They are the modes of the linear system that is closest to the dynamics, over the states that
    the trials visit. They are read from the simplest small model that predicts held-out trials as
    well as any. That takes up to a minute for a few dozen channels, once for a model and its
    trials.

    Parameters
    ----------
    model : Model
        A fitted model.
    trials : Trials or array of shape (trials, time, channels)
        Usually those that it was fitted to.
    spare : bool
        Whether to give the model's own modes instead. It has one for each latent, and most of them
        carry nothing.

    Returns
    -------
    Modes
        There may be none.

    Examples
    --------
    >>> import numpy as np, xfads
    >>> rng = np.random.default_rng(0)
    >>> z = rng.normal(size=(60, 20, 1))
    >>> for t in range(1, 20):  # one mode, which fades by a fifth in each bin of 20 ms
    ...     z[:, t] = 0.8 * z[:, t - 1] + 0.6 * z[:, t]
    >>> trials = xfads.make_trials(z + 0.3 * rng.normal(size=(60, 20, 5)), bin_size=0.02)
    >>> modes = xfads.analysis.linear_modes(xfads.fit(trials, latents=2, epochs=30), trials)
    >>> modes.time_constants.round(1)  # in seconds
    array([0.1])
    """
    visits = SmoothedTrials(model, trials)
    return spare_modes(visits) if spare else read(visits).modes


def fixed_points(
    model: Model, trials: Any, inputs: Any = None, *, far: bool = False, spare: bool = False
) -> list[FixedPoint]:
    """Find the states that the dynamics leave where they are, as far as the data support them.

    Parameters
    ----------
    model : Model
        A fitted model.
    trials : Trials or array of shape (trials, time, channels)
        Usually those that it was fitted to.
    inputs : array of shape (U,), optional
        The values at which known inputs are held. By default, their means over the trials.
    far : bool
        Whether to add the points that lie where no trial goes, of which the data say nothing.
    spare : bool
        Whether to give the model's own points, with a mode for each latent, and not those of the
        small model that has beaten its rivals.

    Returns
    -------
    list of FixedPoint
        The nearest to the data first. Report none that is `doubtful`.
    """
    visits = SmoothedTrials(model, trials)
    if len(members := model.single_models()) > 1:
        note("These are the first member's points. xfads.analysis.agreement compares them all.")
        visits = SmoothedTrials(members[0], trials)
    if spare:
        return own_points(visits, visits.held_input(inputs), far, None, False)
    return read(visits).points(inputs, far)


def nonlinear_share(model: Model, trials: Any) -> float:
    """Measure how far the dynamics are from linear, where the trials go.

    Parameters
    ----------
    model : Model
        A fitted model.
    trials : Trials or array of shape (trials, time, channels)
        Usually those that it was fitted to.

    Returns
    -------
    float
        The share of the flow's variance that no linear system gives. It is 0 unless curved dynamics
        predict held-out trials better than linear ones.
    """
    return read(SmoothedTrials(model, trials)).nonlinear_share


def rivals(model: Model, trials: Any) -> pd.DataFrame:
    """List the other explanations that the findings were tried against.

    Parameters
    ----------
    model : Model
        A fitted model.
    trials : Trials or array of shape (trials, time, channels)
        Usually those that it was fitted to.

    Returns
    -------
    DataFrame
        A row for each `rival` of the small model that the findings are read from, which
        `attrs["winner"]` names. `lead` is how much better the winner predicts held-out trials, in
        nats per bin, with a 95% interval from `low` to `high`. `beaten` says whether that counts.
    """
    return read(SmoothedTrials(model, trials)).table
