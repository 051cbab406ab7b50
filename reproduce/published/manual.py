"""The manual's page of published scores."""

from pathlib import Path

from reproduce.published.records import TEST, Record, by_cell, scores_of
from reproduce.style import METRIC_NAMES
from reproduce.tables.formats import Table, plus_minus
from sweeps.planning.datasets import Dataset
from xfads.methods import METHODS

PAGE = Path(__file__).parents[2] / "docs/published.md"
HEAD = """# Published runs

Test scores, as the mean ± standard deviation over seeds. This page is generated from
[`runs.csv`](../reproduce/published/runs.csv), which has every run and score.
You can [check your own](reproducing.md#checking-your-runs) against it.
[The method](method.md#evaluation) defines the metrics. The negative ELBO is
[no bound](method.md#the-objective-is-not-a-bound), and cannot rank methods. `quick` trains so
briefly that its scores show how fast a method learns as much as how well.
"""
SHOWN = ("context_r2", "filter_r2", "forecast_r2", "co_bps", "forecast_bps", "score", "loss")


def page_text(records: list[Record]) -> str:
    sweeps = dict.fromkeys((one.cell.profile, one.cell.sweep) for one in records)
    own = ([one for one in records if one.cell[:2] == sweep] for sweep in sweeps)
    return HEAD + "".join(map(_section, own))


def _section(records: list[Record]) -> str:
    profile, sweep = records[0].cell[:2]
    metrics = [name for name in SHOWN if scores_of(records, TEST + name)]
    rows = []
    for cell, runs in by_cell(records).items():
        done = sum(run.status == "finished" for run in runs)
        rows.append(
            [
                Dataset.named(cell.dataset, profile).label,
                " ".join(filter(None, (METHODS[cell.method].label, cell.settings))),
                str(done) if done == len(runs) else f"{done} of {len(runs)}",
                *(plus_minus(scores_of(runs, TEST + name)) for name in metrics),
            ]
        )
    table = Table(
        "", "", ["data", "method", "seeds", *map(METRIC_NAMES.__getitem__, metrics)], rows
    )
    commits = " and ".join(sorted({one.commit for one in records}))
    return f"\n## `{sweep}` in `{profile}`\n\nRun at {commits}.\n\n{table.files()['md']}"
