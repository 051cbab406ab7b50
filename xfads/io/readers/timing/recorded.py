"""When spikes were being recorded, for a file that does not say. Other time is not silence."""

import numpy as np

from xfads.io.readers import note
from xfads.io.readers.timing import binning
from xfads.support.errors import InputError

UNLIKELY = 30  # spikes that all units together would be expected to fire in a gap
PAUSE_SECONDS, PAUSE_SPIKES = 2.0, 200
RARE = 20  # A pause is far longer than this many other gaps. Cultures often fall silent.


def check_one_clock(trains: list[np.ndarray], trials: np.ndarray) -> None:
    last = max((train.max() for train in trains if len(train)), default=np.inf)
    falls = sum(int((np.diff(train) < 0).sum()) for train in trains)
    if falls >= len(trains) and last <= 1.5 * np.diff(trials).max() and last < trials[:, 0].max():
        raise InputError(
            "its spike times start again in each trial, where NWB has them on the session's clock. "
            "Add each trial's start_time to its spikes, and write the file again."
        )


def recorded_spans(trains: list[np.ndarray], tables: dict[str, np.ndarray]) -> np.ndarray | None:
    """(n, 2), or None if nothing shows a break. `tables` are the file's intervals, by name."""
    times = np.sort(np.concatenate(trains))
    if len(times := times[np.isfinite(times)]) < 2 * UNLIKELY:
        return None
    gaps = np.diff(times)
    long = gaps > UNLIKELY * np.quantile(gaps, 0.9)
    if not (usual := gaps[~long].mean()) > 0:
        return None
    # No spike shows where recording began or ended, so it is given the benefit of some doubt.
    margin = UNLIKELY * usual
    spans = np.array([[times[0] - margin, times[-1] + margin]])
    for intervals in tables.values():
        stretches = binning.merged(intervals)
        between = np.diff(stretches.ravel())[1::2].sum()
        outside = ~binning.covered(stretches, np.c_[times, times])[:, 0]
        if between > margin and not outside.any():
            spans = _common(spans, stretches)
    paused = (gaps >= PAUSE_SECONDS) & (gaps >= PAUSE_SPIKES * usual)
    paused &= gaps >= 10 * np.sort(gaps)[-RARE]
    for intervals in tables.values():  # spikes that are kept for a while around each trial
        within = binning.touched(intervals, np.c_[times[:-1], times[1:]])[:, 0]
        if (long & ~within).sum() > len(intervals) / 2 and not (long & within).any():
            paused |= long
    starts, stops = (
        np.r_[-np.inf, times[1:][paused] - usual],
        np.r_[times[:-1][paused] + usual, np.inf],
    )
    for intervals in tables.values():  # a pause ends where the file's own intervals say
        _snap(starts, intervals[:, 0], -margin)
        _snap(stops, intervals[:, 1], margin)
    return _common(spans, np.c_[starts, stops])


def _snap(bounds: np.ndarray, known: np.ndarray, reach: float) -> None:
    for place, bound in enumerate(bounds):
        if len(near := known[np.abs(known - bound - reach / 2) <= abs(reach)]):
            bounds[place] = near[np.abs(near - bound).argmin()]


def _common(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    parts = [np.c_[np.maximum(first[:, 0], a), np.minimum(first[:, 1], b)] for a, b in second]
    both = np.concatenate(parts)
    return both[both[:, 0] < both[:, 1]]


def bins_of(
    trains: list[np.ndarray], tables: dict[str, np.ndarray], edges: np.ndarray
) -> np.ndarray:
    """Whether each bin was recorded."""
    spans = recorded_spans(trains, tables)
    return binning.covered(np.array([[-np.inf, np.inf]]) if spans is None else spans, edges)


def mark_missing(counts: np.ndarray, was_recorded: np.ndarray) -> None:
    """A bin that has a spike was recorded in any case."""
    missing = ~was_recorded & ~(counts > 0).any(-1)
    if missing.any():
        counts[missing] = np.nan
        note(
            f"{missing.sum():,} bins lie in pauses, outside the trials or past the last spike, "
            "where no unit has a spike. They are taken as missing. If the units were silent, pass "
            "--absent zero."
        )
