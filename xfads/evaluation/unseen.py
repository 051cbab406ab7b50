"""`score`: how well a model predicts values that it was not shown.

It rests on predictions alone, and its unit on the data alone, so it compares any two models.
"""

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
from xfads.evaluation.metrics import tally, value_of
from xfads.evaluation.terms import Terms, mean_of_parts
from xfads.methods.base import Model
from xfads.methods.resolve import windows

PARTS = ("hidden channels", "forecast")
MOST_BINS = 20_000  # in which duplicates are looked for
MOST_VALID = 256

_hidden: WeakKeyDictionary[Trials, np.ndarray] = WeakKeyDictionary()


class Unseen(NamedTuple):
    """In bits per spike for counts, and otherwise as shares of the variance."""

    channels: Terms | None  # of those that `hidden_channels` gives, from the others
    forecast: Terms | None

    @property
    def values(self) -> list[float | None]:
        return [value_of(part) for part in self]

    @property
    def terms(self) -> Terms:
        """Of the score, which is the mean of the parts that the data define, or else zero."""
        parts = [part for part in self if part is not None]
        return mean_of_parts(parts) if parts else Terms.of_values([0.0])

    @property
    def score(self) -> float:
        return self.terms.value


class Target(NamedTuple):
    """Some of a dataset's values, which are predicted."""

    trials: Trials
    bins: slice
    channels: np.ndarray
    context: int

    @classmethod
    def of(cls, trials: Trials, data: ResolvedData, part: int) -> "Target":
        """One of the score's `PARTS`, by its place."""
        hidden = hidden_channels(trials)
        if part:
            return cls(trials, slice(data.forecast_from, None), hidden | True, data.context)
        return cls(trials, slice(data.context), hidden, data.context)

    def terms(self, rows: np.ndarray, predicted: np.ndarray | None) -> Terms | None:
        """None where the data do not define the score."""
        if predicted is None:
            return None
        y = self.trials.observations[rows, self.bins][..., self.channels]
        return tally(self.trials, self.channels, self.context).add(y, predicted).terms()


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
    return Unseen(channels.terms(), ahead.terms())
