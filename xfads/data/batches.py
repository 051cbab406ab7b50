"""Batches of trials."""

from typing import Any

import numpy as np

from xfads.data.angles import unrolled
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


def arguments(trials: Trials, rows: np.ndarray, bins: int | None, guided: bool) -> dict[str, Any]:
    """Those of a model's loss that these trials have. Behaviour is in units of its spread."""
    y, inputs = batch(trials, rows, bins)
    found = {"y": y} if inputs is None else {"y": y, "inputs": inputs}
    if guided and trials.behavior is not None:
        mean, variance, _ = trials.behavior_spread
        unit = np.where(variance > 0, np.sqrt(variance), np.inf)
        behavior = unrolled(trials.behavior[rows, : y.shape[1]], trials.circles)
        found["behavior"] = ((behavior - mean) / unit).astype(y.dtype)
    return found
