"""A table, and its three files. Text from users' files stays text in each."""

import re
from typing import Any, NamedTuple

from sweeps.analysis.ranking import mean_and_spread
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
} | {character: "\\" + character for character in "&%$#_{}"}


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


def plus_minus(scores: list[float]) -> str:
    """The mean and the standard deviation. One seed has no spread, and none is made up for it."""
    mean, spread = mean_and_spread(scores)
    if mean is None:
        return "–"
    style = ".3f" if abs(mean) < 1e4 else ".2e"
    return f"{mean:{style}}" + ("" if spread is None else f" ± {spread:{style}}")


class Bold(str):
    """A cell that stands out in Markdown."""


def markdown(columns: list[str], rows: list[list[str]]) -> str:
    def text(cell: str) -> str:
        safe = re.sub(r"([\\|*`\[\]]|\b_|_\b)", r"\\\1", " ".join(cell.split()))
        safe = safe.replace("&", "&amp;").replace("<", "&lt;")
        return f"**{safe}**" if isinstance(cell, Bold) else safe

    lines = columns, ["---"] * len(columns), *rows
    return "".join(f"| {' | '.join(map(text, line))} |\n" for line in lines)


def _latex(table: Table) -> str:
    def line(cells: list[str]) -> str:
        safe = ("".join(LATEX.get(c, c) for c in " ".join(cell.split())) for cell in cells)
        return " & ".join(safe) + " \\\\\n"

    body = "".join(map(line, table.rows))
    start = f"\\begin{{tabular}}{{{'l' * len(table.columns)}}}\n\\hline\n"
    return f"{start}{line(table.columns)}\\hline\n{body}\\hline\n\\end{{tabular}}\n"
