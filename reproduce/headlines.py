"""The headline scores, in the files that `dvc metrics` and `dvc plots` read."""

import json
import statistics
from collections import defaultdict
from pathlib import Path

from reproduce.sources import Sources, scores
from reproduce.tables.collated import COMPARISONS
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
    rows = [
        [f"{dataset}: {method}", *map(found.get, HEADLINES)]
        for dataset, methods in tree.items()
        for method, found in methods.items()
    ]
    return {
        FOLDER / "scores.json": json.dumps(tree, indent=1) + "\n",
        FOLDER / "scores.csv": csv_text(["run", *HEADLINES], rows),
    }
