"""The two scores. Both skip missing targets, and are None where the data do not define them."""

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
        self.log_likelihood = 0.0
        self.spikes, self.bins = np.zeros(neurons), np.zeros(neurons)

    def add(self, counts: np.ndarray, rates: np.ndarray) -> "BitsPerSpike":
        """Both are (trials, time, neurons)."""
        known = ~np.isnan(counts)
        y, rate = np.where(known, counts, 0), np.maximum(rates.astype(np.float64), MIN_RATE)
        self.log_likelihood += np.sum(y * np.log(rate) - rate, where=known)
        self.spikes += y.sum((0, 1), dtype=np.float64)
        self.bins += known.sum((0, 1))
        return self

    def value(self) -> float | None:
        if not (total := self.spikes.sum()):
            return None
        null = xlogy(self.spikes, self.spikes / np.maximum(self.bins, 1)).sum() - total
        return float((self.log_likelihood - null) / total / np.log(2))
