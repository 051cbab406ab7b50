"""Putting spike times and sampled series into bins. A bin includes its left edge only."""

from collections.abc import Sequence

import numpy as np

from xfads.data.readers import note
from xfads.support.errors import InputError
from xfads.support.memory import check_fits

# A time this close below an edge is on it. Recording clocks are far coarser than this, and the
# rounding in `event + offset` is far finer.
TOLERANCE = 1e-8  # seconds


def whole_bins(seconds: float | np.ndarray, bin_size: float) -> np.ndarray:
    return np.floor((np.asarray(seconds) + TOLERANCE) / bin_size)


def bin_edges(starts: np.ndarray, bins: float, bin_size: float, channels: int) -> np.ndarray:
    """(trials, bins + 1), for counts of `channels` channels that are known to fit in memory."""
    if bins < 1:
        raise InputError(f"the span to bin is shorter than --bin-size ({bin_size:g} s).")
    remedy = "Times are in seconds: check them, --window and --bin-size."
    check_fits("the binned data", (len(starts), bins, channels + 8), 8, remedy)
    return starts[:, None] + bin_size * np.arange(int(bins) + 1)


def count_spikes(times: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The number of spikes between each pair of neighbouring edges."""
    return np.diff(np.searchsorted(np.sort(times), edges - TOLERANCE))


def _merged(intervals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    starts, stops = intervals[np.argsort(intervals[:, 0])].T
    reach = np.maximum.accumulate(stops)
    first = np.flatnonzero(np.r_[True, starts[1:] > reach[:-1] + TOLERANCE])
    return starts[first], np.maximum.reduceat(stops, first)


def covered(intervals: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Whether each bin lies wholly inside the intervals, which are (n, 2)."""
    if not len(intervals):
        return np.zeros(edges[..., 1:].shape, bool)
    starts, stops = _merged(intervals)
    last = np.searchsorted(starts, edges[..., :-1] + TOLERANCE) - 1
    return (last >= 0) & (edges[..., 1:] <= stops[last] + TOLERANCE)


def touched(intervals: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Whether each bin overlaps any of the intervals."""
    starts, stops = _merged(intervals)
    last = np.searchsorted(starts, edges[..., 1:] - TOLERANCE) - 1
    return (last >= 0) & (edges[..., :-1] < stops[last] - TOLERANCE)


def resample(times: np.ndarray, values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """A series (samples, D) in each bin, and NaN where it has a gap or a NaN.

    With four or more samples a bin, this is their mean. Otherwise it is the linear interpolation
    at the bin's centre, since a mean of so few would be biased in time.
    """
    if len(times) < 2 or not (np.diff(times) > 0).all():
        raise InputError("a series needs at least two timestamps, each later than the last.")
    spacing, width = np.median(np.diff(times)), np.diff(edges)
    if np.median(width) >= 3.99 * spacing:
        bounds = np.searchsorted(times, edges - TOLERANCE)
        count = np.diff(bounds)[..., None]

        def per_bin(x: np.ndarray) -> np.ndarray:
            return np.diff(np.vstack([np.zeros(x.shape[1]), x.cumsum(0)])[bounds], axis=-2)

        known = np.isfinite(values)
        full = (count >= 0.9 * width[..., None] / spacing - 1) & (per_bin(~known) == 0)
        return np.where(full, per_bin(np.where(known, values, 0)) / np.maximum(count, 1), np.nan)
    centres = (edges[..., 1:] + edges[..., :-1]) / 2
    after = np.clip(np.searchsorted(times, centres), 1, len(times) - 1)
    span = times[after] - times[after - 1]
    weight = ((centres - times[after - 1]) / span)[..., None]
    inside = (span < 1.9 * spacing)[..., None] & (np.abs(weight - 0.5) <= 0.5 + 1e-6)
    return np.where(inside, values[after - 1] * (1 - weight) + values[after] * weight, np.nan)


def unit_order(labels: Sequence[str]) -> list[str]:
    """Distinct unit labels, in numerical order where they are numbers."""
    distinct = sorted(set(labels), key=lambda label: (len(label), label))
    try:
        return sorted(distinct, key=float)
    except ValueError:
        return distinct


def spike_extent(times: np.ndarray, bin_size: float) -> tuple[float, float]:
    """Whole bins around all spikes, for a file that does not say when recording began or ended."""
    if not len(times):
        raise InputError("it holds no spike.")
    first, last = whole_bins(np.array([times.min(), times.max()]), bin_size) * bin_size
    # A first spike soon after zero means that the clock started with the recording.
    start = 0.0 if 0 <= first <= max(1.0, 20 * bin_size) else first
    note(
        f"Spikes are binned from {start:g} to {last + bin_size:g} s. --window chooses another span."
    )
    return start, last + bin_size
