"""For any sweep: its settings, the best first."""

import math
from typing import Any

from reproduce.references import REFERENCES, sweep_references
from reproduce.sources import Sources
from reproduce.tables.formats import Cell, Table, plus_minus
from sweeps.analysis.comparison import Ranked
from sweeps.analysis.ranking import mean_and_spread, setting_keys
from sweeps.analysis.results import SweepResults


def ranking(sources: Sources, sweep: SweepResults, ranked: list[Ranked]) -> Table:
    keys, paired = setting_keys(sweep), any(row.interval for row in ranked)
    test = [sweep.metric.replace("valid/", "test/")] * sweep.metric.startswith("valid/")
    metrics, rows, data = [sweep.metric, *test], [], list[list[Any]]()
    digits, tasks = _digits(ranked), ["task"] * (ranked[-1].task > 1 and not sweep.built_in)

    def span(pair: tuple[float, float] | None) -> str:
        return "–" if pair is None else f"{pair[0]:.{digits}f} to {pair[1]:.{digits}f}"

    def scores(values: list[float]) -> str:
        return (
            f"{mean_and_spread(values)[0]:.{digits}f}" if paired and values else plus_minus(values)
        )

    for row in ranked:
        setting, values = row.setting, list(row.setting.values.values())
        finished, planned = len(setting.scores(sweep.metric)), len(setting.runs)
        shown = [
            "–" if v is None else f"{v:.4g}" if isinstance(v, float) else str(v)
            for v in (*[row.task] * len(tasks), row.place, *values)
        ]
        verdict = (
            "the best" if row.place == 1 else {True: "tied", False: "behind", None: "–"}[row.tied]
        )
        behind = span(row.behind if row.place != 1 else None)
        compared = [span(row.interval), behind, verdict + ", the smallest" * row.smallest] * paired
        own = (Cell(scores(setting.scores(metric)), runs=setting.runs) for metric in metrics)
        rows.append([*shown, *own, f"{finished} of {planned}", *compared])
        statistics = [value for m in metrics for value in mean_and_spread(setting.scores(m))]
        ends = (*(row.interval or (None, None)), *(row.behind or (None, None)))
        data.append([row.place, *values, *statistics, finished, planned, row.task, *ends, row.tied])
    for name, found in sweep_references(sources, sweep).items():
        if sweep.metric in found:
            own = (Cell(scores([found[m]] if m in found else [])) for m in metrics)
            rows.append([REFERENCES[name], *["–"] * len(keys), *own, *["–"] * (1 + 3 * paired)])
    numbers = [f"{metric} {name}" for metric in metrics for name in ("mean", "std")]
    more = ["task", "low", "high", "behind low", "behind high", "tied"]
    spread = (
        "Intervals are 95%, over the validation trials, the folds and the seeds. A setting is tied "
        "if its paired distance from the best may be zero. With one seed, they leave out its luck. "
        if paired
        else "The spread is over seeds alone, and leaves out the luck of the trials. "
    )
    return Table(
        f"Ranking of '{sweep.name}'",
        f"By mean {sweep.metric}. {spread}A setting with an unfinished run comes after those "
        "without one, and a key that a method ignores is blank." + _recipes(sweep),
        [
            *tasks,
            "rank",
            *keys,
            *metrics,
            "runs finished",
            *["interval", "behind the best by", ""] * paired,
        ],
        rows,
        (["rank", *keys, *numbers, "seeds", "planned", *more], data),
    )


def _digits(ranked: list[Ranked]) -> int:
    """Enough to show the narrowest interval."""
    widths = [row.interval[1] - row.interval[0] for row in ranked if row.interval]
    narrowest = min((width for width in widths if width > 0), default=1)
    return min(8, max(4, 1 - math.floor(math.log10(narrowest))))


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
