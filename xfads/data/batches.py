"""Batches of trials."""

from collections.abc import Iterator

import numpy as np

from xfads.data.trials import Trials

Batch = tuple[np.ndarray, np.ndarray | None]


def split(rows: np.ndarray, size: int) -> list[np.ndarray]:
    """Near-equal parts of at most `size`."""
    return np.array_split(rows, -(-len(rows) // size))


def batch(trials: Trials, rows: np.ndarray, bins: int | None) -> Batch:
    """Observations and inputs, cut to the longest of these trials."""
    window = slice(min(bins or trials.lengths.max(), trials.lengths[rows].max()))
    inputs = None if trials.inputs is None else trials.inputs[rows, window]
    return trials.observations[rows, window], inputs


def batches(trials: Trials, rows: np.ndarray, size: int, bins: int | None) -> Iterator[Batch]:
    return (batch(trials, part, bins) for part in split(rows, size))
