"""From rows that have times, out of any file, to bins. Each is placed by its time."""

import functools
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from xfads.data.trials import are_whole
from xfads.io.readers import note
from xfads.io.readers.options import ReadOptions
from xfads.io.readers.timing import angles, binning, clocks
from xfads.support.errors import InputError, NeedsChoiceError
from xfads.support.memory import check_fits


class Rows(NamedTuple):
    name: str  # of the times, which may say their unit
    times: np.ndarray
    series: dict[str, np.ndarray]  # each (rows, D), under `make_trials`'s names
    groups: list[np.ndarray]  # the rows of each trial
    where: Callable[[Any], str]  # names a row in a message
    scale: float | None = None  # the seconds in a unit of `times`, if the format says
    absent: float = np.nan  # what a bin without a row has observed
    own_clocks: bool = False  # whether each channel had rows of its own, in a long table


def placed(rows: Rows, options: ReadOptions) -> dict[str, Any]:
    """`make_trials`'s arguments, in the file's own bins where it has any."""
    times = clocks.widened(rows.times)
    groups = [group[np.argsort(times[group], kind="stable")] for group in rows.groups]
    groups = _without_repeats(rows, times, groups)
    for group in groups:
        if (twice := np.diff(times[group]) == 0).any():
            raise InputError(
                f"{rows.where(group[twice.argmax() + 1])} repeats the time of an earlier row of "
                "its "
                "trial. Is there a column to name with --trial-column or --unit-column? If trial "
                "numbers start again in each block, pass --restarts new."
            )
    if max(map(len, groups)) < 2:
        raise InputError("each trial has a single row. A trial needs at least two bins.")
    grid = clocks.grid_of([times[group] for group in groups])
    scale = rows.scale or clocks.scale_of(rows.name, options) or _scale(rows, grid.step, options)
    firsts, lasts = (np.array([times[group[end]] for group in groups]) for end in (0, -1))
    # Trials that have a moment in common are each on a clock of its own, and so begin together.
    share_zero = len(groups) > 1 and bool(np.quantile(firsts, 0.9) <= np.quantile(lasts, 0.1))
    if grid.off is not None:
        where = rows.where(groups[grid.off[0]][grid.off[1]])
        starts = np.full(len(groups), firsts.min()) if share_zero else firsts
        problem = f"{where}: its time is off the grid of {grid.step:g}."
        return _resampled(
            rows, times * (scale or 1), groups, starts * (scale or 1), problem, options
        )
    leads = np.round((firsts - firsts.min()) / grid.step) * share_zero
    lengths = np.array([places[-1] + 1 for places in grid.places]) + leads
    width = sum(values.shape[1] for values in rows.series.values())
    check_fits("the binned data", (len(groups), lengths.max(), width), 16, "Check its times.")
    if rows.absent == 0 and share_zero:
        lengths[:] = lengths.max()
    elif rows.absent != 0 and (lacking := int(lengths.sum()) - sum(map(len, groups))):
        note(f"{lacking:,} bins have no row, and are missing.")
    parts: dict[str, Any] = {"lengths": lengths.astype(int)}
    for key, values in rows.series.items():
        filling = rows.absent if key == "observations" else np.nan
        parts[key] = np.full((len(groups), int(lengths.max()), values.shape[1]), filling)
        for trial, group, places, lead in zip(parts[key], groups, grid.places, leads, strict=True):
            trial[(places + lead).astype(int)] = values[group]
    if scale is None:
        return parts
    starts = (firsts - leads * grid.step) * scale
    return parts | {"bin_size": float(f"{grid.step * scale:.12g}"), "start_times": starts}


def _without_repeats(rows: Rows, times: np.ndarray, groups: list[np.ndarray]) -> list[np.ndarray]:
    """A frame that was stamped or saved twice. Counts are dropped only if they are equal."""
    again = [np.r_[False, np.diff(times[group]) == 0] for group in groups]
    if not 0 < (count := sum(map(np.sum, again))) <= clocks.REPEATS * len(times):
        return groups
    y = rows.series["observations"]
    pairs = [(g[twice], g[np.roll(twice, -1)]) for g, twice in zip(groups, again, strict=True)]
    if are_whole(y) and not all(np.array_equal(y[a], y[b], equal_nan=True) for a, b in pairs):
        return groups
    first = next(later[0] for later, _ in pairs if len(later))
    note(f"{count:,} rows repeat a time, the first at {rows.where(first)}, and are dropped.")
    return [group[~twice] for group, twice in zip(groups, again, strict=True)]


def _scale(rows: Rows, step: float, options: ReadOptions) -> float | None:
    """Times are seconds, unless they are whole numbers, which may count bins or milliseconds."""
    wanted, whole = options.bin_size, are_whole(rows.times)
    if wanted and np.isclose(step, 1000 * wanted, rtol=1e-3) and (step != 1 or not whole):
        note(f"'{rows.name}' is taken to be in ms, since its steps are then --bin-size.")
        return 1e-3
    if not whole or (wanted and np.isclose(step, wanted)):
        return 1.0
    if wanted and step == 1 and not _may_be_milliseconds(rows, wanted):
        note(
            f"'{rows.name}' is taken to count bins of {wanted:g} s. If it is in ms or frames, pass "
            "--time-unit ms or --sampling-rate HZ, and its rows are joined into such bins."
        )
        return wanted
    if wanted:
        raise NeedsChoiceError(
            f"'{rows.name}' has whole numbers {step:g} apart, which may count bins, seconds or "
            "milliseconds.",
            clocks.ASK_UNIT,
        )
    return None


def _may_be_milliseconds(rows: Rows, bin_size: float) -> bool:
    """Trials with the rows of ten or more such bins may be, and so may spikes that come singly."""
    bins = np.median([len(group) for group in rows.groups]) / (1000 * bin_size)
    if re.search("frame|bin|step|index|sample", rows.name.lower()) or bin_size <= 1e-3:
        return False
    y = rows.series["observations"]
    return bool(bins >= 10 and (len(rows.groups) > 1 or np.isin(y[~np.isnan(y)], (0, 1)).all()))


def _resampled(
    rows: Rows,
    times: np.ndarray,
    groups: list[np.ndarray],
    starts: np.ndarray,
    problem: str,
    options: ReadOptions,
) -> dict[str, Any]:
    y, bin_size = rows.series["observations"], options.bin_size
    if options.values == "counts" or (
        options.values is None and are_whole(y) and not (y < 0).any()
    ):
        raise InputError(
            f"{problem} Counts need evenly spaced times, and spike times need --unit-column. If "
            "these are neither, pass --values signal and --bin-size."
        )
    if bin_size is None:
        raise NeedsChoiceError(problem, "Give --bin-size SECONDS, to resample uneven times.")
    note(f"Its times are uneven, so its values are resampled to bins of {bin_size:g} s.")
    parts: dict[str, Any] = {key: [] for key in rows.series}
    for group, start in zip(groups, starts, strict=True):
        bins = binning.whole_bins(times[group[-1]] - start, bin_size) + 1
        edges = binning.bin_edges(np.array([start]), float(bins), bin_size, y.shape[1])
        for key, values in rows.series.items():
            mean = functools.partial(binning.resample, times[group], edges=edges)
            if rows.own_clocks and key == "observations":
                mean = functools.partial(binning.resample_each, times[group], edges=edges)
            parts[key].append(angles.binned(f"'{key}'", values[group], mean)[0])
    return parts | {"bin_size": bin_size, "start_times": starts}
