"""Putting spike times and sampled series into bins. A bin includes its left edge only."""

import numpy as np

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


def merged(intervals: np.ndarray) -> np.ndarray:
    starts, stops = intervals[np.argsort(intervals[:, 0])].T
    reach = np.maximum.accumulate(stops)
    first = np.flatnonzero(np.r_[True, starts[1:] > reach[:-1] + TOLERANCE])
    return np.c_[starts[first], np.maximum.reduceat(stops, first)]


def covered(intervals: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Whether each bin lies wholly inside the intervals, which are (n, 2)."""
    if not len(intervals):
        return np.zeros(edges[..., 1:].shape, bool)
    starts, stops = merged(intervals).T
    last = np.searchsorted(starts, edges[..., :-1] + TOLERANCE) - 1
    return (last >= 0) & (edges[..., 1:] <= stops[last] + TOLERANCE)


def touched(intervals: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Whether each bin overlaps any of the intervals."""
    starts, stops = merged(intervals).T
    last = np.searchsorted(starts, edges[..., 1:] - TOLERANCE) - 1
    return (last >= 0) & (edges[..., :-1] < stops[last] - TOLERANCE)


def joined(values: np.ndarray, count: int, summed: bool) -> np.ndarray:
    """Each `count` bins of (trials, bins, D) as one, which is missing if any of them is.

    But a column that is logged more slowly than the others has the values that it has.
    """
    trials, bins, width = values.shape
    whole = values[:, : bins // count * count].reshape(trials, -1, count, width)
    found = (whole.sum if summed else whole.mean)(2, np.float64)
    for column, stride in _slow_columns(values.reshape(-1, width)).items():
        own = whole[..., column]
        total, logged = np.nansum(own, 2, np.float64), np.sum(~np.isnan(own), 2)
        if summed and count % stride:
            raise InputError(
                f"column {column} of its counts has a value in one of {stride} rows, so a bin must "
                f"have a multiple of {stride} rows, and not {count}. Choose such a --bin-size."
            )
        is_whole = logged >= max(1, count // stride)
        found[..., column] = np.where(
            is_whole, total / (1 if summed else np.maximum(logged, 1)), np.nan
        )
    return found.astype(np.result_type(whole, np.float32))


def _slow_columns(values: np.ndarray) -> dict[int, int]:
    """Those of (rows, D) that seldom have values in two rows running, with their usual stride."""
    found = {}
    for column in np.flatnonzero(np.isnan(values).mean(0) > 0.1).tolist():
        steps = np.diff(np.flatnonzero(~np.isnan(values[:, column])))
        if len(steps) and np.median(steps) > 1:
            found[column] = int(np.ceil(np.median(steps)))
    return found


def _between(values: np.ndarray, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sum of the samples between neighbouring bounds, NaN if one is, and their number."""
    sums = np.empty((*bounds[..., 1:].shape, values.shape[1]))
    for column, x in enumerate(values.T):
        known = np.isfinite(x)
        total, holes = (
            np.diff(np.r_[0, a.cumsum(dtype=float)][bounds])
            for a in (np.where(known, x, 0), ~known)
        )
        sums[..., column] = np.where(holes == 0, total, np.nan)
    return sums, np.diff(bounds)[..., None]


def gather(
    places: np.ndarray, values: np.ndarray, firsts: np.ndarray, bins: int, count: int, summed: bool
) -> np.ndarray:
    """`joined`, for samples at some places of a grid and trials that begin at `firsts` on it."""
    bounds = np.searchsorted(places, firsts[:, None] + count * np.arange(bins + 1))
    sums, found = _between(values, bounds)
    return np.where(found == count, sums / (1 if summed else count), np.nan)


def is_even(times: np.ndarray) -> bool:
    """But for a few gaps."""
    steps = np.diff(times)
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.1) > 0.9)


def whole_samples(
    times: np.ndarray, values: np.ndarray, edges: np.ndarray, count: int
) -> np.ndarray:
    """The sum of each bin's `count` even samples, or NaN where it lacks any."""
    # With this lead, a stamp at a sample's start or at its centre is far from every bound.
    bounds = np.searchsorted(times, edges - 0.2137 * np.median(np.diff(times)))
    sums, found = _between(values, bounds)
    return np.where(found == count, sums, np.nan)


def resample(times: np.ndarray, values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """A signal (samples, D) in each bin, and NaN where it has a gap or a NaN.

    With four or more samples a bin, this is their mean. Otherwise it is the linear interpolation
    at the bin's centre, since a mean of so few would be biased in time. But even samples at
    the bins' own rate are kept, since to average neighbours would make noise look like dynamics.
    """
    if len(times) < 2 or not (np.diff(times) > 0).all():
        raise InputError("a series needs at least two timestamps, each later than the last.")
    found = _resampled(times, values, edges)
    if slow := list(_slow_columns(values)):
        found[..., slow] = resample_each(times, values[:, slow], edges)
    return found


def resample_each(times: np.ndarray, values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """`resample`, for columns that are each on a clock of their own, and are NaN in other rows."""
    found = np.full((*edges[..., 1:].shape, values.shape[1]), np.nan)
    for column, own in enumerate(~np.isnan(values).T):
        if own.sum() > 1:
            found[..., column] = _resampled(times[own], values[own, column, None], edges)[..., 0]
    return found


def _resampled(times: np.ndarray, values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    steps = np.diff(times)
    spacing, width = np.median(steps), np.diff(edges)[..., None]
    sums, count = _between(values, np.searchsorted(times, edges - TOLERANCE))
    means = np.where(count > 0, sums / np.maximum(count, 1), np.nan)
    # A step is a gap only if it is far longer than the usual ones, however uneven those are.
    gap = max(1.9 * spacing, min(1.2 * np.quantile(steps, 0.9, method="lower"), 5 * spacing))
    if np.median(width) >= 3.99 * spacing:
        found = np.where(count >= 0.9 * width / spacing - 1, means, np.nan)
    elif abs(np.median(width) / spacing - 1) < 1e-3 and is_even(times):
        found = whole_samples(times, values, edges, 1)
    else:
        centres = (edges[..., 1:] + edges[..., :-1]) / 2
        after = np.clip(np.searchsorted(times, centres), 1, len(times) - 1)
        span = times[after] - times[after - 1]
        weight = ((centres - times[after - 1]) / span)[..., None]
        inside = (span < gap)[..., None] & (np.abs(weight - 0.5) <= 0.5 + 1e-6)
        found = np.where(inside, values[after - 1] * (1 - weight) + values[after] * weight, np.nan)
    if np.sum(np.abs(steps / spacing - 1) > 0.25) < max(5, 0.05 * len(steps)):
        return found
    # With uneven sampling, a bin that has samples and meets no longer pause has their mean.
    last = np.flatnonzero(np.r_[steps > max(gap, np.median(width)), True])
    runs = np.c_[times[np.r_[0, last[:-1] + 1]], times[last] + spacing]
    return np.where(np.isnan(found) & covered(runs, edges)[..., None], means, found)
