"""Excel's workbooks. A sheet is read as the text table that it would be saved as."""

import csv
import datetime
import io
import itertools
import re
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils.exceptions import InvalidFileException

from xfads.data.trials import Trials
from xfads.io.readers import as_damage, note
from xfads.io.readers.options import ReadOptions
from xfads.io.readers.tables.delimited import MEMORY_PER_BYTE, TextTable
from xfads.io.readers.tables.read import read_table
from xfads.support.errors import InputError, NeedsChoiceError, listing, suggest
from xfads.support.memory import check_fits


def read_workbook(file: Path, options: ReadOptions) -> Trials:
    options.refuse("workbooks", "encoding")
    with as_damage("an .xlsx", InvalidFileException), warnings.catch_warnings(action="ignore"):
        with zipfile.ZipFile(file) as archive:
            check_fits(
                "the workbook", [sum(m.file_size for m in archive.infolist())], MEMORY_PER_BYTE
            )
        content = io.BytesIO(file.read_bytes())
        values, formulas = (_sheets(content, computed) for computed in (True, False))
        name = _chosen(values, options.table)
        rows = [*map(_cells, values[name].iter_rows(), formulas[name].iter_rows())]
    width, text = max(map(len, rows)), io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in rows)
    table = TextTable(text.getvalue(), options.time_column)
    table.row_word = "row"
    return read_table(file, table, replace(options, table=None))


def _sheets(content: io.BytesIO, computed: bool) -> dict[str, Any]:
    book = openpyxl.load_workbook(content, read_only=True, data_only=computed)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # which some programs write wrongly
    return {sheet.title: sheet for sheet in book.worksheets}


def _chosen(sheets: dict[str, Any], wanted: str | None) -> str:
    def filled(name: str) -> bool:
        return any(cell is not None for row in sheets[name].values for cell in row)

    def tabular(name: str) -> bool:
        rows = (row for row in sheets[name].values if any(map(_is_number, row)))
        return len(list(itertools.islice(rows, 2))) > 1

    names = [name for name in sheets if filled(name)]
    if wanted is not None and wanted not in names:
        raise InputError(f"it has no sheet '{wanted}' with values. {suggest(wanted, names)}")
    if not names:
        raise InputError("every sheet is empty.")
    if wanted is None and len(names) > 1 and len(tables := list(filter(tabular, names))) == 1:
        note(f"The sheet '{tables[0]}' is read, since no other has several rows of numbers.")
        return tables[0]
    if wanted is None and len(names) > 1:
        raise NeedsChoiceError(f"it has the sheets {listing(names)}.", "Name one with --table.")
    return wanted or names[0]


def _is_number(cell: Any) -> bool:
    """Numbers are often stored as text."""
    return cell is not None and bool(
        re.fullmatch(r"[-+]?[\d.,]*\d[.,]?(e[-+]?\d+)?", str(cell).strip(), re.I)
    )


def _cells(values: Any, formulas: Any) -> list[str]:
    texts = []
    for cell, written in zip(values, formulas, strict=True):
        if (value := cell.value) is None and written.data_type == "f" and cell.data_type == "n":
            raise InputError(
                f"the formula in {written.coordinate} has never been computed. Open the workbook "
                "in a spreadsheet program, and save it."
            )
        if isinstance(value, datetime.timedelta):
            value = value.total_seconds()
        texts.append("" if value is None else " ".join(str(value).split("\n")))
    while texts and not texts[-1]:
        texts.pop()
    return texts
