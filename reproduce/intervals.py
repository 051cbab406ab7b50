"""Intervals by a paired bootstrap: every method is scored on the same resampled test trials."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from xfads.evaluation.by_trial import bounds, resampled


class Score(NamedTuple):
    """One run's score, as a function of how often each test trial is counted. Higher is better."""

    trials: int
    weighted: Callable[[np.ndarray], np.ndarray]  # (resamples, trials) -> (resamples,)

    @property
    def value(self) -> float:
        return float(self.weighted(np.ones((1, self.trials)))[0])


class Interval(NamedTuple):
    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:+.3f} ({self.low:+.3f} to {self.high:+.3f})"


def lead(ours: Sequence[Score], theirs: Sequence[Score]) -> Interval:
    """The difference of two means over seeds. Each side's seeds are resampled on their own."""
    rng, count = np.random.default_rng(0), ours[0].trials
    weights = _counts(rng, count)

    def mean(seeds: Sequence[Score]) -> np.ndarray:
        scores = np.stack([seed.weighted(weights) for seed in seeds], 1)
        return (scores * _counts(rng, len(seeds))).mean(1)

    drawn = mean(ours) - mean(theirs)
    return Interval(float(drawn[0]), *(bounds(drawn[1:]) or (np.nan, np.nan)))


def error_ratio(ours: Sequence[Score], theirs: Sequence[Score]) -> Interval:
    """Of 1 − R², as geometric means over seeds. Unlike a lead, it can be large near the ceiling."""

    def log_error(seed: Score) -> Score:
        return Score(seed.trials, lambda w: np.log(np.maximum(1 - seed.weighted(w), 1e-12)))

    logs = lead([*map(log_error, ours)], [*map(log_error, theirs)])
    return Interval(*map(float, np.exp(logs)))


def _counts(rng: np.random.Generator, items: int) -> np.ndarray:
    """How often each item is drawn. The first row is the sample as it is."""
    return np.vstack([np.ones(items), resampled(items, rng)])
