"""Parsing CSV and TSV as spreadsheets and people write them, into named columns."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from xfads.support.errors import InputError, suggest
from xfads.support.memory import memory_limit
from xfads.support.text import read_text

DELIMITERS = ",;\t|"
HEADER_LINES = 100  # the header is looked for among this many
CHUNK_CELLS = 200_000
MEMORY_PER_BYTE = 16
WORDS = dict.fromkeys(("", "na", "n/a", "#n/a", "null", "none"), "nan") | {
    "true": "1",
    "false": "0",
}
# Such as 1,234: a number with three decimals in one country, and a thousand in another.
DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def fold(name: str) -> str:
    return " ".join(name.split()).casefold()


class Table:
    """A header, found by the one column that every table has, and the rows below it."""

    def __init__(self, file: Path, anchor: str, encoding: str | None) -> None:
        self.text = read_text(file, memory_limit() // MEMORY_PER_BYTE, encoding)
        widest: list[str] = []
        for number, line in enumerate(itertools.islice(io.StringIO(self.text), HEADER_LINES), 1):
            for delimiter in DELIMITERS:
                cells = [cell.strip() for cell in next(self._reader([line], delimiter), [])]
                if sum(map(bool, cells)) > 1 and fold(anchor) in map(fold, cells):
                    self.delimiter, self.header, self.line = delimiter, cells, number
                    self._check_header()
                    return
                if len(cells) > len(widest):
                    widest = cells
        raise InputError(
            f"no header row has a '{anchor}' column. {suggest(anchor, map(fold, widest))} "
            "Rename it, or pass --time-column. Columns are separated by commas, semicolons or tabs."
        )

    @staticmethod
    def _reader(lines: "Sequence[str] | io.StringIO", delimiter: str) -> Iterator[list[str]]:
        try:
            yield from csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        except csv.Error as error:
            raise InputError(f"it is not a readable table ({error}).") from None

    def _check_header(self) -> None:
        self.places: dict[str, int] = {}
        for place, name in enumerate(self.header):
            if name and self.places.setdefault(fold(name), place) != place:
                raise InputError(f"line {self.line}: two columns are named '{name}'.")

    def find(self, name: str) -> int:
        if fold(name) not in self.places:
            raise InputError(
                f"it has no column '{name}'. {suggest(name, filter(None, self.header))}"
            )
        return self.places[fold(name)]

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        lines, width = io.StringIO(self.text), max(self.places.values()) + 1
        for _ in range(self.line):
            lines.readline()
        for number, row in enumerate(self._reader(lines, self.delimiter), self.line + 1):
            comment = len(row) < width and row[:1] and row[0].startswith("#")
            if comment or not "".join(row).strip() or row == self.header:
                continue
            if len(row) < width or "".join(row[width:]).strip():
                cause = (
                    "is the file truncated?" if len(row) < width else "is a decimal comma unquoted?"
                )
                raise InputError(
                    f"line {number} has {len(row)} values for {width} columns: {cause}"
                )
            yield number, row

    def read(
        self, numeric: list[int], textual: list[int], decimal: str | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Numbers (rows, numeric), words (rows, textual), and each row's line in the file."""
        parser, rows = _Numbers(decimal, self.delimiter), self._rows()
        numbers, words, lines = [], [], []
        while chunk := list(itertools.islice(rows, CHUNK_CELLS // len(self.header) + 1)):
            cells = [row[place] for _, row in chunk for place in numeric]
            try:
                numbers.append(parser.parse(cells).reshape(len(chunk), len(numeric)))
            except _NotANumberError as error:
                at, place = divmod(cells.index(str(error)), len(numeric))
                column = self.header[numeric[place]]
                raise InputError(
                    f"line {chunk[at][0]}: '{error!s:.40}' in the column '{column}' "
                    "is not a number. Leave missing values empty, and if this is not a channel, "
                    "list the channels with --observations."
                ) from None
            words += [[row[place].strip() for place in textual] for _, row in chunk]
            lines += [number for number, _ in chunk]
        if not lines:
            raise InputError("it has a header, but no rows.")
        parser.check_marks()
        labels = np.array(words, str).reshape(len(lines), len(textual))
        return np.concatenate(numbers), labels, np.array(lines)


class _NotANumberError(Exception):
    pass


class _Numbers:
    """Reads a point or a comma as the decimal mark, and checks afterwards that it was one."""

    def __init__(self, decimal: str | None, delimiter: str) -> None:
        self.decimal, self.delimiter = decimal, delimiter
        self.example: dict[str, str] = {}  # of each mark; one that is beyond doubt, if any is

    def parse(self, cells: list[str]) -> np.ndarray:
        joined = "".join(cells)
        for mark in (mark for mark in ".," if mark in joined):
            if mark not in self.example or DOUBTFUL.fullmatch(self.example[mark]):
                marked = [cell.strip() for cell in cells if mark in cell]
                self.example[mark] = next(
                    itertools.filterfalse(DOUBTFUL.fullmatch, marked), marked[0]
                )
        if self.decimal != "," and "_" not in joined:
            try:
                return np.array(cells, np.float64)
            except ValueError:
                pass
        values = {cell: self._one(cell) for cell in dict.fromkeys(cells)}
        return np.array([values[cell] for cell in cells])

    def _one(self, cell: str) -> float:
        text = cell.strip().lower().replace("−", "-")
        if self.decimal:
            grouping = re.escape("," if self.decimal == "." else ".")
            text = re.sub(rf"(?<=\d){grouping}(?=\d{{3}}(\D|$))", "", text)
            if re.search(grouping, text):
                raise _NotANumberError(cell)
        try:
            return float(WORDS.get(text, text).replace(",", ".").replace("_", " "))
        except ValueError:
            raise _NotANumberError(cell) from None

    def check_marks(self) -> None:
        if self.decimal is not None:
            return
        advice = "Say which is the decimal mark, with --decimal . or --decimal ,"
        if len(self.example) == 2:
            raise InputError(
                f"it has both '{self.example['.']}' and '{self.example[',']}'. {advice}"
            )
        for mark, cell in self.example.items():
            if DOUBTFUL.fullmatch(cell) and (mark == "," or self.delimiter == ";"):
                raise InputError(f"'{cell}' may have decimals or be in the thousands. {advice}")
