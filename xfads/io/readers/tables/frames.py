"""Tables whose columns have types: DataFrames and Parquet files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from xfads.data.trials import Trials
from xfads.io.readers import as_damage
from xfads.io.readers.options import ReadOptions, read_options
from xfads.io.readers.tables.columns import Table, is_time
from xfads.io.readers.tables.read import read_table
from xfads.io.readers.timing import clocks
from xfads.support.errors import InputError
from xfads.support.memory import check_fits


class FrameTable(Table):
    row_word = "row"

    def __init__(self, frame: pd.DataFrame) -> None:
        if frame.empty:
            raise InputError("it has a header, but no rows.")
        self.header = list(frame.columns)
        self.index()
        own = (column for _, column in frame.items())
        self.columns = [c.dt.total_seconds() if c.dtype.kind == "m" else c for c in own]

    def _words(self, place: int) -> np.ndarray:
        return self.columns[place].astype("string").fillna("").str.strip().to_numpy(str)

    def of_text(self, places: list[int]) -> list[int]:
        return [p for p in places if pd.api.types.is_string_dtype(self.columns[p].dropna())]

    def first_row(self) -> list[str]:
        return [str(column.iloc[0]) for column in self.columns]

    def _numbers(self, place: int) -> np.ndarray:
        if (column := self.columns[place]).dtype == np.float32:
            return clocks.widened(column.to_numpy())
        try:
            return column.astype("Float64").to_numpy(float, na_value=np.nan)
        except (TypeError, ValueError):
            raise self.not_a_number("a value", place) from None

    def read(
        self, numeric: list[int], textual: list[int], decimal: str | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        rows = len(self.columns[0])
        numbers = np.array([self._numbers(place) for place in numeric]).reshape(-1, rows)
        words = np.array([self._words(place) for place in textual], str).reshape(-1, rows)
        return numbers.T, words.T, np.arange(1, rows + 1)


def read_parquet(file: Path, options: ReadOptions) -> Trials:
    options.refuse("Parquet files", "decimal", "encoding")
    with as_damage("a Parquet", pa.ArrowException):
        about = pq.read_metadata(file)
        check_fits("the table", (about.num_rows, about.num_columns), 24)
        frame = pd.read_parquet(file)
    return read_table(file, FrameTable(_flat(frame, options)), options)


def read_frame(frame: Any, parts: dict[str, Any]) -> Trials:
    name = parts.pop("name", "data")
    try:
        return frame_trials(Path(name), pd.DataFrame(frame), read_options(parts, "make_trials"))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def frame_trials(source: Path, frame: pd.DataFrame, options: ReadOptions) -> Trials:
    """Without a column of times, its rows are consecutive bins."""
    table = FrameTable(frame := _flat(frame, options))
    if not (options.time_column or any(map(is_time, frame.columns))):
        if table.usual("unit") is not None or options.unit_column not in (None, "none"):
            raise InputError("it has a column of units, but none of times. Pass time_column.")
        trial = table.find(options.trial_column) if options.trial_column else table.usual("trial")
        if trial is None:
            return read_table(source, table, replace(options, axes=options.axes or "time,channels"))
        bins = frame.groupby(frame.columns[trial], sort=False).cumcount()
        table = FrameTable(frame.assign(bin_number=bins))
        options = replace(options, time_column="bin_number")
    return read_table(source, table, options)


def _flat(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """With a word for each column, and with an index that means something among them."""
    words = ("_".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns)
    frame = frame.set_axis(list(words), axis="columns")
    has_clock = options.time_column or any(map(is_time, frame.columns))
    if isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex) and not has_clock:
        frame = frame.rename_axis("time")
    named = [n for n in frame.index.names if n is not None and n not in frame.columns]
    return frame.reset_index(named) if named else frame
