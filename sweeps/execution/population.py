"""Population-based training, as work: every member trains for a round, and then they are compared.

A member is an ordinary run whose `train.changes` holds its ancestors' settings. So it has a
signature, and training it afresh gives the same weights. Tune's scheduler picks who is replaced and
perturbs the settings. The launcher moves the weights, since Tune would need a shared disk for that.
"""

import contextlib
import itertools
import random
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ray.tune.schedulers.pbt import PopulationBasedTraining, _PBTTrialState

from sweeps.execution.work import Ending, Task, Work
from sweeps.planning.metrics import WORST
from sweeps.planning.plan import Planner
from sweeps.planning.planned import CHANGES, PlannedRun
from sweeps.planning.search import Population, Search
from sweeps.planning.sweep_file import Settings, Sweep
from sweeps.store.recorder import Recorder
from xfads.config.changes import read_changes, with_change
from xfads.support.errors import InputError, RunError
from xfads.support.files import write_file

PERTURBATIONS, ATTEMPTS = (1.25, 0.8), 20


@dataclass(eq=False)
class _Member:
    """As much of a trial as the scheduler reads."""

    place: int
    config: Settings
    experiment_tag: str = ""

    def is_finished(self) -> bool:
        return False


@contextlib.contextmanager
def _seeded(seed: str) -> Iterator[None]:
    """The scheduler draws from Python's global generator."""
    before = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(before)


def next_generation(
    plan: Population, members: list[Settings], scores: list[float], epoch: int
) -> list[tuple[int, Settings]]:
    """For each place, the member whose weights it goes on from, and its own settings."""
    space = {key: described for key, described in plan.space.items() if key in members[0]}

    def current(member: Settings) -> Settings:
        steps = [member, *read_changes(member.get(CHANGES, "")).values()]
        return {key: step[key] for step in steps for key in space if key in step}

    def bounded(key: str, value: Any) -> Any:
        kind, values = space[key]
        return value if kind == "choice" else min(max(_rounded(value), values[0]), values[1])

    with _seeded(f"{plan.seed} {epoch}"):
        draws = Search("random", 1, random.randrange(2**31), space).random_points()
        mutations: Any = {
            key: values if kind == "choice" else lambda key=key: next(draws)[key]
            for key, (kind, values) in space.items()
        }
        scheduler: Any = PopulationBasedTraining(
            metric="score",
            mode="max",
            hyperparam_mutations=mutations,
            perturbation_factors=PERTURBATIONS,
        )
        for place, (member, score) in enumerate(zip(members, scores, strict=True)):
            trial: Any = _Member(place, current(member))
            scheduler._trial_state[trial] = _PBTTrialState(trial)
            scheduler._trial_state[trial].last_score = score
        worst, best = scheduler._quantiles()
        lost = [t for t in scheduler._trial_state if scores[t.place] == WORST and t not in worst]
        best = [trial for trial in best if scores[trial.place] > WORST]
        following = list(enumerate(members))
        for trial in (*worst, *lost):
            parent = random.choice(best)
            for _ in range(ATTEMPTS):  # at a bound, a perturbation may change nothing
                explored = scheduler._get_new_config(trial, parent)[0]
                if new := {
                    k: v for k in space if (v := bounded(k, explored[k])) != parent.config[k]
                }:
                    break
            changes = with_change(members[parent.place].get(CHANGES, ""), epoch, new)
            following[trial.place] = parent.place, members[parent.place] | {CHANGES: changes}
    return following


def _rounded(value: Any) -> Any:
    return float(f"{value:.3g}") if isinstance(value, float) else value


class Evolution(Work):
    """Its history has an entry a round, and a folder beside it has the checkpoints of the last."""

    def __init__(
        self, planner: Planner, sweep: Sweep, cell: Settings, metric: str, recorder: Recorder
    ) -> None:
        super().__init__()
        assert sweep.population is not None
        self.planner, self.sweep, self.cell, self.metric = planner, sweep, cell, metric
        self.plan, self.recorder = sweep.population, recorder
        self.history, base = planner.history(sweep, cell), planner.run(sweep, cell)
        epochs, rounds = base.config.train.epochs or 1, self.plan.rounds
        self.stops = sorted({epochs * done // rounds for done in range(1, rounds)} - {0})
        self.folder = self.history.path.with_suffix("")
        self.scores: dict[str, float] = {}
        self.halted = False
        if not self.history.read():
            self.history.append({"members": self._founders(), "final": not self.stops})
        self._begin_round()

    def _founders(self) -> list[Settings]:
        drawn = Search("random", 1, self.plan.seed, self.plan.space).random_points()
        points = ({key: _rounded(value) for key, value in point.items()} for point in drawn)
        runs = (
            self.planner.sampled(self.sweep, self.cell, p) for p in itertools.islice(points, 10_000)
        )
        founders = list(itertools.islice(filter(None, runs), self.plan.size))
        keys = [k for k in self.plan.space if k not in self.sweep.overrides]
        if not founders or not (keys := [key for key in keys if key not in founders[0].unread]):
            raise InputError(f"{self.sweep.source}: its population has no setting left to vary.")
        return [{key: run.point[key] for key in keys} for run in founders]

    def _run(self, member: Settings) -> PlannedRun:
        return self.planner.run(self.sweep, self.cell | member)

    def _path(self, run: PlannedRun, epoch: int) -> Path:
        return self.folder / f"{run.signature}-{epoch}.safetensors"

    def _begin_round(self) -> None:
        *earlier, generation = self.history.read()
        self.members, self.final = generation["members"], generation["final"]
        self.runs, self.scores = [self._run(member) for member in self.members], {}
        starts: dict[str, bytes | None] = dict.fromkeys(run.signature for run in self.runs)
        kept = [self.folder / name for name in generation.get("checkpoints", [])]
        for run, path in zip(self.runs, kept, strict=False):
            starts[run.signature] = path.read_bytes() if path.exists() else None
        for run in {run.signature: run for run in self.runs}.values():
            if not self.final:
                self.until = self.stops[len(earlier)]
                self.waiting.append(Task(run, self.metric, self.until, starts[run.signature]))
            elif start := starts[run.signature]:
                self.recorder.keep(run, start)  # the last round is the runs' own
        if self.final:
            shutil.rmtree(self.folder, ignore_errors=True)
        for path in set(self.folder.glob("*")) - set(kept):
            path.unlink()

    @property
    def wanted(self) -> int:
        """Trials wait for the end of a round, so that Tune keeps their workers."""
        return 0 if self.final or self.halted else len(self.members)

    def ended(self, task: Task, ending: Ending) -> None:
        if ending.status == "put off":
            self.halted = True
            return
        if ending.checkpoint:
            write_file(self._path(task.run, self.until), ending.checkpoint)
        self.scores[task.run.signature] = WORST if ending.score is None else ending.score
        if all(run.signature in self.scores for run in self.runs):
            self._end_round([self.scores[run.signature] for run in self.runs])

    def _end_round(self, scores: list[float]) -> None:
        if max(scores) == WORST:
            raise RunError(f"{self.sweep.name}: every member of its population failed or diverged.")
        following = next_generation(self.plan, self.members, scores, self.until)
        self.history.append(
            {
                "members": [member for _, member in following],
                "checkpoints": [self._path(self.runs[at], self.until).name for at, _ in following],
                "scores": scores,
                "final": self.until == self.stops[-1],
            }
        )
        self._begin_round()
