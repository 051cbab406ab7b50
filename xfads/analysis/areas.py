"""How much one area's past adds to the forecast of another."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xfads.analysis.visits import SmoothedTrials
from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.evaluation.estimates import estimate
from xfads.evaluation.intervals import interval_of
from xfads.evaluation.terms import Terms
from xfads.evaluation.unseen import Target
from xfads.methods.base import Model
from xfads.support.errors import InputError, suggest

ORIGINS, MOST_TRIALS = 8, 256  # forecasts are made from this many bins of each trial


def influence(model: Model, trials: Any, ahead: int = 2) -> pd.DataFrame:
    """Measure how much one area's past adds to the forecast of another.

    This is prediction, and no proof of a cause: an unrecorded area that drives both gives a gain
    too.

    Parameters
    ----------
    model : Model
        A fit of the default model.
    trials : Trials
        With an `area` for each channel. Those that trained the model are not scored.
    ahead : int
        How many bins are forecast.

    Returns
    -------
    DataFrame
        A row for each pair. `gain` is how much worse `target` is forecast without the past of
        `source`, while all other areas stay in view. It is in the unit of the model's score, with a
        95% interval from `low` to `high`.
    """
    return gains(SmoothedTrials(model, trials), ahead)


def gains(visits: SmoothedTrials, ahead: int) -> pd.DataFrame:
    model, trials, area = visits.model, visits.trials, visits.trials.area
    names = [] if area is None else [str(name) for name in dict.fromkeys(area) if name]
    if area is None or len(names) < 2:
        raise InputError(
            f"{trials.name} has {'one area' if names else 'no areas'}, and influence needs two. "
            "Give each channel its own, with `area` or --area."
        )
    _check_can_lack_an_area(model)
    if not isinstance(ahead, int | np.integer) or not 0 < ahead < visits.bins:
        raise InputError(f"ahead must be from 1 to {visits.bins - 1} bins, not {ahead!r}.")
    if (
        len(rows := some_of(np.flatnonzero(np.isin(trials.split, ("valid", "test"))), MOST_TRIALS))
        < 2
    ):
        raise InputError("Influence is measured on valid and test trials, and needs two or more.")
    last = min(visits.bins, trials.usual_bins) - ahead
    origins = np.unique(np.linspace(max(1, last // 4), max(1, last), ORIGINS).astype(int))

    def forecasts(hidden: np.ndarray) -> list[np.ndarray]:
        y = np.where(hidden, np.float32("nan"), (own := trials[rows]).observations)
        parts = (replace(own, observations=y[:, : origin + ahead]) for origin in origins)
        every = np.arange(len(rows))
        return [
            estimate(model, part, every, "forecast", origin).predictions
            for part, origin in zip(parts, origins, strict=True)
        ]

    whole, found = forecasts(np.zeros(len(area), bool)), []
    for source in names:
        without = forecasts(area == source)
        for target in (name for name in names if name != source):
            targets = [
                Target(trials, slice(t, t + ahead), area == target, visits.bins) for t in origins
            ]
            found.append([source, target, *_lead(targets, rows, whole, without)])
    return pd.DataFrame(found, columns=["source", "target", "gain", "low", "high"])


def only_area(model: Model, trials: Trials, name: str) -> Trials:
    """With every other channel missing."""
    names = [] if trials.area is None else [str(one) for one in dict.fromkeys(trials.area) if one]
    if name not in names:
        hint = suggest(name, names) if names else "Give each channel one, with `area` or --area."
        raise InputError(f"{trials.name} has no area '{name}'. {hint}")
    _check_can_lack_an_area(model)
    y = np.where(trials.area == name, trials.observations, np.float32("nan"))
    return replace(trials, observations=y)


def _check_can_lack_an_area(model: Model) -> None:
    if any(member.sampled for member in model.single_models()):
        raise InputError(
            f"{model.label} has an encoder network, which has never seen a whole area missing. "
            "Fit the default model."
        )


def _lead(
    targets: list[Target], rows: np.ndarray, whole: list[np.ndarray], without: list[np.ndarray]
) -> list[float]:
    lead, sizes = np.zeros((2, len(rows), 1))
    for target, *made in zip(targets, whole, without, strict=True):
        first, second = (target.terms(rows, one[..., target.channels]) for one in made)
        if first and second:
            lead, sizes = lead + first.gains - second.gains, sizes + first.sizes
    return [*interval_of(Terms(lead, sizes))]
