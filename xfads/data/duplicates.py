"""Channels that hold the same signal, as when a spike sorter has counted one unit twice."""

import numpy as np

# Two neurons' counts differ by at least their noise, whatever drives them. Units that share spikes
# differ by less, and change together from one bin to the next.
QUIET, TOGETHER, FEWEST_SPIKES = 0.75, 0.3, 20
ODD = 6  # times the step from a channel's median to its upper quartile
COPY = 1 - 1e-6  # the correlation of two signals


def duplicates(y: np.ndarray, some: np.ndarray, counts: bool) -> np.ndarray:
    """For trials and a mask of their channels, (some, channels): whether the two are duplicates."""
    # One artefact in every channel would make them all alike.
    usual, high = np.quantile(np.nan_to_num(y), (0.5, 0.75), (0, 1))
    odd = np.abs(y - usual) > ODD * (high - usual + counts)
    y = np.where(odd.sum(-1, keepdims=True) > max(2, len(some) / 2), np.nan, y.astype(np.float64))
    known = ~np.isnan(y)
    means = np.sum(y, (0, 1), where=known) / np.maximum(known.sum((0, 1)), 1)
    rows, changes = (
        np.nan_to_num(x).reshape(-1, len(some)) for x in (y - means, np.diff(y, axis=1))
    )
    found = _correlations(changes, some) > (TOGETHER if counts else COPY)
    if counts:
        sizes, spikes = np.square(rows).sum(0), means * known.sum((0, 1))
        apart = sizes[some, None] + sizes - 2 * rows[:, some].T @ rows
        found &= apart < QUIET * (spikes[some, None] + spikes)
        found &= np.minimum(spikes[some, None], spikes) >= FEWEST_SPIKES
    found[np.arange(some.sum()), np.flatnonzero(some)] = False
    return found


def _correlations(x: np.ndarray, some: np.ndarray) -> np.ndarray:
    x = x / np.maximum(np.linalg.norm(x, axis=0), 1e-300)
    return np.abs(x[:, some].T @ x)
