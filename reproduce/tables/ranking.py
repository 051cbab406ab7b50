"""For any sweep: its settings, the best first."""

from collections import Counter
from typing import Any

from reproduce.tables.formats import Table, plus_minus
from sweeps.analysis.ranking import SEED, mean_and_spread, rank
from sweeps.analysis.results import SweepResults


def ranking(sweep: SweepResults) -> Table:
    keys = [key for key in sweep.keys if key != SEED]
    test = [sweep.metric.replace("valid/", "test/")] * sweep.metric.startswith("valid/")
    metrics, places = [sweep.metric, *test], Counter[str]()
    rows, data = [], list[list[Any]]()
    # Scores on different data cannot be compared, so each dataset is ranked by itself.
    for setting in sorted(rank(sweep), key=lambda setting: setting.runs[0].dataset.name):
        places[dataset := setting.runs[0].dataset.name] += 1
        finished, planned = len(setting.scores(sweep.metric)), len(setting.runs)
        place, values = places[dataset] if finished else None, list(setting.values.values())
        shown = [
            "–" if v is None else f"{v:.4g}" if isinstance(v, float) else str(v)
            for v in (place, *values)
        ]
        rows.append(
            [*shown, *(plus_minus(setting.scores(m)) for m in metrics), f"{finished} of {planned}"]
        )
        statistics = [value for m in metrics for value in mean_and_spread(setting.scores(m))]
        data.append([place, *values, *statistics, finished, planned])
    numbers = [f"{metric} {name}" for metric in metrics for name in ("mean", "std")]
    return Table(
        f"Ranking of '{sweep.name}'",
        f"By mean {sweep.metric} over seeds. A setting with an unfinished seed comes after those "
        "without one, and a key that a method ignores is blank." + _recipes(sweep),
        ["rank", *keys, *metrics, "seeds finished"],
        rows,
        (["rank", *keys, *numbers, "seeds", "planned"], data),
    )


def _recipes(sweep: SweepResults) -> str:
    """`auto` hides these from the swept keys. Runs from before there was a choice record none."""
    runs = [run for run in sweep.finished if run.params]
    sentences = []
    for key, first in (
        ("model.recipe", None),
        ("model.encoder", None),
        ("model.objective", "elbo"),
    ):
        used = sorted({value for run in runs if (value := run.params.get(key, first))})
        sentences += [f" These runs had {key} = {' or '.join(used)}."] * bool(used)
    return "".join(sentences)
