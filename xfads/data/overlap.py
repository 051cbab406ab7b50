"""Trials that share bins, as windows around events that are close in time do."""

import numpy as np

LOOKS = 16  # pairs of neighbours that are compared, before all are
LEAST_CHANGES = 8  # of values from one bin to the next, for equal stretches to be no coincidence


def starts_in_bins(
    y: np.ndarray, lengths: np.ndarray, start_times: np.ndarray | None, bin_size: float | None
) -> np.ndarray | None:
    """Where each trial begins on one clock. None unless some trials overlap on it."""
    if start_times is not None and bin_size and np.isfinite(start_times).all():
        starts = start_times / bin_size
        # Trials that each have a clock of their own all begin at about the same time.
        if np.ptp(starts) > lengths.max():
            order = np.argsort(starts, kind="stable")
            ends = np.maximum.accumulate((starts + lengths)[order])
            return starts if (starts[order][1:] < ends[:-1] - 0.01).any() else None
    return _starts_by_content(y, lengths)


def _starts_by_content(y: np.ndarray, lengths: np.ndarray) -> np.ndarray | None:
    """Of sliding windows, each of which begins with the last bins of the one before."""

    def hop(row: int) -> int:
        first, second = y[row, : lengths[row]], y[row + 1, : lengths[row + 1]]
        same = (first[1:] == second[0]) | (np.isnan(first[1:]) & np.isnan(second[0]))
        for start in 1 + np.flatnonzero(same.all(1))[:LOOKS]:
            shared = first[start : start + len(second)]
            if np.array_equal(shared, second[: len(shared)], equal_nan=True):
                changes = np.count_nonzero(np.nan_to_num(np.diff(shared, axis=0)))
                return int(start) if changes >= LEAST_CHANGES else len(first)
        return len(first)

    rows = range(len(y) - 1)
    some = rows[:: max(1, len(rows) // LOOKS)]
    if sum(hop(row) < lengths[row] for row in some) <= len(some) / 2:
        return None
    return np.cumsum([0, *map(hop, rows)]).astype(float)


def overlapping(starts: np.ndarray, lengths: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Whether each trial shares time with one of the trials `others`."""
    order = others[np.argsort(starts[others])]
    ends = np.r_[-np.inf, np.maximum.accumulate((starts + lengths)[order])]
    return ends[np.searchsorted(starts[order], starts + lengths - 0.01)] > starts + 0.01


def set_aside(
    split: np.ndarray, rows: np.ndarray, name: str, starts: np.ndarray | None, lengths: np.ndarray
) -> None:
    """Give those rows to that split. Training trials that share time with them become unused."""
    if starts is not None:
        split[overlapping(starts, lengths, rows) & (split == "train")] = "unused"
    split[rows] = name


def split_by_time(starts: np.ndarray, lengths: np.ndarray, held: int) -> np.ndarray:
    """The last `held` trials test, and as many before them validate. Those between are unused.

    Where that would leave nothing to train on, there is no `test`, and then no `valid`.
    """
    for names in (("test", "valid"), ("valid",), ()):
        split = np.full(len(starts), "train", "U6")
        for name in names:
            free = np.flatnonzero(split == "train")
            block = free[np.argsort(starts[free], kind="stable")][-held:]
            set_aside(split, block, name, starts, lengths)
        if (split == "train").sum() >= held:
            break
    return split


def kept_apart(starts: np.ndarray, lengths: np.ndarray, split: np.ndarray) -> np.ndarray:
    """A given split, in which each trial that shares time with a later split is unused."""
    split = split.astype("U6")
    for name, earlier in (("test", ("train", "valid")), ("valid", ("train",))):
        shared = overlapping(starts, lengths, np.flatnonzero(split == name))
        split[shared & np.isin(split, earlier)] = "unused"
    return split


def distinct_bins(starts: np.ndarray, lengths: np.ndarray) -> float:
    """The time that these trials cover."""
    order = np.argsort(starts)
    ends = np.maximum.accumulate((starts + lengths)[order])
    return float((ends - np.maximum(starts[order], np.r_[-np.inf, ends[:-1]])).sum())
