"""Which of a sweep's settings can be told apart.

All are scored on the same trials and folds, so that a hard one counts against none of them.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from sweeps.analysis.ranking import Setting, by_task, mean_and_spread
from sweeps.analysis.results import SweepResults
from sweeps.analysis.scorecards import Scorecards
from sweeps.planning.metrics import higher_is_better
from xfads.evaluation.intervals import Variance, interval

MOST_SETTINGS = 200  # of a task that get intervals


@dataclass(frozen=True)
class Ranked:
    """Intervals are 95%. They are None for a setting that is unfinished, or far down."""

    setting: Setting
    task: int  # counted from 1
    place: int | None
    mean: float | None
    interval: tuple[float, float] | None = None
    # By how much it is worse than the best. It is None too if no setting has several runs.
    behind: tuple[float, float] | None = None
    parameters: int | None = None
    smallest: bool = False  # of those that cannot be told from the best

    @property
    def tied(self) -> bool | None:
        return None if self.behind is None else self.behind[0] <= 0


def ranked(sweep: SweepResults, cards: Scorecards | None) -> list[Ranked]:
    """Each task's settings, the best first. Without `cards` there are no intervals."""
    rows = []
    for task, settings in enumerate(by_task(sweep), 1):
        means = [mean_and_spread(setting.scores(sweep.metric))[0] for setting in settings]
        plain = [
            Ranked(setting, task, None if mean is None else place, mean)
            for place, (setting, mean) in enumerate(zip(settings, means, strict=True), 1)
        ]
        is_score = sweep.metric.startswith("valid/")
        rows += _compared(plain, sweep.metric, cards) if cards and is_score else plain
    return rows


def _compared(rows: list[Ranked], metric: str, cards: Scorecards) -> list[Ranked]:
    scores = [cards.folds(row.setting.runs, metric) for row in rows[:MOST_SETTINGS]]
    if (best := scores[0]) is None:
        return rows
    usual = Variance.within([t.value for t in seeds] for own in scores for seeds in own or ())
    found = list(rows)
    for place, (row, own) in enumerate(zip(rows, scores, strict=False)):
        if own is None:
            continue
        behind = None
        if len(own) == len(best) and (usual.freedom or len(own) > 1):
            sides = (best, own) if higher_is_better(metric) else (own, best)
            behind = interval(*sides, usual=usual).ends if place else (0.0, 0.0)
        parameters = row.setting.runs[0].metrics.get("parameters")
        ends, count = (
            interval(own, usual=usual).ends,
            None if parameters is None else int(parameters),
        )
        found[place] = replace(row, interval=ends, behind=behind, parameters=count)
    smallest = min((row for row in found if row.tied), key=_size, default=None)
    return [replace(row, smallest=row is smallest) for row in found]


def _size(row: Ranked) -> tuple[int, int]:
    return int(row.setting.runs[0].params.get("model.latents", 0)), row.parameters or 0


def conclusions(rows: list[Ranked]) -> list[str]:
    """What a ranking says, in sentences."""
    tasks = defaultdict(list)
    for row in rows:
        tasks[row.task].append(row)
    several = len(tasks) > 1
    lines = [
        "These runs differ in their data, windows or loss, so each task is ranked apart."
    ] * several
    for task, own in tasks.items():
        lines += [f"Task {task}: " * several + line for line in _conclusions(own)]
    return lines


def _conclusions(rows: list[Ranked]) -> Iterator[str]:
    keys = [k for k in rows[0].setting.values if len({row.setting.values[k] for row in rows}) > 1]

    def named(row: Ranked) -> str:
        values = ((key, row.setting.values[key]) for key in keys)
        return ", ".join(f"{key}={_word(value)}" for key, value in values if value is not None)

    if not keys or rows[0].place is None:
        return
    yield f"The best setting is {named(rows[0])}."
    if rows[0].interval and rows[0].behind is None:
        yield "With one seed, that may be chance. To tell settings apart, sweep train.seed too."
    if tied := [row for row in rows if row.tied]:
        smallest = next(row for row in tied if row.smallest)
        if len(tied) > 1:
            yield (
                f"{len(tied) - 1} of the others cannot be told from it. The smallest of these "
                f"{len(tied)} is {named(smallest)}."
            )
        elif all(row.tied is False for row in rows[1:]):
            yield "Every other setting is behind it."
    for key in keys:
        yield from _about(key, rows)


def _about(key: str, rows: list[Ranked]) -> Iterator[str]:
    groups = defaultdict(list)
    for row in rows:
        if (value := row.setting.values[key]) is not None:
            groups[value].append(row.tied)
    if (best := rows[0].setting.values[key]) is None or len(groups) < 2:
        return
    if all(isinstance(value, int | float) for value in groups):
        if best in (min(groups), max(groups)) and best:
            side = "largest" if best == max(groups) else "smallest"
            yield f"Its {key} is the {side} that was tried. A better one may lie beyond it."
        return
    for value, tied in groups.items():
        if value != best and any(tied):
            yield f"{key}: {value} and {best} cannot be told apart."
        elif value != best and tied[0] is False:
            yield f"{key}: {best} is better than {value}."


def _word(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
