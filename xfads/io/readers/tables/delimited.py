"""Parsing text tables as spreadsheets, people and other programs write them."""

import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from xfads.io.readers import note
from xfads.io.readers.labels import BLANKS
from xfads.io.readers.tables.columns import GROUPED_NUMBER, Table, fold, is_time
from xfads.io.readers.timing import clocks
from xfads.support.errors import InputError, suggest
from xfads.support.memory import memory_limit
from xfads.support.text import read_text

DELIMITERS = ",;\t| "
HEADER_LINES = 100  # the header is looked for among this many
MOST_SUBHEADS = 4  # rows of words below it
CHUNK_CELLS = 200_000
MEMORY_PER_BYTE = 16
WORDS = dict.fromkeys(BLANKS, "nan") | {"true": "1", "false": "0"}
# Such as 1,234: a number with three decimals in one country, and a thousand in another.
DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
NUMBER = re.compile(r"[-+−]?((\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?|inf|nan)", re.I)


def _split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":  # any run of blanks
        lines = (line.replace("\t", " ").strip() for line in lines)
    try:
        yield from csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    except csv.Error as error:
        raise InputError(f"it is not a readable table ({error}).") from None


def _are_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in WORDS]
    return bool(filled) and all(NUMBER.fullmatch(c) or clocks.is_text_time(c) for c in filled)


class TextTable(Table):
    """Its header is the first row that names the time, or else the one above the first numbers.

    Without any, its columns are called 0, 1, 2 and so on.
    """

    @classmethod
    def of_file(cls, file: Path, time_column: str | None, encoding: str | None) -> "TextTable":
        return cls(read_text(file, memory_limit() // MEMORY_PER_BYTE, encoding), time_column)

    def __init__(self, text: str, time_column: str | None) -> None:
        self.text = unicodedata.normalize("NFC", text)  # an accent has two spellings
        self._top = list(itertools.islice(io.StringIO(self.text), HEADER_LINES))
        self.has_header = True
        if not (self._deeplabcut() or self._anchored(time_column)):
            self._unanchored(time_column or "time")
        self.index(f"line {self.line}: ")

    def _cells(self, number: int, delimiter: str) -> list[str]:
        """Of a line, counted from 1."""
        return [
            cell.strip() for cell in next(_split(self._top[number - 1 : number], delimiter), [])
        ]

    def _lines(self) -> Iterator[tuple[int, str, list[str]]]:
        for number in range(1, len(self._top) + 1):
            yield from ((number, mark, self._cells(number, mark)) for mark in DELIMITERS)

    def _deeplabcut(self) -> bool:
        """Rows for the scorer, perhaps individuals, body parts and coordinates; then frames."""
        for delimiter in DELIMITERS:
            rows = [self._cells(number, delimiter) or [""] for number in range(1, 5)]
            firsts = [row[0].lower() for row in rows]
            if firsts[0] == "scorer" and "coords" in firsts:
                self.delimiter, self.line = delimiter, firsts.index("coords") + 1
                names = ("_".join(parts) for parts in zip(*rows[1 : self.line], strict=False))
                self.header, self.time_name = ["frame", *list(names)[1:]], "frame"
                self.aside = {n for n in self.header if n.endswith("_likelihood")}
                return True
        return False

    def _anchored(self, time_column: str | None) -> bool:
        def is_anchor(cell: str) -> bool:
            return fold(cell) == fold(time_column) if time_column else is_time(cell)

        for number, delimiter, cells in self._lines():
            if delimiter == " " and cells[:1] == ["#"]:  # as numpy.savetxt writes a header
                cells = cells[1:]
            elif cells and cells[0].startswith("# "):
                cells[0] = cells[0][2:].strip()
            if _are_numbers(cells) and len(cells) > 1 and time_column and time_column.isdecimal():
                return False
            if fold(cells[0] if cells else "") == "time(s)/cell status" and number > 1:  # Inscopix
                self.delimiter, self.line = delimiter, number
                self.time_name, self.time_unit = fold(cells[0]), "s"
                self.header = [cells[0], *self._cells(number - 1, delimiter)[1:]]
                self.qualities = dict(zip(self.header[1:], cells[1:], strict=False))
                return True
            if sum(map(bool, cells)) > 1 and any(map(is_anchor, cells)):
                below = next(
                    filter(any, (self._cells(n, delimiter) for n in range(number + 1, number + 9))),
                    [],
                )
                # A title has blanks too, but is not followed by as many columns as it has words.
                if delimiter == " " and not (
                    len(below) == len(cells) and any(map(NUMBER.fullmatch, below))
                ):
                    continue
                self.delimiter, self.header, self.line = delimiter, cells, number
                self._skip_units(list(map(is_anchor, cells)).index(True))
                return True
        return False

    def _skip_units(self, time: int) -> None:
        """Further rows of the header, such as descriptions, or `ms, mV, mV`."""
        for _ in range(MOST_SUBHEADS):
            below = self._cells(self.line + 1, self.delimiter)
            words = [cell for cell in below if cell.lower() not in WORDS]
            if len(below) <= time or not words or any(_are_numbers([word]) for word in words):
                return
            if below != self.header:
                note(f"Line {self.line + 1} has no numbers, and is taken as part of the header.")
            self.line += 1
            self.time_unit = clocks.named_unit(below[time]) or self.time_unit

    def _unanchored(self, wanted: str) -> None:
        for number in range(1, len(self._top) + 1):
            rows = [(self._cells(number, mark), mark) for mark in ";\t|, "]
            if found := [(cells, mark) for cells, mark in rows if _are_numbers(cells)]:
                # "1,5;2,5" has two numbers, not three, and "1,2,3" has three, not one.
                cells, self.delimiter = next((pair for pair in found if len(pair[0]) > 1), found[0])
                if all(
                    line.rstrip().endswith(self.delimiter)
                    for line in self._top[number - 1 :]
                    if line.strip()
                ):
                    cells = cells[:-1]
                above = self._cells(number - 1, self.delimiter) if number > 1 else []
                # pandas names the columns of a bare matrix 0, 1, 2 and so on.
                if (counted := [c for c in cells if c]) == list(
                    map(str, range(len(counted)))
                ) and len(counted) > 3:
                    raise InputError(
                        f"line {number} counts from 0, so it may be a header or data. Remove it, "
                        "or give the columns names that are not numbers."
                    )
                self.has_header = len(above) - (above[-1:] == [""]) == len(cells) and not above[
                    0
                ].startswith("#")
                self.header = above if self.has_header else list(map(str, range(len(cells))))
                self.line = number - 1
                return
        widest = max((cells for *_, cells in self._lines()), key=len, default=[])
        raise InputError(
            f"no header row has a '{wanted}' column. {suggest(wanted, map(fold, widest))} Rename "
            "it, or pass --time-column. Columns are separated by commas, semicolons, tabs or "
            "blanks."
        )

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        lines, width = (
            io.StringIO(self.text),
            1 + max(place for place, name in enumerate(self.header) if name),
        )
        for _ in range(self.line):
            lines.readline()
        for number, row in enumerate(_split(lines, self.delimiter), self.line + 1):
            remark = (
                (len(row) < width or self.delimiter == " ") and row[:1] and row[0].startswith("#")
            )
            blank = not "".join(row).strip() and (self.has_header or len(row) < width)
            if remark or blank or (self.has_header and row == self.header):
                continue
            if len(row) < width or "".join(row[width:]).strip():
                cause = (
                    "is the file truncated?" if len(row) < width else "is a decimal comma unquoted?"
                )
                raise InputError(
                    f"line {number} has {len(row)} values for {width} columns: {cause}"
                )
            yield number, row

    def of_text(self, places: list[int]) -> list[int]:
        numberless, worded = set(places), set[int]()
        for _, row in self._rows():
            cells = {p: cell for p in numberless if (cell := row[p].strip().lower()) not in BLANKS}
            numberless -= {
                p
                for p, cell in cells.items()
                if cell in WORDS or NUMBER.fullmatch(cell) or GROUPED_NUMBER.fullmatch(cell)
            }
            worded |= cells.keys()
            if not numberless:
                break
        return [place for place in places if place in numberless & worded]

    def first_row(self) -> list[str]:
        return next((row for _, row in self._rows()), [""] * len(self.header))

    def read(
        self, numeric: list[int], textual: list[int], decimal: str | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        parser, rows = _Numbers(decimal, self.delimiter), self._rows()
        numbers, words, lines = [], [], []
        while chunk := list(itertools.islice(rows, CHUNK_CELLS // len(self.header) + 1)):
            cells = [row[place] for _, row in chunk for place in numeric]
            try:
                numbers.append(parser.parse(cells).reshape(len(chunk), len(numeric)))
            except _NotANumberError as error:
                at, place = divmod(cells.index(str(error)), len(numeric))
                raise self.not_a_number(
                    f"line {chunk[at][0]}: '{error!s:.40}'", numeric[place]
                ) from None
            labels = [[row[place].strip() for place in textual] for _, row in chunk]
            words.append(np.array(labels, str).reshape(len(chunk), len(textual)))
            lines.append(np.array([number for number, _ in chunk]))
        if not lines:
            raise InputError("it has a header, but no rows.")
        parser.check_marks()
        return np.concatenate(numbers), np.concatenate(words), np.concatenate(lines)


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
