"""The scores. All skip missing targets, and are None where the data do not define them."""

import numpy as np
from scipy.special import xlogy

from xfads.data.spread import Spread, unless_flat
from xfads.data.trials import Trials

MIN_RATE = 1e-9  # the Neural Latents Benchmark's stand-in for a predicted rate of zero


def r_squared(truth: np.ndarray, predicted: np.ndarray) -> float | None:
    """R² of each column over all bins, averaged over the columns that vary."""
    scores = []
    for column in range(truth.shape[-1]):
        known = ~np.isnan(truth[..., column])
        y, guess = (a[..., column][known].astype(np.float64) for a in (truth, predicted))
        if len(y) > 1 and np.ptp(y) > 0:
            scores.append(1 - np.square(y - guess).sum() / np.square(y - y.mean()).sum())
    return float(np.mean(scores)) if scores else None


class BitsPerSpike:
    """Poisson log-likelihood above each neuron's mean over the scored bins, added up in batches."""

    def __init__(self, neurons: int) -> None:
        self.log_likelihoods: list[float] = []  # one a trial
        self.spikes, self.bins = np.zeros(neurons), np.zeros(neurons)

    def add(self, counts: np.ndarray, rates: np.ndarray) -> "BitsPerSpike":
        """Both are (trials, time, neurons)."""
        known = ~np.isnan(counts)
        y, rate = np.where(known, counts, 0), np.maximum(rates.astype(np.float64), MIN_RATE)
        self.log_likelihoods += np.sum(y * np.log(rate) - rate, (1, 2), where=known).tolist()
        self.spikes += y.sum((0, 1), dtype=np.float64)
        self.bins += known.sum((0, 1))
        return self

    def value(self) -> float | None:
        if not (total := self.spikes.sum()):
            return None
        null = xlogy(self.spikes, self.spikes / np.maximum(self.bins, 1)).sum() - total
        return float((sum(self.log_likelihoods) - null) / total / np.log(2))

    def by_trial(self) -> np.ndarray:
        """Terms whose sum differs from the value by what no prediction changes."""
        return np.array(self.log_likelihoods) / self.spikes.sum() / np.log(2)


class Explained:
    """The share of the channels' variance around their means, added up in batches.

    Each channel counts in its own unit: its spread in training, or, where it has since grown or
    moved, its spread about the training mean. So no one channel can decide the score. One that
    was flat in training is left out, since nothing about it could be learned.
    """

    def __init__(self, channels: int, trained: Spread | None = None) -> None:
        self.trained, self.errors = trained, list[np.ndarray]()  # a row a trial
        self.bins, self.mean, self.spread = np.zeros((3, channels))

    def add(self, y: np.ndarray, predicted: np.ndarray) -> "Explained":
        """Both are (trials, time, channels)."""
        known, y = ~np.isnan(y), y.astype(np.float64)
        self.errors += list(np.sum(np.square(y - predicted), 1, where=known))
        bins = known.sum((0, 1))
        mean = np.nansum(y, (0, 1)) / np.maximum(bins, 1)
        share, step = bins / np.maximum(self.bins + bins, 1), mean - self.mean
        self.spread += np.nansum(np.square(y - mean), (0, 1)) + self.bins * share * step**2
        self.bins, self.mean = self.bins + bins, self.mean + share * step
        return self

    def weights(self) -> np.ndarray:
        own = self.spread / np.maximum(self.bins, 1)
        mean, variance, _ = self.trained or (self.mean, unless_flat(own, self.mean), None)
        unit = np.maximum(variance, own + np.square(self.mean - mean))
        return np.divide(1, unit, out=np.zeros_like(unit), where=variance > 0)

    def value(self) -> float | None:
        return 1 + float(self.by_trial().sum()) if self.spread @ self.weights() > 0 else None

    def by_trial(self) -> np.ndarray:
        counted = (weights := self.weights()) > 0
        return -np.array(self.errors)[:, counted] @ weights[counted] / (self.spread @ weights)


def tally(trials: Trials, channels: np.ndarray, context: int) -> BitsPerSpike | Explained:
    """For a mask of the dataset's channels, and a model that trains on the first `context` bins."""
    if trials.are_counts:
        return BitsPerSpike(int(channels.sum()))
    trained = trials.training_spread(context)
    return Explained(int(channels.sum()), trained and trained.of(channels))
