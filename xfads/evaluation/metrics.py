"""The formulas of the scores, each as sums over trials.

All skip missing targets, and are None where the data do not define them.
"""

from typing import Any

import numpy as np
from scipy.special import xlogy

from xfads.data.angles import Circles, unrolled
from xfads.data.spread import Spread, unless_flat
from xfads.data.trials import Trials
from xfads.evaluation.terms import Terms

MIN_RATE = 1e-9  # the Neural Latents Benchmark's stand-in for a predicted rate of zero


def value_of(terms: Terms | None) -> float | None:
    return None if terms is None else terms.value


def r_squared_terms(truth: np.ndarray, predicted: np.ndarray) -> Terms | None:
    """R² of each column over all bins, averaged over the columns that vary.

    Both are (trials, ..., columns). A prediction that is missing makes the score NaN.
    """
    if not truth.size:
        return None
    y = truth.astype(np.float64).reshape(len(truth), -1, truth.shape[-1])
    known = ~np.isnan(y)
    mean = np.nansum(y, (0, 1)) / np.maximum(known.sum((0, 1)), 1)
    sizes = np.sum(np.square(y - mean), 1, where=known)
    errors = np.sum(np.square(y - predicted.reshape(y.shape)), 1, where=known)
    varies = y.max((0, 1), where=known, initial=-np.inf) > y.min(
        (0, 1), where=known, initial=np.inf
    )
    return Terms((sizes - errors)[:, varies], sizes[:, varies]) if varies.any() else None


def r_squared(truth: np.ndarray, predicted: np.ndarray) -> float | None:
    return value_of(r_squared_terms(truth, predicted))


def decoded_r_squared(
    truth: np.ndarray, decoded: np.ndarray, circles: Circles, usable: Any = None
) -> Terms | None:
    """Of behaviour. An angle counts as two columns, its cosine and its sine.

    `usable` picks the columns that the decoder gives: by default those that are not all NaN.
    """
    usable = np.isfinite(decoded).any((0, 1)) if usable is None else usable
    circles = None if circles is None else circles[usable]
    return r_squared_terms(*(unrolled(side[..., usable], circles) for side in (truth, decoded)))


def error_by_bin(truth: np.ndarray, decoded: np.ndarray) -> np.ndarray:
    """Each bin's share of 1 − R², scaled so that their mean is the whole. Both are as above."""
    return (np.nanmean(np.square(truth - decoded), 0) / np.nanvar(truth, (0, 1))).mean(1)


class BitsPerSpike:
    """Poisson log-likelihood above each neuron's mean over the scored bins, added up in batches."""

    def __init__(self, neurons: int) -> None:
        self.log_likelihoods = np.zeros(0)  # one a trial
        self.spikes, self.bins = np.zeros((2, 0, neurons))  # a row a trial

    def add(self, counts: np.ndarray, rates: np.ndarray) -> "BitsPerSpike":
        """Both are (trials, time, neurons)."""
        known = ~np.isnan(counts)
        y, rate = np.where(known, counts, 0), np.maximum(rates.astype(np.float64), MIN_RATE)
        own = np.sum(y * np.log(rate) - rate, (1, 2), where=known)
        self.log_likelihoods = np.r_[self.log_likelihoods, own]
        self.spikes = np.r_[self.spikes, y.sum(1, dtype=np.float64)]
        self.bins = np.r_[self.bins, known.sum(1)]
        return self

    def terms(self) -> Terms | None:
        if not self.spikes.any():
            return None
        mean = self.spikes.sum(0) / np.maximum(self.bins.sum(0), 1)
        null = (xlogy(self.spikes, mean) - self.bins * mean).sum(1)
        gains = (self.log_likelihoods - null) / np.log(2)
        return Terms(gains[:, None], self.spikes.sum(1, keepdims=True))

    def value(self) -> float | None:
        return value_of(self.terms())


class Explained:
    """The share of the channels' variance around their means, added up in batches.

    Each channel counts in its own unit: its spread in training, or, where it has since grown or
    moved, its spread about the training mean. So no one channel can decide the score. One that
    was flat in training is left out, since nothing about it could be learned.
    """

    def __init__(self, channels: int, trained: Spread | None = None) -> None:
        self.trained = trained
        # A row a trial. The squares are around the trial's own mean.
        self.errors, self.bins, self.means, self.squares = np.zeros((4, 0, channels))

    def add(self, y: np.ndarray, predicted: np.ndarray) -> "Explained":
        """Both are (trials, time, channels)."""
        known, y = ~np.isnan(y), y.astype(np.float64)
        bins = known.sum(1)
        means = np.sum(y, 1, where=known) / np.maximum(bins, 1)
        self.errors = np.r_[self.errors, np.sum(np.square(y - predicted), 1, where=known)]
        self.squares = np.r_[self.squares, np.sum(np.square(y - means[:, None]), 1, where=known)]
        self.bins, self.means = np.r_[self.bins, bins], np.r_[self.means, means]
        return self

    def terms(self) -> Terms | None:
        bins = np.maximum(self.bins.sum(0), 1)
        mean = (self.bins * self.means).sum(0) / bins
        squares = self.squares + self.bins * np.square(self.means - mean)
        own = squares.sum(0) / bins
        trained_mean, variance, _ = self.trained or (mean, unless_flat(own, mean), None)
        counted = variance > 0
        weights = 1 / np.maximum(variance, own + np.square(mean - trained_mean))[counted]
        sizes, errors = (part[:, counted] @ weights[:, None] for part in (squares, self.errors))
        return Terms(sizes - errors, sizes) if sizes.sum() > 0 else None

    def value(self) -> float | None:
        return value_of(self.terms())


def tally(trials: Trials, channels: np.ndarray, context: int) -> BitsPerSpike | Explained:
    """For a mask of the dataset's channels, and a model that trains on the first `context` bins."""
    if trials.are_counts:
        return BitsPerSpike(int(channels.sum()))
    trained = trials.training_spread(context)
    return Explained(int(channels.sum()), trained and trained.of(channels))
