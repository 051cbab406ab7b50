"""Ranking a sweep's settings by their mean validation score over seeds and folds."""

import statistics
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.metrics import Merit, higher_is_better, merit
from sweeps.planning.planned import SEED
from sweeps.planning.sweep_file import FOLD


@dataclass(frozen=True)
class Setting:
    """The runs that differ only in their seed and their fold."""

    values: dict[str, Any]
    runs: list[RunResult]

    def scores(self, metric: str) -> list[float]:
        return [run.metrics[metric] for run in self.runs if metric in run.metrics]

    def complete_mean(self, metric: str) -> float | None:
        """None unless every run has a score."""
        scores = self.scores(metric)
        return statistics.fmean(scores) if len(scores) == len(self.runs) else None


def mean_and_spread(scores: list[float]) -> tuple[float | None, float | None]:
    """The mean and the sample standard deviation, each None where there are too few scores."""
    mean = statistics.fmean(scores) if scores else None
    return mean, statistics.stdev(scores) if len(scores) > 1 else None


def setting_keys(sweep: SweepResults) -> list[str]:
    return [key for key in sweep.keys if key not in (SEED, FOLD)]


def by_task(sweep: SweepResults) -> list[list[Setting]]:
    """A ranking for each task: the same data and windows, and for a loss the same method."""
    tasks, order = defaultdict(list), [run.task for run in sweep.runs]
    for setting in rank(sweep):
        tasks[setting.runs[0].task].append(setting)
    return [tasks[task] for task in dict.fromkeys(order) if task in tasks]


def rank(sweep: SweepResults) -> list[Setting]:
    """The best first. Settings that lost a seed come last: their mean is of survivors."""
    groups: dict[tuple[Any, ...], list[RunResult]] = defaultdict(list)
    keys = setting_keys(sweep)
    for run in sweep.searched.runs:
        groups[tuple(map(run.value, keys))].append(run)
    settings = [Setting(dict(zip(keys, k, strict=True)), runs) for k, runs in groups.items()]

    def order(setting: Setting) -> Merit:
        return merit([run.metrics.get(sweep.metric) for run in setting.runs], sweep.metric)

    return sorted(settings, key=order)


def best_run(sweep: SweepResults) -> RunResult | None:
    """The best seed of the best setting. Folds score other trials, so it is of the first."""
    settings = rank(sweep)
    scored = [run for s in settings[:1] for run in s.runs if sweep.metric in run.metrics]
    scored = [run for run in scored if run.dataset.fold == scored[0].dataset.fold]
    choose = max if higher_is_better(sweep.metric) else min
    return choose(scored, key=lambda run: run.metrics[sweep.metric]) if scored else None
