"""A run without its weights, as a row of `runs.csv`."""

import csv
import datetime
import json
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.planned import SEED
from sweeps.planning.sweep_file import DATASET, searched_keys
from xfads.config.yaml_file import parse_yaml
from xfads.methods.forms import FORM_KEY, PAPERS
from xfads.support.csv_text import csv_text

TABLE = Path(__file__).with_name("runs.csv")
TEST, VALID = "test/", "valid"  # the one validation score is that of the sweep's metric
ENDED = ("finished", "diverged")


class Cell(NamedTuple):
    """What the seeds of one setting share. All else is in the sweep's file, at the run's commit."""

    profile: str
    sweep: str
    dataset: str
    method: str
    settings: str  # the swept keys that set it apart from others of its method
    tuned: str  # the keys that `tune` chooses


class Record(NamedTuple):
    cell: Cell
    seed: str
    status: str
    signature: str
    commit: str
    scores: dict[str, float]
    date: str  # on which it was published


FACTS = ("seed", "status", "signature", "commit", "date")


def unfit(sweep: SweepResults) -> str:
    """Why a launched sweep is not one of the experiments that are published, if it is not."""
    if not sweep.built_in:
        return "it is not one of the paper's"
    if sweep.profile == "smoke":
        return "the smoke profile only checks the pipeline"
    if sweep.overrides:
        return f"it was launched with other settings: {', '.join(sweep.overrides)}"
    return ""


def is_scored(sweep: SweepResults) -> bool:
    """A sweep that times steps is not: its figures belong to one machine."""
    return sweep.metric.startswith(VALID)


def record(sweep: SweepResults, run: RunResult) -> Record:
    searched = searched_keys(sweep.name)
    named = (SEED, DATASET, "model.method", *searched)
    # The paper's profiles set a baseline's form without sweeping it.
    values = run.values | ({FORM_KEY: PAPERS} if run.params.get(FORM_KEY) == PAPERS else {})
    settings = _words((k, v) for k, v in values.items() if k not in named and v is not None)
    tuned = _words((key, run.params[key]) for key in searched)
    scores = {VALID if key == sweep.metric else key: value for key, value in run.metrics.items()}
    return Record(
        Cell(sweep.profile, sweep.name, run.dataset.name, run.method, settings, tuned),
        run.params.get(SEED, ""),
        run.status,
        run.signature,
        run.tags.get("git_commit", "")[:7],
        {key: rounded(value) for key, value in scores.items() if _is_score(key)},
        datetime.date.today().isoformat(),
    )


def rounded(score: float) -> float:
    return float(f"{score:.7g}")


def _is_score(key: str) -> bool:
    return key == VALID or key.startswith(TEST)


def _words(values: Iterable[tuple[str, Any]]) -> str:
    return " ".join(f"{k}={v if isinstance(v, str) else json.dumps(v)}" for k, v in sorted(values))


def values_in(words: str) -> dict[str, Any]:
    """Of a cell's `settings` or `tuned`."""
    return {k: parse_yaml(v, k) for k, _, v in (word.partition("=") for word in words.split())}


def by_cell(records: Iterable[Record]) -> dict[Cell, list[Record]]:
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
                scores={k: float(v) for k, v in row.items() if _is_score(k) and v},
                **{name: row[name] for name in FACTS},
            )
            for row in csv.DictReader(file)
        ]


def records_text(records: list[Record]) -> str:
    metrics = sorted({metric for one in records for metric in one.scores})
    rows = [
        [
            *one.cell,
            *(getattr(one, name) for name in FACTS),
            *map(one.scores.get, metrics),
        ]
        for one in records
    ]
    return csv_text([*Cell._fields, *FACTS, *metrics], rows)
