"""A run without its weights, as a row of `runs.csv`."""

import csv
import json
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.plan import SEED
from sweeps.planning.sweep_file import DATASET
from xfads.support.csv_text import csv_text

TABLE = Path(__file__).with_name("runs.csv")
TEST = "test/"


class Cell(NamedTuple):
    """What the seeds of one setting share. All else is in the sweep's file, at the run's commit."""

    profile: str
    sweep: str
    dataset: str
    method: str
    settings: str


class Record(NamedTuple):
    cell: Cell
    seed: str
    status: str
    signature: str
    commit: str
    scores: dict[str, float]


FACTS = Record._fields[1:-1]


def unfit(sweep: SweepResults) -> str:
    """Why a launched sweep is not one of the experiments that are published, if it is not."""
    if not sweep.built_in:
        return "it is not one of the paper's"
    if sweep.profile == "smoke":
        return "the smoke profile only checks the pipeline"
    if sweep.overrides:
        return f"it was launched with other settings: {', '.join(sweep.overrides)}"
    if not any(key.startswith(TEST) for run in sweep.runs for key in run.metrics):
        return "it has no test scores"
    return ""


def record(sweep: SweepResults, run: RunResult) -> Record:
    named = (SEED, DATASET, "model.method")
    swept = sorted((key, value) for key, value in run.values.items() if key not in named)
    settings = " ".join(f"{k}={v if isinstance(v, str) else json.dumps(v)}" for k, v in swept)
    scores = {k: float(f"{v:.7g}") for k, v in run.metrics.items() if k.startswith(TEST)}
    return Record(
        Cell(sweep.profile, sweep.name, run.dataset.name, run.method, settings),
        run.params.get(SEED, ""),
        run.status,
        run.signature,
        run.tags.get("git_commit", "")[:7],
        scores,
    )


def by_cell(records: list[Record]) -> dict[Cell, list[Record]]:
    cells = defaultdict(list)
    for one in records:
        cells[one.cell].append(one)
    return dict(cells)


def scores_of(records: list[Record], metric: str) -> list[float]:
    return [one.scores[metric] for one in records if metric in one.scores]


def read_records(path: Path) -> list[Record]:
    with path.open(newline="", encoding="utf-8") as file:
        return [
            Record(
                Cell._make(row[name] for name in Cell._fields),
                scores={k: float(v) for k, v in row.items() if k.startswith(TEST) and v},
                **{name: row[name] for name in FACTS},
            )
            for row in csv.DictReader(file)
        ]


def records_text(records: list[Record]) -> str:
    metrics = sorted({metric for one in records for metric in one.scores})
    rows = [[*one.cell, *one[1:-1], *map(one.scores.get, metrics)] for one in records]
    return csv_text([*Cell._fields, *FACTS, *metrics], rows)
