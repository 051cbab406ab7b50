"""CSV in which no text can be taken for a formula by a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any


def as_text(value: Any) -> Any:
    formula = isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r"))
    return f"'{value}" if formula else value


def csv_text(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(as_text, row) for row in [columns, *rows])
    return text.getvalue()
