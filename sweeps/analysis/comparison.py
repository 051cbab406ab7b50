"""Which of a sweep's settings can be told apart, by a paired bootstrap.

Each resample draws folds and the scored trials within them. All settings share those, so that a
hard trial or fold counts against none of them. To that is added each setting's luck with its seeds.
"""

import functools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sweeps.analysis.ranking import Setting, by_task, mean_and_spread
from sweeps.analysis.results import RunResult, SweepResults
from sweeps.analysis.trial_terms import valid_terms
from sweeps.planning.datasets import Dataset
from sweeps.planning.metrics import higher_is_better
from sweeps.store.runs import MODEL, Store
from xfads.evaluation.by_trial import Terms, bounds, resampled, widening
from xfads.storage.folder import model_from
from xfads.support.errors import InputError
from xfads.support.placement import threads

MOST_SETTINGS, MOST_SEEDS = 24, 10  # of a task that get intervals, since each run is inferred again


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


class _Measured(NamedTuple):
    terms: Terms
    parameters: int


class Comparer:
    def __init__(self, store: Store, trust_code: bool = False) -> None:
        self.store, self.trust_code = store, trust_code
        self._data = functools.cache(Dataset.load)

    def ranking(self, sweep: SweepResults, intervals: bool = True) -> list[Ranked]:
        rows = []
        for task, settings in enumerate(by_task(sweep), 1):
            means = [mean_and_spread(setting.scores(sweep.metric))[0] for setting in settings]
            plain = [
                Ranked(setting, task, None if mean is None else place, mean)
                for place, (setting, mean) in enumerate(zip(settings, means, strict=True), 1)
            ]
            wanted = intervals and sweep.metric.startswith("valid/")
            rows += self._compared(plain, sweep.metric) if wanted else plain
        return rows

    def _compared(self, rows: list[Ranked], metric: str) -> list[Ranked]:
        sign, best, found = 1 if higher_is_better(metric) else -1, None, []
        spreads = [_seed_spread(row.setting, metric) for row in rows]
        freedom = sum(count for _, count in spreads)
        usual = sum(variance * count for variance, count in spreads) / max(freedom, 1)
        for place, (row, (variance, _)) in enumerate(zip(rows, spreads, strict=True)):
            wanted = place < MOST_SETTINGS and (best is not None or not place)
            if not (wanted and (drawn := self._draws(row, metric))):
                found.append(row)
                continue
            (draws, parameters), runs = drawn, row.setting.runs
            if freedom:  # a few seeds can agree by chance, so no setting is taken to be steadier
                luck = np.random.default_rng(int(runs[0].signature, 16)).standard_t(
                    freedom, len(draws)
                )
                draws = draws + luck * np.sqrt(max(variance, usual) / len(runs))
            best = draws if best is None else best
            behind = bounds(sign * (best - draws)) if freedom or len(runs) > 1 else None
            found.append(replace(row, interval=bounds(draws), behind=behind, parameters=parameters))
        smallest = min((row for row in found if row.tied), key=_size, default=None)
        return [replace(row, smallest=row is smallest) for row in found]

    def _draws(self, row: Ranked, metric: str) -> tuple[np.ndarray, int] | None:
        runs, folds = row.setting.runs, defaultdict[tuple[int, ...], list[Terms]](list)
        if len(row.setting.scores(metric)) < len(runs):
            return None
        for run in runs:
            if len(seeds := folds[run.dataset.fold]) < MOST_SEEDS:
                if (measured := self._measure(run, metric)) is None:
                    return None
                seeds.append(measured.terms)
                parameters = measured.parameters
        ordered = sorted(folds.items())
        scores = np.stack(
            [np.mean([t.draws(*fold) for t in seeds], 0) for fold, seeds in ordered], 1
        )
        values = np.array([np.mean([terms.value for terms in seeds]) for _, seeds in ordered])
        changes = (scores - values).mean(1)
        if len(folds) > 1:
            between = resampled(len(folds), np.random.default_rng(1)) @ values / len(folds)
            changes += (between - values.mean()) * widening(len(folds))
        return row.mean + changes, parameters

    def _measure(self, run: RunResult, metric: str) -> _Measured | None:
        """None if its data have changed, or its model cannot be opened."""
        try:
            if (data := self._data(run.dataset)).digest != run.dataset_hash:
                return None
            model = model_from(self.store.get(run.run_id, MODEL), self.trust_code)
        except InputError:
            return None
        with threads(1):
            terms = valid_terms(model, data, metric)
        return terms and _Measured(terms, sum(weight.numel() for weight in model.parameters()))


def _seed_spread(setting: Setting, metric: str) -> tuple[float, int]:
    """The variance between its seeds within a fold, and that estimate's degrees of freedom."""
    folds = defaultdict(list)
    for run in setting.runs:
        if metric in run.metrics:
            folds[run.dataset.fold].append(run.metrics[metric])
    freedom = sum(len(scores) - 1 for scores in folds.values())
    return sum(np.var(scores) * len(scores) for scores in folds.values()) / max(freedom, 1), freedom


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
