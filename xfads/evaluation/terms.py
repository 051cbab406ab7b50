"""A score as sums over trials, which is what an interval needs of it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import safetensors.numpy
from scipy.linalg import block_diag

TERMS = "terms.safetensors"  # the file in which a sweep keeps those of a run


class Terms(NamedTuple):
    """A score is Σ gains / Σ sizes over the trials, averaged over its parts.

    Both arrays are (trials, parts). For R², a part is a column of the behaviour, its size is the
    trial's sum of squares, and its gain is what the prediction explains of that.
    """

    gains: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of_values(cls, values: np.ndarray | Sequence[float]) -> "Terms":
        """The mean of one value a trial. A single value is a score that has no terms."""
        column = np.asarray(values, np.float64)[:, None]
        return cls(column, np.ones_like(column))

    def weighted(self, counts: np.ndarray) -> np.ndarray:
        """The scores for (resamples, trials) counts of how often each trial is drawn."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return (counts @ self.gains / (counts @ self.sizes)).mean(-1)

    @property
    def trials(self) -> int:
        return len(self.gains)

    @property
    def value(self) -> float:
        return float((self.gains.sum(0) / self.sizes.sum(0)).mean())

    def times(self, factor: float) -> "Terms":
        """The same score in another unit."""
        return Terms(self.gains * factor, self.sizes)


def mean_of_parts(parts: Sequence[Terms]) -> Terms:
    """The mean of several scores of the same trials, each of which has one part."""
    return Terms(*map(np.hstack, zip(*parts, strict=True)))


def mean_of_sessions(sessions: Sequence[Terms]) -> Terms:
    """The mean of one score over several sessions, each of which has trials of its own."""
    if all(one.trials == 1 for one in sessions):
        return Terms.of_values([float(np.mean([one.value for one in sessions]))])
    usual = np.mean([one.gains.shape[1] for one in sessions])
    equal = (one.times(float(usual / one.gains.shape[1])) for one in sessions)
    return Terms(*(block_diag(*side) for side in zip(*equal, strict=True)))


def terms_to_bytes(scorecard: Mapping[str, Terms]) -> bytes:
    return safetensors.numpy.save({key: np.stack(terms) for key, terms in scorecard.items()})


def terms_from_bytes(content: bytes) -> dict[str, Terms]:
    return {key: Terms(*both) for key, both in safetensors.numpy.load(content).items()}
