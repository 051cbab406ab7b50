"""What the training trials looked like, for trials that are aligned and come in kinds."""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

TEMPER = 0.1  # on a template's log-likelihood, since it is only near a trial's true rates


class Templates(NamedTuple):
    """A smoothed trial's rates are mixed with those of the templates that explain its spikes."""

    rates: np.ndarray  # (templates, time, channels)
    share: float = 1.0  # of the templates in that mixture
    limit: float = 1e30  # a trial that is further from them is of another kind, and gets none

    def matched(self, y: np.ndarray, own: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For counts and the model's own rates: the templates' rates, and how far off they are."""
        rates = self.rates[:, : y.shape[1]].reshape(len(self.rates), -1).astype(np.float64)
        seen = ~np.isnan(y)
        counts, shown = (x.reshape(len(y), -1) for x in (np.nan_to_num(y), seen))
        weights = softmax(TEMPER * (counts @ np.log(rates).T - shown @ rates.T), 1)
        found = (weights @ rates).reshape(y.shape)
        apart = np.sum(np.square(np.sqrt(found) - np.sqrt(own)), (1, 2), where=seen)
        return found, np.where(seen.any((1, 2)), apart / np.maximum(shown.sum(1), 1), np.inf)

    def mixed(self, y: np.ndarray, own: np.ndarray) -> np.ndarray:
        """A trial that goes on for longer than the templates keeps its own rates."""
        bins, result = self.rates.shape[1], own.copy()
        found, distance = self.matched(y[:, :bins], own[:, :bins])
        alike = (distance <= self.limit) & np.isnan(y[:, bins:]).all((1, 2))
        result[alike, :bins] += self.share * (found - own[:, :bins])[alike]
        return result
