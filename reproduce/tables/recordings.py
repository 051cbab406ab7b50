"""Every method on the real recordings, beside what needs no model."""

from collections import defaultdict
from typing import Any

from reproduce.references import REFERENCES, reference_scores
from reproduce.sources import Sources
from reproduce.tables.formats import Cell, Table, plus_minus
from sweeps.analysis.results import RunResult
from xfads.evaluation.unseen import unit

SWEEP = "recordings"
OURS, LINEAR = "XFADS, the default recipe", "Linear system"


def recordings(sources: Sources) -> Table:
    groups: dict[str, dict[str, list[RunResult]]] = defaultdict(lambda: defaultdict(list))
    for run in sources.need(SWEEP).runs:
        groups[run.dataset.label][variant(run.label, run.values)].append(run)
    rows = []
    for data, methods in groups.items():
        every = [run for runs in methods.values() for run in runs]
        trials = sources.trials(every[0])
        kind = "bps" if trials.are_counts else "explained"
        keys = [f"test/{key}" for key in ("score", f"co_{kind}", f"forecast_{kind}", "context_r2")]
        found = {
            label: [run.metrics for run in runs if run.status == "finished"]
            for label, runs in methods.items()
        }
        if finished := next((run for run in every if run.status == "finished"), None):
            found |= {REFERENCES[k]: [v] for k, v in reference_scores(trials, finished).items()}
        for label, seeds in found.items():
            count = f"{len(seeds)} of {len(methods[label])}" if label in methods else "–"
            cells = [
                Cell(
                    plus_minus([seed[key] for seed in seeds if key in seed]),
                    runs=methods.get(label, ()),
                )
                for key in keys
            ]
            rows.append([data, unit(trials), label, count, *cells])
    return Table(
        "Real recordings (not in the paper)",
        "Test scores, as the mean ± standard deviation over seeds. Every method has the predictive "
        "objective. On a recording whose search is published, each has the best on validation of "
        "the same four settings, and on any other its defaults.",
        ["data", "unit", "method", "seeds", "score", "held-out channels", "forecast", "context R²"],
        rows,
    )


def variant(label: str, values: dict[str, Any]) -> str:
    """The name of a row, from its method's label and its swept values."""
    if values.get("model.dynamics") == "linear":
        return LINEAR
    if values.get("model.encoder") == "likelihood":
        return OURS
    return label + ", the paper's encoder" * (values.get("model.encoder") == "network")
