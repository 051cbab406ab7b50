"""The published runs where the best answer is known, as Markdown with a column a dataset."""

from collections import defaultdict

from reproduce.published.records import TEST, Record, by_cell, scores_of, values_in
from reproduce.published.tables import default_run_at
from reproduce.sources import Sources
from reproduce.tables.benchmarks import BENCHMARKS, IDENTIFICATION_SWEEP, SYSTEMS_SWEEP, ceiling
from reproduce.tables.formats import markdown, plus_minus
from sweeps.analysis.results import RunResult
from sweeps.planning.datasets import BUILT_IN

SHARE, ERROR = TEST + "share_of_exact", TEST + "free_run_error"
MODELS = {"nonlinear": "XFADS (default)", "linear": "XFADS with linear dynamics"}

Cells = dict[str, dict[str, str]]  # by row, and then by dataset


def shares(sources: Sources, runs: list[RunResult]) -> list[float]:
    """Of the exact filter's score, for runs on one dataset."""
    best = ceiling(sources.trials(runs[0]), int(runs[0].params["data.forecast_from"]))
    return [run.metrics[TEST + "forecast_bps"] / best for run in runs]


def known_systems(records: list[Record]) -> str:
    own = [one for one in records if one.cell.sweep == SYSTEMS_SWEEP]
    columns = {one.cell.dataset: BUILT_IN[one.cell.dataset].label for one in own}
    return _table("Share of the exact filter's score", columns, _models(own, SHARE), own)


def identification(records: list[Record]) -> str:
    own = [one for one in records if one.cell.sweep == IDENTIFICATION_SWEEP]
    cells, columns = _models(own, ERROR), {}
    for dataset in dict.fromkeys(one.cell.dataset for one in own):
        unit, _, published = BENCHMARKS[dataset]
        columns[dataset] = f"{BUILT_IN[dataset].label}, in {unit}"
        for name, error in published.items():
            cells[f"{name}, as published"][dataset] = f"{error:g}"
    return _table("Error of a free run", columns, cells, own)


def _models(records: list[Record], metric: str) -> Cells:
    """A model with a seed that diverged is left blank: its mean would be of the survivors."""
    cells: Cells = defaultdict(dict)
    for cell, runs in by_cell(records).items():
        seeds, name = scores_of(runs, metric), MODELS[values_in(cell.settings)["model.dynamics"]]
        cells[name][cell.dataset] = plus_minus(seeds if len(seeds) == len(runs) else [])
    return cells


def _table(title: str, columns: dict[str, str], cells: Cells, records: list[Record]) -> str:
    rows = [[name, *(row.get(one, "–") for one in columns)] for name, row in cells.items()]
    return (
        f"{markdown([title, *columns.values()], rows)}\n{default_run_at(records)}" if rows else ""
    )
