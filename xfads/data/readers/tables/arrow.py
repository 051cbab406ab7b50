"""Tables whose columns have types: Parquet files, and DataFrames."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from xfads.data.readers import as_damage
from xfads.data.readers.tables.columns import Table
from xfads.data.readers.timing import clocks
from xfads.support.errors import InputError
from xfads.support.memory import check_fits


class ArrowTable(Table):
    row_word = "row"

    def __init__(self, schema: Any, rows: int, column: Callable[[str], Any]) -> None:
        self.names, self.types, self.rows, self.column = schema.names, schema.types, rows, column
        check_fits("the table", (rows, len(self.names)), 24)
        if not rows:
            raise InputError("it has a header, but no rows.")
        # pandas stores row numbers under such a name.
        self.header = ["" if name.startswith("__index_level_") else name for name in self.names]
        self.index()

    @classmethod
    def of_parquet(cls, path: Path) -> "ArrowTable":
        def column(name: str) -> Any:
            with as_damage("a Parquet", pa.ArrowException):
                return file.read([name]).column(0)

        with as_damage("a Parquet", pa.ArrowException):
            file = pq.ParquetFile(path)
        return cls(file.schema_arrow, file.metadata.num_rows, column)

    def _column(self, place: int) -> Any:
        column = self.column(self.names[place])
        if pa.types.is_duration(column.type):
            return pa.array(column.to_numpy() / np.timedelta64(1, "s"))
        return column

    def _words(self, place: int) -> np.ndarray:
        values = self._column(place).to_pylist()
        return np.array(["" if v is None or v != v else str(v).strip() for v in values], str)

    def of_text(self, places: list[int]) -> list[int]:
        return [place for place in places if "string" in str(self.types[place])]

    def first_row(self) -> list[str]:
        kinds = self.types
        is_text = [pa.types.is_timestamp(k) or "string" in str(k) for k in kinds]
        return [self._words(place)[0] if text else "0" for place, text in enumerate(is_text)]

    def _numbers(self, place: int) -> np.ndarray:
        column = self._column(place)
        if column.type == pa.float32():
            return clocks.widened(column.to_numpy())
        try:
            return column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        except pa.ArrowException:
            raise self.not_a_number("a value", place) from None

    def read(
        self, numeric: list[int], textual: list[int], decimal: str | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        rows = self.rows
        numbers = np.array([self._numbers(place) for place in numeric]).reshape(-1, rows)
        words = np.array([self._words(place) for place in textual], str).reshape(-1, rows)
        return numbers.T, words.T, np.arange(1, rows + 1)
