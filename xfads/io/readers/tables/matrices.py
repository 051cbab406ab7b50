"""Tables without a clock, which are plain matrices."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.trials import SERIES_NAMES, Trials
from xfads.io.readers import doubts
from xfads.io.readers.arrays.axes import named_axes
from xfads.io.readers.arrays.catalogue import Entry
from xfads.io.readers.arrays.read import from_catalogue
from xfads.io.readers.options import ReadOptions, names
from xfads.io.readers.tables.columns import INDEXES, Table
from xfads.support.errors import InputError


def _entry(array: np.ndarray) -> Entry:
    return Entry(array.shape, str(array.dtype), lambda: array)


def read_matrix(file: Path, table: Table, options: ReadOptions) -> Trials:
    """With time down its rows, options name its columns. --behavior may also name another file."""
    down = named_axes(options)[:1] == ["time"]
    chosen = {
        key: table.find_all(getattr(options, key))
        for key in ("observations", "behavior", "inputs")
        if down and (wanted := names(getattr(options, key))) and not _is_file(wanted[0], table)
    }
    taken = {place for places in chosen.values() for place in places}
    rest = [p for name, p in table.places.items() if p not in taken and name not in INDEXES]
    chosen.setdefault("observations", rest)
    table.check_distinct(place for places in chosen.values() for place in places)
    numbers = table.read([p for places in chosen.values() for p in places], [], options.decimal)[0]
    arrays = np.split(numbers, np.cumsum([len(places) for places in chosen.values()])[:-1], 1)
    catalogue = dict(zip(chosen, map(_entry, arrays), strict=True))
    if down and table.has_header:
        catalogue["channel_ids"] = _entry(np.array(table.header)[chosen["observations"]])
        if not options.observations:
            named = [table.header[place] for place in chosen["observations"]]
            doubts.check_not_mixed(catalogue["observations"].load(), named, options)
    roles: dict[str, Any] = {key: key for key in chosen}
    trials = from_catalogue(file, catalogue, replace(options, **roles))
    for key, note in SERIES_NAMES.items():
        if key in chosen and table.has_header:
            trials.notes[note] = [table.header[place] for place in chosen[key]]
    return trials


def read_one_unit(file: Path, table: Table, time: int | None, options: ReadOptions) -> Trials:
    """A column of spike times, and perhaps one of their trials."""
    if time is None and len(table.places) > 1:
        raise InputError("it has several columns. Name that of the spikes with --time-column.")
    time = next(iter(table.places.values())) if time is None else time
    table.check_distinct([time])
    trial = table.find(options.trial_column) if options.trial_column else table.usual("trial")
    times, words, _ = table.read([time], [] if trial is None else [trial], options.decimal)
    catalogue = {table.header[time]: _entry(times[:, 0]), "trial": _entry(words.ravel())}
    roles = {"observations": table.header[time], "trial_column": None if trial is None else "trial"}
    given: dict[str, Any] = roles | {"unit_column": "none", "values": "times", "time_column": None}
    return from_catalogue(file, catalogue, replace(options, **given))


def _is_file(name: str, table: Table) -> bool:
    return bool(Path(name).suffix) and name not in table.header
