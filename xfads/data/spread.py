"""Each channel's mean and variance, without a temporary as large as the data."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np


class Spread(NamedTuple):
    mean: np.ndarray
    variance: np.ndarray  # 0 for a channel that is flat
    counts: np.ndarray  # of its values

    def of(self, channels: np.ndarray) -> "Spread":
        return Spread(*(part[channels] for part in self))


def unless_flat(variance: np.ndarray, mean: np.ndarray, dtype: Any = np.float32) -> np.ndarray:
    """0 where it is no more than the rounding of values of that type."""
    return np.where(variance > ((1e-7 if dtype == np.float32 else 1e-13) * mean) ** 2, variance, 0)


def spread_of(array: np.ndarray, rows: np.ndarray, ends: np.ndarray) -> Spread:
    """Over these trials, each up to its end."""

    def parts() -> Iterator[np.ndarray]:
        return (array[row, : ends[row]].astype(np.float64) for row in rows)

    counts = np.asarray(sum((~np.isnan(part)).sum(0) for part in parts()))
    mean = sum(np.nansum(part, 0) for part in parts()) / np.maximum(counts, 1)
    variance = sum(np.nansum((part - mean) ** 2, 0) for part in parts()) / np.maximum(counts, 1)
    return Spread(mean, unless_flat(variance, mean, array.dtype), counts)
