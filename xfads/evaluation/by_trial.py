"""Scores as sums over trials, so that resampling the trials gives paired intervals."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit, xlogy

from xfads.config.resolved import ResolvedData
from xfads.data.trials import Trials
from xfads.evaluation.metrics import MIN_RATE, Explained, tally
from xfads.evaluation.unseen import hidden_channels

RESAMPLES = 2000


class Terms(NamedTuple):
    """A score is Σ gains / Σ sizes, averaged over its parts. Each is (trials, parts)."""

    gains: np.ndarray
    sizes: np.ndarray

    def weighted(self, counts: np.ndarray) -> np.ndarray:
        """For (resamples, trials) counts of how often each trial is drawn."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return (counts @ self.gains / (counts @ self.sizes)).mean(-1)

    @property
    def value(self) -> float:
        return float(self.weighted(np.ones(len(self.gains))))

    def draws(self, *keys: int) -> np.ndarray:
        """Its values on resampled trials, which are the same for equal keys. NaN for one trial."""
        counts = resampled(len(self.gains), np.random.default_rng([0, *keys]))
        return self.value + (self.weighted(counts) - self.value) * widening(len(self.gains))


def widening(count: int) -> float:
    """Resampling a few things understates their mean's error, by as much as Student's t does."""
    if count < 2:
        return math.nan
    return float(stdtrit(count - 1, 0.975) / ndtri(0.975) * math.sqrt(count / (count - 1)))


def resampled(trials: int, rng: np.random.Generator) -> np.ndarray:
    return rng.multinomial(trials, np.full(trials, 1 / trials), RESAMPLES)


def bounds(draws: np.ndarray) -> tuple[float, float] | None:
    """Of a 95% interval, if there is one."""
    if not np.isfinite(draws).any():
        return None
    low, high = np.percentile(draws[np.isfinite(draws)], (2.5, 97.5))
    return float(low), float(high)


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
        y = self.trials.observations[rows, self.bins][..., self.channels].astype(np.float64)
        known, found = ~np.isnan(y), tally(self.trials, self.channels, self.context)
        mean = np.nansum(y, (0, 1)) / np.maximum(known.sum((0, 1)), 1)
        if isinstance(found, Explained):
            weights = found.add(y, predicted).weights()
            known &= weights > 0
            sizes = weights * np.square(y - mean)
            gains = sizes - weights * np.square(y - predicted)
        else:
            rate, sizes = np.maximum(predicted, MIN_RATE), y
            gains = (xlogy(y, rate) - rate - xlogy(y, mean) + mean) / np.log(2)
        terms = Terms(*(np.sum(x, (1, 2), where=known)[:, None] for x in (gains, sizes)))
        return terms if terms.sizes.sum() > 0 else None


def r_squared_terms(truth: np.ndarray, decoded: np.ndarray) -> Terms | None:
    """Each column that varies, and that is decoded, is a part."""
    y = truth.astype(np.float64)
    known = ~np.isnan(y)
    sizes = np.square(y - np.nansum(y, (0, 1)) / np.maximum(known.sum((0, 1)), 1))
    gains, sizes = (np.sum(x, 1, where=known) for x in (sizes - np.square(y - decoded), sizes))
    usable = (sizes.sum(0) > 0) & np.isfinite(decoded).any((0, 1))
    return Terms(gains[:, usable], sizes[:, usable]) if usable.any() else None
