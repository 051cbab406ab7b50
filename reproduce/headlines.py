"""The headline scores, in the files that `dvc metrics` and `dvc plots` read."""

import json
import statistics
from collections import defaultdict
from pathlib import Path

from reproduce.sources import Sources, scores
from reproduce.tables.collated import COMPARISONS
from sweeps.analysis.arms import compare_arms
from xfads.support.csv_text import csv_text

FOLDER = Path("metrics")
HEADLINES = ("forecast_r2", "co_bps", "score")


def headline_files(sources: Sources) -> dict[Path, str]:
    """Mean test scores by dataset and method. Rounded, so that a diff shows only what matters."""
    tree: dict[str, dict[str, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    for sweep in filter(None, map(sources.paper, COMPARISONS)):
        for method in sweep.methods:
            for name in HEADLINES:
                if values := scores(sweep, method, f"test/{name}"):
                    tree[sweep.runs[0].dataset.name][method][name] = round(
                        statistics.fmean(values), 4
                    )
    for sweep in (sweep for sweep in sources.sweeps.values() if not sweep.built_in):
        for arm in (arm for arm in compare_arms(sweep, sources.cards) if arm.is_complete):
            found = tree[f"{sweep.name}, {arm.dataset}"][arm.arm]
            for name in (n for n in HEADLINES if all(f"test/{n}" in r.metrics for r in arm.runs)):
                mean = statistics.fmean(run.metrics[f"test/{name}"] for run in arm.runs)
                found[name] = round(mean, 4)
    rows = [
        [f"{dataset}: {method}", *map(found.get, HEADLINES)]
        for dataset, methods in tree.items()
        for method, found in methods.items()
    ]
    return {
        FOLDER / "scores.json": json.dumps(tree, indent=1) + "\n",
        FOLDER / "scores.csv": csv_text(["run", *HEADLINES], rows),
    }
