"""NWB files: spike times binned into trials, with behaviour resampled to the same bins."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.checks import SPLIT_NAMES, numbers
from xfads.data.trials import SERIES_NAMES, Trials, are_whole
from xfads.io.readers import labels, note
from xfads.io.readers.assemble import assemble
from xfads.io.readers.formats.nwb_file import NwbFile, Series, Table, matching, open_nwb
from xfads.io.readers.options import COLUMNS, TABLE_ONLY, ReadOptions, names
from xfads.io.readers.timing import angles, binning, clocks, recorded, spikes
from xfads.support.errors import InputError, NeedsChoiceError, listing

QUALITIES = ("quality", "cluster_quality", "group", "KSLabel", "kslabel", "label")
CELL_FLAGS = {"iscell": True, "accepted": True, "rejected": False}  # and what keeps a region


def read_nwb(file: Path, options: ReadOptions) -> Trials:
    options.refuse("NWB files", "axes", "sampling_rate", "time_unit", *COLUMNS, *TABLE_ONLY)
    with open_nwb(file) as nwb:
        if options.bin_size is None:
            raise NeedsChoiceError(
                f"it is not binned yet. It holds: {'; '.join(nwb.describe())}.",
                "Give --bin-size SECONDS, and perhaps --align COLUMN --window START STOP and "
                "--behavior SERIES.",
            )
        table = _choose_table(nwb, options)
        rows = None if table is None else np.arange(len(table))
        split = None if table is None else _split(table, options)
        if split is not None and rows is not None:
            rows = _keep(rows, split != "none", "The split is 'none' in")
        parts, rows = cut(nwb, table, rows, options)
        parts["split"] = None if split is None else split[rows]
    return assemble(file, parts, options, continuous=table is None, lagged=True)


def _choose_table(nwb: NwbFile, options: ReadOptions) -> Any:
    tables, name = nwb.tables, options.table or "trials"
    if name == "none" or not (tables or options.table):
        options.refuse("a recording with no table of trials", "align", "split")
        return None
    if name not in tables:
        raise InputError(
            f"it has no table '{name}'. Pass --table with one of {listing(tables)}, or "
            "--table none to treat the recording as continuous."
        )
    return tables[name]


def _split(table: Any, options: ReadOptions) -> np.ndarray | None:
    name = options.split or "split"
    if name == "none" or (options.split is None and name not in table.colnames):
        return None
    split = np.char.lower(table.column(name).astype(str))
    if options.split is None and ("train" not in split or set(split) - {*SPLIT_NAMES, "none"}):
        note(f"The 'split' column holds {listing(sorted(set(split)))}, so a new split is made.")
        return None
    return split


def _keep(rows: np.ndarray, keep: np.ndarray, why: str) -> np.ndarray:
    if not keep.any():
        raise InputError(f"{why} every trial.")
    if not keep.all():
        note(f"{why} {np.sum(~keep)} of {len(keep)} trials, which are left out.")
    return rows[keep]


def cut(nwb: NwbFile, table: Any, rows: Any, options: ReadOptions) -> tuple[dict[str, Any], Any]:
    """`make_trials`'s arguments for some rows of a table, and the rows that could be used."""
    bin_size, parts = options.bin_size or 0, dict[str, Any]()
    units = _choose_units(nwb, options)
    observed = [] if units else [nwb.find_series(name) for name in names(options.observations)]
    samples = [series.read() for series in observed]
    if table is None:
        start, stop = options.window or (
            _units_extent(units, bin_size) if units else _extent(samples[0][0])
        )
        starts, lengths = np.array([start]), binning.whole_bins(np.array([stop - start]), bin_size)
    else:
        starts, lengths = _windows(table, options)
        usable = np.isfinite(starts[rows]) & (lengths[rows] >= 1)
        why = f"'{options.align or 'start_time'}' is NaN, or no whole bin fits, in"
        rows = _keep(rows, usable, why)
        starts, lengths = starts[rows], lengths[rows]
        parts["trial_ids"] = table.ids[rows]
        if words := [table.column(name)[rows].astype(str) for name in names(options.condition)]:
            parts["condition"] = [" ".join(label) for label in np.column_stack(words)]
        parts["labels"] = {name: values[rows] for name, values in _labels(table, options).items()}

    width = len(units) if units else sum(values.shape[1] for _, values in samples)
    edges = binning.bin_edges(starts, lengths.max(), bin_size, width)
    if units:
        parts |= _spikes(nwb, units, edges, options)
    else:
        options.refuse("a series", "heldout", "absent")
        pairs = zip(observed, samples, strict=True)
        binned = [_observed(series, *read, edges, options) for series, read in pairs]
        parts |= _cells(observed, binned, options)
        areas = [] if "," in (options.area or "") else [s.areas(options.area) for s in observed]
        known = [area for area in areas if area is not None]
        if sum(map(len, known)) == parts["observations"].shape[-1]:
            parts["area"] = np.concatenate(known)
    if nwb.invalid:
        invalid = np.stack([nwb.invalid.column(key) for key in ("start_time", "stop_time")], 1)
        parts["observations"][binning.touched(clocks.widened(invalid), edges)] = np.nan
    notes: dict[str, Any] = {"clock_zero": nwb.clock_zero} if nwb.clock_zero else {}
    notes |= nwb.about
    notes |= {"has_ids": True} if "channel_ids" in parts else {}
    for key, lag in (("behavior", options.lag or 0), ("inputs", 0)):
        clock, named = samples[0][0] if samples else None, names(getattr(options, key))
        read = [
            _held(table, name, rows, edges)
            if table is not None and name in table.colnames and not matching(name, nwb.series)
            else _beside(nwb.find_series(name), clock, edges + lag, bin_size)
            for name in named
        ]
        if read:
            parts[key] = np.concatenate(read, -1)
            short = [name.rpartition("/")[2] for name in named]
            notes[SERIES_NAMES[key]] = labels.column_names(short, read)
    if options.align and options.window:
        notes |= {"window_start": options.window[0], "event": options.align}
    described = {"lengths": lengths, "bin_size": bin_size, "start_times": starts, "notes": notes}
    return parts | described, rows


def _labels(table: Table, options: ReadOptions) -> dict[str, np.ndarray]:
    """By default, every column with one number or word a trial that is not a time or the split."""
    if options.label_names:
        return {name: table.column(name) for name in options.label_names}
    usual = (name for name in table.plain if not re.search("times?$|^split$", name, re.I))
    return {name: table.column(name) for name in usual}


def _held(table: Table, name: str, rows: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """A column of trials, in each of their bins."""
    values = numbers(name, table.column(name)[rows], float).reshape(len(rows), 1, -1)
    return np.repeat(values, edges.shape[1] - 1, 1)


def _choose_units(nwb: NwbFile, options: ReadOptions) -> Table | None:
    """None if --observations names series."""
    tables = {path: table for path, table in nwb.units.items() if len(table)}
    if options.observations:
        found = matching(options.observations, tables)
    else:
        found = ["units"] if "units" in tables else list(tables)
    if len(found) > 1:
        problem = f"it has several tables of units: {listing(found)}."
        raise NeedsChoiceError(problem, "Name one with --observations.")
    if not found and not options.observations:
        raise InputError(
            "it has no spike times. Name a series to model with --observations. "
            f"It holds: {'; '.join(nwb.describe())}."
        )
    return tables[found[0]] if found else None


def _windows(table: Table, options: ReadOptions) -> tuple[np.ndarray, np.ndarray]:
    name, bin_size = options.align or "start_time", options.bin_size or 0
    if (events := table.column(name)).dtype.kind not in "iuf" or events.ndim != 1:
        raise InputError(f"'{name}' does not hold times, so trials cannot align to it.")
    clocks.check_precision(name, events, bin_size)
    starts = clocks.widened(events)
    if options.window is not None:
        start, stop = options.window
        return starts + start, np.full(len(starts), binning.whole_bins(stop - start, bin_size))
    if options.align is not None:
        raise InputError("--align needs --window START STOP, in seconds around the event.")
    stops = table.column("stop_time")
    # A limit that was rounded to float32 must not cost a trial its last bin.
    slack = np.spacing(np.abs(stops.astype(np.float32))) * (
        np.float32 in (events.dtype, stops.dtype)
    )
    return starts, binning.whole_bins(clocks.widened(stops) - starts + slack, bin_size)


def _extent(times: np.ndarray) -> tuple[float, float]:
    return times[0], 2 * times[-1] - times[-2]


def _units_extent(units: Table, bin_size: float) -> tuple[float, float]:
    if (
        "obs_intervals" in units.colnames
        and (spans := np.concatenate(units.ragged("obs_intervals"))).size
    ):
        return clocks.widened(spans).min(), clocks.widened(spans).max()
    return spikes.extent(clocks.widened(np.concatenate(units.ragged("spike_times"))), bin_size)


def _spikes(nwb: NwbFile, units: Table, edges: np.ndarray, options: ReadOptions) -> dict[str, Any]:
    keep = np.ones(len(units), bool)
    if options.quality not in (None, "all"):
        if (column := next((name for name in QUALITIES if name in units.colnames), None)) is None:
            raise InputError(f"--quality needs a column of units such as {listing(QUALITIES[:3])}.")
        keep = labels.good_enough(units.column(column), options)
    elif rated := [n for n in QUALITIES if n in units.colnames and f"{n}_index" not in units.group]:
        words = np.char.lower(np.char.strip(units.column(rated[0]).astype(str)))
        keep = labels.good_enough(words, options) if np.isin(words, labels.POOR).any() else keep
    trains = units.ragged("spike_times")
    observed = units.ragged("obs_intervals") if "obs_intervals" in units.colnames else None
    counts = np.empty((*edges[:, 1:].shape, keep.sum()), np.float32)
    for place, unit in enumerate(np.flatnonzero(keep)):
        clocks.check_precision("spike_times", trains[unit], options.bin_size or 0)
        counts[..., place] = binning.count_spikes(clocks.widened(trains[unit]), edges)
        if observed is not None:
            counts[~binning.covered(clocks.widened(observed[unit]), edges), place] = np.nan
    if observed is None:
        _mark_unrecorded(nwb, [clocks.widened(train) for train in trains], counts, edges, options)
    name = options.heldout or ("heldout" if "heldout" in units.colnames else "none")
    heldout = None if name == "none" else units.column(name)[keep]
    area = None if "," in (options.area or "") else units.areas(options.area)
    if area is not None and not options.area:
        area = _of_mc_maze(nwb, units, area)
    described = {"heldout": heldout, "area": None if area is None else area[keep]}
    return {"observations": counts, "channel_ids": units.ids[keep]} | described


def _of_mc_maze(nwb: NwbFile, units: Table, area: np.ndarray) -> np.ndarray:
    """The benchmark's files of this monkey link the units of M1 to electrodes of PMd.

    As it documents, the first of a unit id's four digits is 1 for PMd and 2 for M1.
    """
    about = " ".join([*nwb.about.values(), nwb.description])
    is_maze = "Jenkins" in about and "heldout" in units.colnames
    ids = units.ids
    if not (is_maze and set(area) <= {"PMd", "M1"} and set(ids // 1000) <= {1, 2}):
        return area
    note("Each unit's area is taken from its id, since MC_Maze's electrode rows are wrong for M1.")
    return np.where(ids // 1000 == 1, "PMd", "M1")


def _mark_unrecorded(
    nwb: NwbFile,
    trains: list[np.ndarray],
    counts: np.ndarray,
    edges: np.ndarray,
    options: ReadOptions,
) -> None:
    tables: dict[str, np.ndarray] = {
        name: nwb.tables[name].intervals for name in ("epochs", "trials") if name in nwb.tables
    }
    tables = {name: intervals for name, intervals in tables.items() if len(intervals)}
    if "trials" in tables:
        recorded.check_one_clock(trains, tables["trials"])
    if options.absent != "zero":
        recorded.mark_missing(counts, recorded.bins_of(trains, tables, edges))


def _cells(series: list[Series], binned: list[np.ndarray], options: ReadOptions) -> dict[str, Any]:
    """Without the imaged regions that the file rejects."""
    y, flags = np.concatenate(binned, -1), []
    for one, values in zip(series, binned, strict=True):
        flags.append(np.ones(values.shape[-1], bool))
        table, rows = one.regions() or (None, ())
        for name in table.colnames if table and len(rows) == values.shape[-1] else ():
            if table and (wanted := CELL_FLAGS.get(name.lower())) is not None:
                flags[-1] &= (table.column(name).reshape(len(table), -1)[rows, 0] > 0) == wanted
    if (is_cell := np.concatenate(flags)).all():
        if options.quality != "all":
            options.refuse("a series without rejected cells", "quality")
        return {"observations": y}
    keep = labels.good_enough(np.where(is_cell, "cell", "rejected"), options)
    return {"observations": y[..., keep], "channel_ids": np.flatnonzero(keep)}


def _gathered(
    times: np.ndarray, values: np.ndarray, edges: np.ndarray, bin_size: float, summed: bool
) -> np.ndarray | None:
    """Where each bin holds a whole number of evenly spaced samples."""
    grid = clocks.grid_of([times])
    # Over the whole recording, the bins must not slip by a sample against the clock.
    count = clocks.multiple(
        bin_size, grid.step, min(1e-3, 0.5 / edges.shape[1] * grid.step / bin_size)
    )
    if grid.off is not None or count is None:
        return None
    firsts = np.ceil((edges[:, 0] - times[0]) / grid.step - 0.01)
    return binning.gather(grid.places[0], values, firsts, edges.shape[1] - 1, count, summed)


def _observed(
    series: Series, times: np.ndarray, values: np.ndarray, edges: np.ndarray, options: ReadOptions
) -> np.ndarray:
    bin_size, is_whole = options.bin_size or 0, are_whole(values) and not (values < 0).any()
    if options.values is None and series.says_counts and not is_whole:
        raise NeedsChoiceError(
            f"'{series.name}' is in {series.unit}, but has values that no count can have.",
            "If they are rates or means, pass --values signal.",
        )
    summed = options.values == "counts" or (not options.values and is_whole and series.may_count)
    if (found := _gathered(times, values, edges, bin_size, summed)) is not None:
        way = "summed, as counts are" if summed else "averaged, as a signal is"
        note(f"In each bin, '{series.name}' is {way}. --values chooses.")
        return found if summed else _averaged(series, times, values, edges, bin_size, True)
    if not summed:
        note(f"The samples of '{series.name}' do not divide into these bins, so it is resampled.")
        return _averaged(series, times, values, edges, bin_size, False)
    if (grid := clocks.grid_of([times])).off is None:
        raise clocks.not_a_multiple(bin_size, grid.step)
    raise InputError(
        f"'{series.name}' has uneven times. If it is not counts, pass --values signal."
    )


def _averaged(
    series: Series,
    times: np.ndarray,
    values: np.ndarray,
    edges: np.ndarray,
    bin_size: float,
    even: bool,
) -> np.ndarray:
    def mean(x: np.ndarray) -> np.ndarray:
        found = _gathered(times, x, edges, bin_size, False) if even else None
        return binning.resample(times, x, edges) if found is None else found

    return angles.binned(f"'{series.name}'", values, mean, series.is_angle)


def _beside(series: Series, clock: Any, edges: np.ndarray, bin_size: float) -> np.ndarray:
    """A series on the observations' own clock is binned as they are, to stay in step with them."""
    times, values = series.read()
    same = clock is not None and np.array_equal(times, clock)
    return _averaged(series, times, values, edges, bin_size, same)
