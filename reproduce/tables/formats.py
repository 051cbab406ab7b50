"""A table, and its three files. Text from users' files stays text in each."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from sweeps.analysis.ranking import mean_and_spread
from sweeps.analysis.results import RunResult
from xfads.support.csv_text import csv_text

LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
    "²": r"$^2$",
    "–": "--",
    "−": "$-$",
} | {character: "\\" + character for character in "&%$#_{}"}
# Greek letters are common in methods' names, and pdflatex reads none of them in text.
LATEX |= {
    letter: "$\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda") + "$"
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
LATEX |= {letter: "$\\" + LATEX[letter.lower()][2:].capitalize() for letter in "ΓΔΘΛΞΠΣΦΨΩ"}


class Table(NamedTuple):
    """`columns` and `rows` are for reading. `data`, where it differs, is what the CSV holds."""

    title: str
    note: str
    columns: list[str]
    rows: list[list[str]]
    data: tuple[list[str], list[list[Any]]] | None = None

    def files(self) -> dict[str, str]:
        csv = csv_text(*(self.data or (self.columns, self.rows)))
        return {"csv": csv, "md": markdown(self.columns, self.rows), "tex": _latex(self)}


def plus_minus(scores: list[float], digits: int = 3) -> str:
    """The mean and the standard deviation. One seed has no spread, and none is made up for it."""
    mean, spread = mean_and_spread(scores)
    if mean is None:
        return "–"
    style = f".{digits}f" if abs(mean) < 1e4 else ".2e"
    return f"{mean:{style}}" + ("" if spread is None else f" ± {spread:{style}}")


class Cell(str):
    """The text of a cell that stands out, or whose number comes from some runs."""

    bold: bool
    runs: Sequence[RunResult]

    def __new__(cls, text: str, bold: bool = False, runs: Sequence[RunResult] = ()) -> "Cell":
        cell = super().__new__(cls, text)
        cell.bold, cell.runs = bold, runs
        return cell


def is_bold(cell: str) -> bool:
    return isinstance(cell, Cell) and cell.bold


def markdown(columns: list[str], rows: list[list[str]]) -> str:
    def text(cell: str) -> str:
        safe = re.sub(r"([\\|*`\[\]]|\b_|_\b)", r"\\\1", " ".join(cell.split()))
        safe = safe.replace("&", "&amp;").replace("<", "&lt;")
        return f"**{safe}**" if is_bold(cell) else safe

    lines = columns, ["---"] * len(columns), *rows
    return "".join(f"| {' | '.join(map(text, line))} |\n" for line in lines)


def _latex(table: Table) -> str:
    """It needs no package. Its note is a comment, to be made a caption of."""

    def text(cell: str) -> str:
        signed = re.sub(r"(?<![^ (=])-(?=\d)", "−", " ".join(cell.split()))
        safe = "".join(LATEX.get(character, character) for character in signed)
        return f"{{\\bfseries\\boldmath {safe}}}" if is_bold(cell) else safe

    def line(cells: list[str]) -> str:
        return " & ".join(map(text, cells)) + " \\\\\n"

    body = "".join(map(line, table.rows))
    start = f"\\begin{{tabular}}{{{'l' * len(table.columns)}}}\n\\hline\n"
    note = f"% {' '.join(table.note.split())}\n"
    return f"{start}{line(table.columns)}\\hline\n{body}\\hline\n\\end{{tabular}}\n{note}"
