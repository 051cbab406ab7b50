"""NWB files: spike times binned into trials, with behaviour resampled to the same bins."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pynwb
from hdmf.build import ConstructError
from hdmf.common import VectorIndex

from xfads.data.checks import SPLIT_NAMES
from xfads.data.readers import as_damage, binning, note
from xfads.data.readers.assemble import assemble
from xfads.data.readers.options import TABLE_ONLY, ReadOptions, names
from xfads.data.trials import Trials
from xfads.support.errors import InputError, NeedsChoiceError, listing, suggest
from xfads.support.memory import check_fits


@contextmanager
def open_nwb(file: Path) -> Iterator[pynwb.NWBFile]:
    with as_damage("an NWB", ConstructError, AttributeError), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the file's schema version, which is no concern here
        with pynwb.NWBHDF5IO(file, "r") as opened:
            yield opened.read()


def _tables(nwb: pynwb.NWBFile) -> dict[str, Any]:
    return {name: table for name, table in nwb.intervals.items() if name != "invalid_times"}


def _all_series(nwb: pynwb.NWBFile) -> dict[str, pynwb.TimeSeries]:
    found = (s for s in nwb.objects.values() if isinstance(s, pynwb.TimeSeries))
    return dict(sorted((f"{series.parent.name}/{series.name}", series) for series in found))


def describe(nwb: pynwb.NWBFile) -> list[str]:
    tables = _tables(nwb) | ({} if nwb.units is None else {"units": nwb.units})
    lines = [f"table {name} ({len(t)} rows): {listing(t.colnames)}" for name, t in tables.items()]
    return lines + [f"series {name} {s.data.shape}" for name, s in _all_series(nwb).items()]


def _load(name: str, data: Any) -> np.ndarray:
    check_fits(f"'{name}'", data.shape, 24)
    return np.asarray(data[:])


def column(table: Any, name: str) -> np.ndarray:
    """A column with one value a row."""
    if name not in table.colnames:
        raise InputError(f"'{table.name}' has no column '{name}'. {suggest(name, table.colnames)}")
    if isinstance(table[name], VectorIndex):
        raise InputError(f"'{name}' in '{table.name}' has several values a row. Choose another.")
    return _load(name, table[name].data)


def _ragged(table: Any, name: str) -> list[np.ndarray]:
    # The index may be as narrow as uint8, in which arithmetic would wrap.
    ends = _load(name, table[name].data).astype(np.int64)
    return np.split(_load(name, table[name].target.data).astype(np.float64), ends)[:-1]


def read_nwb(file: Path, options: ReadOptions) -> Trials:
    options.refuse("NWB files", "axes", *TABLE_ONLY)
    with open_nwb(file) as nwb:
        if options.bin_size is None:
            raise NeedsChoiceError(
                f"it is not binned yet. It holds: {'; '.join(describe(nwb))}.",
                "Give --bin-size SECONDS, and perhaps --align COLUMN --window START STOP and "
                "--behavior SERIES.",
            )
        table = _choose_table(nwb, options)
        rows = None if table is None else np.arange(len(table))
        split = None if table is None else _split(table, options)
        if split is not None and rows is not None:
            rows = _keep(rows, split != "none", f"{file}: the split is 'none' in")
        parts, rows = cut(nwb, table, rows, options, str(file))
        parts["split"] = None if split is None else split[rows]
    return assemble(file, parts, options, continuous=table is None, lagged=True)


def _choose_table(nwb: pynwb.NWBFile, options: ReadOptions) -> Any:
    tables, name = _tables(nwb), options.table or "trials"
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
    split = np.char.lower(column(table, name).astype(str))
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


def cut(
    nwb: pynwb.NWBFile, table: Any, rows: Any, options: ReadOptions, source: str
) -> tuple[dict[str, Any], Any]:
    """`make_trials`'s arguments for some rows of a table, and the rows that could be used."""
    bin_size, parts = options.bin_size or 0, dict[str, Any]()
    if options.observations is None and (nwb.units is None or "spike_times" not in nwb.units):
        raise InputError(
            "it has no spike times. Name a series to model with --observations. "
            f"It holds: {'; '.join(describe(nwb))}."
        )
    if table is None:
        start, stop = options.window or _extent(nwb, options)
        starts, lengths = np.array([start]), binning.whole_bins(np.array([stop - start]), bin_size)
    else:
        starts, lengths = _windows(table, options)
        usable = np.isfinite(starts[rows]) & (lengths[rows] >= 1)
        why = f"{source}: '{options.align or 'start_time'}' is NaN, or no whole bin fits, in"
        rows = _keep(rows, usable, why)
        starts, lengths = starts[rows], lengths[rows]
        parts["trial_ids"] = np.asarray(table.id.data[:])[rows]
        if labels := [column(table, name)[rows].astype(str) for name in names(options.condition)]:
            parts["condition"] = [" ".join(label) for label in zip(*labels, strict=True)]

    edges = binning.bin_edges(starts, lengths.max(), bin_size, len(nwb.units or []))
    if options.observations is None:
        parts |= _spikes(nwb.units, edges, options)
    else:
        parts["observations"] = _series(nwb, options.observations, edges)
    if nwb.invalid_times is not None and len(nwb.invalid_times):
        invalid = np.stack([column(nwb.invalid_times, k) for k in ("start_time", "stop_time")], 1)
        parts["observations"][binning.touched(invalid, edges)] = np.nan
    if options.behavior:
        parts["behavior"] = _series(nwb, options.behavior, edges + (options.lag or 0))
    if options.inputs:
        parts["inputs"] = _series(nwb, options.inputs, edges)
    notes = {}
    if options.align and options.window:
        notes = {"window_start": options.window[0], "event": options.align}
    return parts | {"lengths": lengths, "bin_size": bin_size, "notes": notes}, rows


def _windows(table: Any, options: ReadOptions) -> tuple[np.ndarray, np.ndarray]:
    events = column(table, options.align or "start_time")
    if events.dtype.kind not in "iuf" or events.ndim != 1:
        raise InputError(f"'{options.align}' does not hold times, so trials cannot align to it.")
    if options.window is not None:
        start, stop = options.window
        bins = binning.whole_bins(stop - start, options.bin_size or 0)
        return events.astype(np.float64) + start, np.full(len(events), bins)
    if options.align is not None:
        raise InputError("--align needs --window START STOP, in seconds around the event.")
    return events, binning.whole_bins(column(table, "stop_time") - events, options.bin_size or 0)


def _extent(nwb: pynwb.NWBFile, options: ReadOptions) -> tuple[float, float]:
    if options.observations is not None:
        times = _timestamps(_find_series(nwb, names(options.observations)[0]))
        return times[0], 2 * times[-1] - times[-2]
    if "obs_intervals" in nwb.units:
        intervals = _load("obs_intervals", nwb.units["obs_intervals"].target.data)
        return intervals.min(), intervals.max()
    return binning.spike_extent(
        np.concatenate(_ragged(nwb.units, "spike_times")), options.bin_size or 0
    )


def _spikes(units: Any, edges: np.ndarray, options: ReadOptions) -> dict[str, Any]:
    counts = np.empty((*edges[:, 1:].shape, len(units)), np.float32)
    observed = _ragged(units, "obs_intervals") if "obs_intervals" in units else None
    for unit, times in enumerate(_ragged(units, "spike_times")):
        counts[..., unit] = binning.count_spikes(times, edges)
        if observed is not None:
            counts[~binning.covered(observed[unit], edges), unit] = np.nan
    name = options.heldout or ("heldout" if "heldout" in units else "none")
    heldout = None if name == "none" else column(units, name)
    return {"observations": counts, "heldout": heldout, "channel_ids": np.asarray(units.id.data[:])}


def _find_series(nwb: pynwb.NWBFile, name: str) -> pynwb.TimeSeries:
    every = _all_series(nwb)
    found = [path for path in every if f"/{name}".endswith(f"/{path}") or every[path].name == name]
    if len(found) != 1:
        problem = "several series are" if found else "no series is"
        raise InputError(f"{problem} named '{name}'. Choose from: {listing(found or every)}.")
    return every[found[0]]


def _timestamps(series: pynwb.TimeSeries) -> np.ndarray:
    if series.timestamps is not None:
        return _load(series.name, series.timestamps).astype(np.float64)
    return series.starting_time + np.arange(len(series.data)) / series.rate


def _series(nwb: pynwb.NWBFile, wanted: str, edges: np.ndarray) -> np.ndarray:
    """The named series side by side, in their physical units."""
    resampled = []
    for series in (_find_series(nwb, name) for name in names(wanted)):
        values = _load(series.name, series.data).astype(np.float64).reshape(len(series.data), -1)
        if getattr(series, "channel_conversion", None) is not None:
            values *= series.channel_conversion[:]
        values = values * series.conversion + series.offset
        if len(times := _timestamps(series)) != len(values):
            raise InputError(f"'{series.name}' has {len(values)} samples and {len(times)} times.")
        resampled.append(binning.resample(times, values, edges))
    return np.concatenate(resampled, -1)
