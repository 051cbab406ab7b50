"""`confirm`: running each arm's best setting again, with seeds that had no part in choosing it.

The best of many runs is partly the luckiest. New seeds give a score that is free of that luck.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from sweeps.planning.metrics import merit
from sweeps.planning.plan import Planner
from sweeps.planning.planned import SEED, PlannedRun
from sweeps.planning.sweep_file import FOLD, Sweep
from xfads.methods.forms import label_of

# The metrics of a run that has ended, which are none unless it finished. None if it has not ended.
Outcome = Callable[[PlannedRun], dict[str, float] | None]


def _contests(
    planner: Planner, sweep: Sweep, runs: list[PlannedRun], metric: str
) -> dict[Any, Any]:
    """The runs of each arm on each task. Without arms, each method is one.

    Where a study or a population has yet to settle on some, there is None among them.
    """
    groups: dict[Any, list[PlannedRun | None]] = defaultdict(list)

    def key(run: PlannedRun) -> tuple[Any, ...]:
        model = run.config.model
        return run.arm or (model.method, label_of(run.method, model)), *run.task(metric)

    for run in runs:
        groups[key(run)].append(run)
    for _, cell, _ in planner.open_cells([sweep]):
        groups[key(planner.run(sweep, cell))].append(None)
    return groups


def yet_to_confirm(planner: Planner, sweep: Sweep, runs: list[PlannedRun], metric: str) -> int:
    """How many runs will be added to these, once every search has ended."""
    wanted = sweep.confirm * len(_contests(planner, sweep, runs, metric)) if sweep.confirm else 0
    return wanted - sum(run.confirms for run in runs)


def confirmations(
    planner: Planner, sweep: Sweep, runs: list[PlannedRun], metric: str, outcome: Outcome
) -> list[PlannedRun]:
    """For each arm whose search has ended. They train on all of `train`, whatever the folds."""
    found: list[PlannedRun] = []
    for group in _contests(planner, sweep, runs, metric).values() if sweep.confirm else ():
        if any(run is None or outcome(run) is None for run in group):
            continue
        settings = defaultdict(list)
        for run in group:
            own = {key: value for key, value in run.values.items() if key not in (SEED, FOLD)}
            settings[repr(sorted(own.items()))].append(run)
        merits = {
            name: merit([(outcome(run) or {}).get(metric) for run in same], metric)
            for name, same in settings.items()
        }
        best = min(merits, key=merits.__getitem__)
        if merits[best].unscored:
            continue
        point = {key: value for key, value in settings[best][0].point.items() if key != FOLD}
        first = 1 + max(run.config.train.seed for run in group)
        for seed in range(first, first + sweep.confirm):
            found.append(planner.run(sweep, point | {SEED: seed % 2**32}, confirms=True))
    return found
