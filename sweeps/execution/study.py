"""Optuna's proposals, as work. One that is excluded or repeated does not count as a trial."""

from typing import Any

import optuna
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import TrialState

from sweeps.execution.work import Ending, Task, Work
from sweeps.planning.metrics import higher_is_better
from sweeps.planning.plan import Planner
from sweeps.planning.planned import PlannedRun
from sweeps.planning.sweep_file import Settings, Sweep
from sweeps.store.holdings import Holdings

ATTEMPTS = 20  # at a new run, before one is drawn at random instead


def _distribution(kind: str, values: list[Any]) -> Any:
    if kind == "choice":
        return CategoricalDistribution(values)
    numbers = IntDistribution if kind.endswith("int") else FloatDistribution
    return numbers(values[0], values[1], log=kind.startswith("log"))


class Study(Work):
    def __init__(
        self,
        planner: Planner,
        sweep: Sweep,
        cell: Settings,
        metric: str,
        holdings: Holdings,
    ) -> None:
        super().__init__()
        assert sweep.search is not None
        self.planner, self.sweep, self.cell, self.metric = planner, sweep, cell, metric
        self.history, self.lacking = planner.history(sweep, cell), planner.lacking(sweep, cell)
        self.space = {key: _distribution(*described) for key, described in sweep.space.items()}
        self.asked: dict[str, optuna.Trial] = {}
        earlier = planner.earlier_samples(sweep, cell)
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        self.study = optuna.create_study(
            sampler=optuna.samplers.TPESampler(seed=sweep.search.seed + len(self.history.read())),
            direction="maximize" if higher_is_better(metric) else "minimize",
        )
        self.known: set[str] = set()
        for sample in earlier:
            if (run := planner.sampled(sweep, cell, sample)) and run.signature not in self.known:
                self.known.add(run.signature)
                stored = holdings.stored(run)
                if stored and stored.status == "finished" and metric in stored.metrics:
                    self._add(sample, stored.metrics[metric])

    def _add(self, sample: Settings, score: float) -> None:
        told = optuna.trial.create_trial(params=sample, distributions=self.space, value=score)
        self.study.add_trial(told)

    @property
    def wanted(self) -> int:
        return len(self.waiting) + self.lacking

    def take(self) -> Task | None:
        if self.waiting or not self.lacking:
            return super().take()
        self.lacking -= 1
        run = self._propose()
        return None if run is None else Task(run, self.metric)

    def _propose(self) -> PlannedRun | None:
        planner, sweep, cell = self.planner, self.sweep, self.cell
        for _ in range(ATTEMPTS):
            trial = self.study.ask(self.space)
            if (
                run := planner.sampled(sweep, cell, trial.params)
            ) and run.signature not in self.known:
                break
            self.study.tell(trial, state=TrialState.FAIL)
        else:
            drawn = planner.proposed(sweep, cell, fill=True)
            if not (run := next((new for new in drawn if new.signature not in self.known), None)):
                return None
            self.study.enqueue_trial(
                {k: run.point[k] for k in self.space if k not in sweep.overrides}
            )
            trial = self.study.ask(self.space)
        self.known.add(run.signature)
        self.asked[run.signature] = trial
        self.history.append(trial.params)
        return run

    def ended(self, task: Task, ending: Ending) -> None:
        state = TrialState.FAIL if ending.score is None else TrialState.COMPLETE
        self.study.tell(self.asked.pop(task.run.signature), ending.score, state)
