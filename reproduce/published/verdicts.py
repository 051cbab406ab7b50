"""`verdicts.csv`. A verdict rests on each test trial's score, which `runs.csv` does not have."""

import csv
from pathlib import Path
from typing import NamedTuple

from xfads.support.csv_text import csv_text

VERDICTS = Path(__file__).with_name("verdicts.csv")


class Judged(NamedTuple):
    profile: str
    sweep: str
    claim: str
    status: str
    evidence: str


def read_verdicts(path: Path) -> list[Judged]:
    with path.open(newline="", encoding="utf-8") as file:
        return [Judged(**row) for row in csv.DictReader(file)]


def verdicts_text(verdicts: list[Judged]) -> str:
    return csv_text(Judged._fields, verdicts)
