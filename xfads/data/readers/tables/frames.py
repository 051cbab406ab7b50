"""DataFrames, which are read as a table in a file is."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from xfads.data.readers.options import ReadOptions, read_options
from xfads.data.readers.tables.arrow import ArrowTable
from xfads.data.readers.tables.columns import is_time
from xfads.data.readers.tables.read import read_table
from xfads.data.trials import Trials
from xfads.support.errors import InputError

TIMES = (pd.DatetimeIndex, pd.TimedeltaIndex)


def read_frame(frame: Any, parts: dict[str, Any]) -> Trials:
    """Without a column of times, its rows are consecutive bins."""
    name = parts.pop("name", "data")
    try:
        return frame_trials(Path(name), pd.DataFrame(frame), read_options(parts, "make_trials"))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def frame_trials(source: Path, frame: pd.DataFrame, options: ReadOptions) -> Trials:
    words = ("_".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns)
    frame = frame.set_axis(list(words), axis="columns")
    has_clock = options.time_column or any(map(is_time, frame.columns))
    if isinstance(frame.index, TIMES) and not has_clock:
        frame = frame.rename_axis("time")
    if named := [n for n in frame.index.names if n is not None and n not in frame.columns]:
        frame = frame.reset_index(named)
    if not (options.time_column or any(is_time(str(column)) for column in frame.columns)):
        frame, options = _with_clock(frame, options)
    return read_table(source, _table(frame), options)


def _with_clock(frame: pd.DataFrame, options: ReadOptions) -> tuple[pd.DataFrame, ReadOptions]:
    table = _table(frame)
    if table.usual("unit") is not None or options.unit_column not in (None, "none"):
        raise InputError("it has a column of units, but none of times. Pass time_column.")
    trial = table.find(options.trial_column) if options.trial_column else table.usual("trial")
    if trial is None:
        return frame, replace(options, axes=options.axes or "time,channels")
    bins = frame.groupby(frame.columns[trial], sort=False).cumcount()
    return frame.assign(bin_number=bins), replace(options, time_column="bin_number")


def _table(frame: pd.DataFrame) -> ArrowTable:
    try:
        table = pa.Table.from_pandas(frame, preserve_index=False)
    except (pa.ArrowException, ValueError) as error:
        raise InputError(f"its columns need distinct names, and one type each ({error}).") from None
    return ArrowTable(table.schema, table.num_rows, table.column)
