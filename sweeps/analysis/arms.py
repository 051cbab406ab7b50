"""Comparing a sweep's arms: each one's best setting on `valid`, by its scores on `test`."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from sweeps.analysis.ranking import Setting, mean_and_spread, rank
from sweeps.analysis.results import RunResult, SweepResults
from sweeps.analysis.scorecards import Scorecards
from sweeps.planning.metrics import higher_is_better
from sweeps.planning.sweep_file import ARM, DATASET
from xfads.evaluation.intervals import Interval, interval


@dataclass(frozen=True)
class ArmResult:
    """One arm on one dataset. Without `arms` in the sweep's file, each method is one."""

    arm: str
    variant: str  # its key among the sweep's `methods`
    dataset: str  # with its windows, if the sweep has several for it
    metric: str  # on `test`
    search: list[Setting]  # all that it has tried, the best first
    runs: list[RunResult]  # that are reported: those that confirm, or else the best setting's
    own: Interval | None = None  # of its mean, over the test trials and the seeds
    lead: Interval | None = None  # its score minus the best arm's, on the same trials
    is_best: bool = False

    @property
    def scores(self) -> list[float]:
        return [run.metrics[self.metric] for run in self.runs if self.metric in run.metrics]

    @property
    def is_complete(self) -> bool:
        return 0 < len(self.scores) == len(self.runs)

    @property
    def tried(self) -> list[Setting]:
        """The settings that have had their chance, however they ended."""
        return [one for one in self.search if any(run.run_id for run in one.runs)]

    @property
    def seconds(self) -> float:
        """Of all its training, the search included."""
        runs = [*self.runs, *(run for setting in self.search for run in setting.runs)]
        return sum({run.signature: run.seconds for run in runs}.values())

    @property
    def setting(self) -> dict[str, Any]:
        """The swept values of the runs that are reported."""
        keys = [key for key in self.search[0].values if key not in (ARM, DATASET)]
        values = {key: self.runs[0].value(key) for key in keys} if self.runs else {}
        return {key: value for key, value in values.items() if value is not None}


def compare_arms(sweep: SweepResults, cards: Scorecards) -> list[ArmResult]:
    """By dataset, and then in the order of the sweep's file."""
    metric, labels, names = (
        sweep.metric.replace("valid/", "test/"),
        sweep.methods,
        task_names(sweep),
    )
    searches, confirming = defaultdict(list), defaultdict(list)
    for setting in rank(sweep):
        searches[setting.runs[0].task, setting.runs[0].variant].append(setting)
    for run in (run for run in sweep.runs if run.confirms):
        confirming[run.task, run.variant].append(run)
    results = []
    for task, dataset in names.items():
        arms = []
        for variant in (variant for variant in labels if (task, variant) in searches):
            search = searches[task, variant]
            runs = confirming[task, variant] if sweep.confirm else search[0].runs
            arms.append(ArmResult(labels[variant], variant, dataset, metric, search, runs))
        results += _with_intervals(arms, cards)
    return results


def task_names(sweep: SweepResults) -> dict[tuple[Any, ...], str]:
    """Each task's dataset, with as much else as it takes to tell them apart."""
    firsts = {run.task: run for run in reversed(sweep.runs)}
    runs = {task: firsts[task] for task in dict.fromkeys(run.task for run in sweep.runs)}
    names = {task: run.dataset.label for task, run in runs.items()}
    if len({run.value(DATASET) for run in runs.values()}) > len(set(names.values())):
        names = {task: str(run.value(DATASET)) for task, run in runs.items()}
    plain = list(names.values())
    return {
        task: name if plain.count(name) == 1 else f"{name} ({', '.join(map(str, task[1:]))})"
        for task, name in names.items()
    }


def _with_intervals(arms: list[ArmResult], cards: Scorecards) -> list[ArmResult]:
    """An arm that lost a seed is never the best, since its mean is of the survivors."""
    if not (complete := [arm for arm in arms if arm.is_complete]):
        return arms
    sign = 1 if higher_is_better(arms[0].metric) else -1
    top = max(sign * sum(arm.scores) / len(arm.scores) for arm in complete)
    best = [arm for arm in complete if sign * sum(arm.scores) / len(arm.scores) == top]

    def seeds(arm: ArmResult) -> list[Any] | None:
        """Every fold has the same test trials, so here a fold's run is one more seed."""
        folds = cards.folds(arm.runs, arm.metric) if len(arm.runs) > 1 else None
        return [[terms for fold in folds for terms in fold]] if folds else None

    found, theirs = [], seeds(best[0])
    for arm in arms:
        ours, is_best = seeds(arm), any(arm is one for one in best)
        lead = interval(ours, theirs) if ours and theirs and not is_best else None
        found.append(replace(arm, own=interval(ours) if ours else None, lead=lead, is_best=is_best))
    return found


def records(arms: list[ArmResult]) -> list[dict[str, Any]]:
    """A row for each, as the CSV file has it."""
    rows = []
    for arm in arms:
        mean, spread = mean_and_spread(arm.scores)
        low, high = (arm.own and arm.own.ends) or (None, None)
        lead, lead_low, lead_high = arm.lead or (None, None, None)
        rows.append(
            {
                "arm": arm.arm,
                "dataset": arm.dataset,
                "metric": arm.metric,
                "mean": mean,
                "sd": spread,
                "seeds": len(arm.scores),
                "planned": len(arm.runs),
                "tried": len(arm.tried),
                "seconds": arm.seconds,
                "best": arm.is_best,
                "low": low,
                "high": high,
                "minus_best": lead,
                "minus_best_low": lead_low,
                "minus_best_high": lead_high,
                "setting": " ".join(f"{key}={value}" for key, value in arm.setting.items()),
                "run_ids": " ".join(run.run_id for run in arm.runs if run.run_id),
            }
        )
    return rows


def sentences(arms: list[ArmResult]) -> list[str]:
    """For each dataset, which arm is ahead, and which others cannot be told from it."""
    lines = []
    for dataset in dict.fromkeys(arm.dataset for arm in arms):
        own = [arm for arm in arms if arm.dataset == dataset]
        groups = defaultdict(list)
        for arm in own:
            groups[standing(arm)].append(arm.arm)
        parts = [f"{word}: {', '.join(groups[word])}" for word in STANDINGS if word in groups]
        lines.append(f"{dataset}. {'. '.join(part[0].upper() + part[1:] for part in parts)}.")
    return lines


BEST, LEVEL, BEHIND = "best mean", "cannot be told from it", "behind it"
UNJUDGED, UNFINISHED = "not judged without more seeds", "without all its test scores"
STANDINGS = (BEST, LEVEL, BEHIND, UNJUDGED, UNFINISHED)


def standing(arm: ArmResult) -> str:
    if arm.is_best or not arm.is_complete:
        return BEST if arm.is_best else UNFINISHED
    if arm.lead is None:
        return UNJUDGED
    return LEVEL if arm.lead.low <= 0 <= arm.lead.high else BEHIND
