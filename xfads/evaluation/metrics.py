"""The scores. All skip missing targets, and are None where the data do not define them."""

import numpy as np
from scipy.special import xlogy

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
    """The share of all channels' variance around their means, added up in batches."""

    def __init__(self, channels: int) -> None:
        self.errors: list[float] = []  # one a trial
        self.bins, self.mean, self.spread = np.zeros((3, channels))

    def add(self, y: np.ndarray, predicted: np.ndarray) -> "Explained":
        """Both are (trials, time, channels)."""
        known, y = ~np.isnan(y), y.astype(np.float64)
        self.errors += np.sum(np.square(y - predicted), (1, 2), where=known).tolist()
        bins = known.sum((0, 1))
        mean = np.nansum(y, (0, 1)) / np.maximum(bins, 1)
        share, step = bins / np.maximum(self.bins + bins, 1), mean - self.mean
        self.spread += np.nansum(np.square(y - mean), (0, 1)) + self.bins * share * step**2
        self.bins, self.mean = self.bins + bins, self.mean + share * step
        return self

    def value(self) -> float | None:
        return float(1 - sum(self.errors) / self.spread.sum()) if self.spread.sum() > 0 else None

    def by_trial(self) -> np.ndarray:
        return -np.array(self.errors) / self.spread.sum()


def tally(counts: bool, channels: int) -> BitsPerSpike | Explained:
    return (BitsPerSpike if counts else Explained)(channels)
