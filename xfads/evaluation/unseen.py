"""`score`: how well a model predicts values that it was not shown.

It rests on predictions alone, and its unit on the data alone, so it compares any two models.
"""

import statistics
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from xfads.config.resolved import ResolvedData
from xfads.data.batches import split
from xfads.data.duplicates import duplicates
from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.evaluation.estimates import BATCH, estimate
from xfads.evaluation.metrics import tally
from xfads.methods.base import Model
from xfads.methods.resolve import windows

PARTS = ("hidden channels", "forecast")
MOST_BINS = 20_000  # in which duplicates are looked for
MOST_VALID = 256

_hidden: WeakKeyDictionary[Trials, np.ndarray] = WeakKeyDictionary()


class Unseen(NamedTuple):
    """In bits per spike for counts, and otherwise as shares of the variance."""

    channels: float | None  # of those that `hidden_channels` gives, from the others
    forecast: float | None
    by_trial: tuple[float, ...] = ()  # each trial's term of the score, but for a constant

    @property
    def score(self) -> float:
        parts = [part for part in (self.channels, self.forecast) if part is not None]
        return statistics.fmean(parts) if parts else 0.0


def unit(trials: Trials) -> str:
    return "bits per spike" if trials.are_counts else "share of variance"


def hidden_channels(trials: Trials) -> np.ndarray:
    """The dataset's held-out channels. If it has none, every fourth, or else the last.

    None of them has a duplicate that is shown, from which it would be predicted.
    """
    if trials not in _hidden:
        _hidden[trials] = _without_shown_duplicates(trials)
    return _hidden[trials]


def _without_shown_duplicates(trials: Trials) -> np.ndarray:
    index, hidden = np.arange(len(trials.heldout)), trials.heldout.copy()
    if not hidden.any():
        hidden = index % 4 == 3 if len(index) > 3 else (index == index[-1]) & (index > 0)
    rows = trials.indices("train") if "train" in trials.split else np.arange(len(trials))
    y, counts = (
        trials.observations[some_of(rows, MOST_BINS // trials.shape[1])],
        trials.are_counts,
    )
    if (
        not trials.heldout.any()
        and not (wider := hidden | duplicates(y, hidden, counts).any(0)).all()
    ):
        hidden = wider
    hidden[hidden] = ~duplicates(y, hidden, counts)[:, ~hidden].any(1)
    return hidden


def unseen(model: Model, trials: Trials, rows: np.ndarray, data: ResolvedData) -> Unseen:
    return scored(predictions(model, trials, rows, data), trials, rows, data)


def valid_score(model: Model, trials: Trials) -> float:
    """The score on some of the `valid` trials, for choices after training. 0 if there are none."""
    if not len(rows := some_of(trials.indices("valid"), MOST_VALID)):
        return 0.0
    return unseen(model, trials, rows, windows(model.config.data, trials)).score


def predictions(
    model: Model, trials: Trials, rows: np.ndarray, data: ResolvedData
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Of the hidden channels and of the bins to forecast, a batch of trials at a time."""
    hidden = hidden_channels(trials)
    for batch in split(rows, BATCH):
        inputs = None if trials.inputs is None else trials.inputs[batch]
        shown = np.where(hidden, np.float32(np.nan), trials.observations[batch])
        part = replace(trials, observations=shown, inputs=inputs, lengths=trials.lengths[batch])
        smoothed = estimate(model, part, np.arange(len(batch)), "smooth", data.context).predictions
        forecast = estimate(model, trials, batch, "forecast", data.forecast_from).predictions
        yield smoothed[..., hidden], forecast


def scored(
    predicted: Iterable[Iterable[np.ndarray]], trials: Trials, rows: np.ndarray, data: ResolvedData
) -> Unseen:
    hidden = hidden_channels(trials)
    channels, ahead = (tally(trials, mask, data.context) for mask in (hidden, hidden | True))
    for batch, (smoothed, forecast) in zip(split(rows, BATCH), predicted, strict=True):
        y = trials.observations[batch]
        channels.add(y[:, : data.context, hidden], smoothed)
        ahead.add(y[:, data.forecast_from :], forecast)
    terms = [part.by_trial() for part in (channels, ahead) if part.value() is not None]
    return Unseen(
        channels.value(), ahead.value(), tuple(np.mean(terms, 0).tolist() if terms else ())
    )
