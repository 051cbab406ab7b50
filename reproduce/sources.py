"""What the report is made from: launched sweeps, their models and their datasets."""

import functools
from typing import TYPE_CHECKING

from sweeps.analysis.manifest import launched
from sweeps.analysis.results import RunResult, SweepResults, model_of, read_results
from sweeps.analysis.scorecards import Scorecards
from sweeps.planning.metrics import higher_is_better
from sweeps.planning.project import HERE, TUNE, Project
from sweeps.store.runs import Store, store_exists
from xfads.config import make_config
from xfads.config.load import stored
from xfads.data.trials import Trials
from xfads.support.errors import InputError

if TYPE_CHECKING:
    from xfads.benchmark.counting import Cost
    from xfads.evaluation.scores import Evaluator
    from xfads.methods.base import Model


class UnavailableError(Exception):
    """A panel's runs or data are not there. The report says why, in the panel's place."""


class Sources:
    def __init__(
        self, profile: str | None = None, trust_code: bool = False, project: Project = HERE
    ) -> None:
        if not launched(project) or not store_exists(project):
            raise InputError(
                "There are no runs to report on here. Run `dvc repro` or `python sweeps/launch.py`."
            )
        self.project, self.store, self.trust_code = project, Store(project), trust_code
        index = self.store.index()
        every = (read_results(name, index, project) for name in launched(project))
        self.sweeps = {s.name: s for s in every if not s.built_in or profile in (None, s.profile)}
        self.cards = Scorecards(self.store, trust_code)
        self._trials: dict[str, Trials] = {}
        self.model = functools.cache(self._model)
        self._evaluators: dict[str, Evaluator] = {}
        self._costs: dict[str, Cost] = {}

    def paper(self, name: str) -> SweepResults | None:
        """A built-in experiment: not a user's sweep of that name, nor its search for settings."""
        sweep = self.sweeps.get(name)
        return sweep if sweep and sweep.built_in and sweep.profile != TUNE else None

    def need(self, name: str) -> SweepResults:
        if (sweep := self.paper(name)) is None:
            but = f", except in `{TUNE}`" * (name in self.sweeps and self.sweeps[name].built_in)
            raise UnavailableError(f"The sweep '{name}' has not been run{but}.")
        if not sweep.finished:
            raise UnavailableError(f"No run of the sweep '{name}' has finished.")
        return sweep

    def trials(self, run: RunResult) -> Trials:
        if run.dataset_hash not in self._trials:
            try:
                trials = run.dataset.load()
            except InputError as error:
                raise UnavailableError(str(error)) from None
            if not isinstance(trials, Trials):
                raise UnavailableError(f"{run.dataset.name} is of several sessions.")
            if trials.digest != run.dataset_hash:
                raise UnavailableError(f"{run.dataset.path} has changed since the runs were made.")
            self._trials[run.dataset_hash] = trials
        return self._trials[run.dataset_hash]

    def _model(self, run_id: str) -> "Model":
        runs = (run for sweep in self.sweeps.values() for run in sweep.runs)
        try:
            return model_of(
                next(r for r in runs if r.run_id == run_id), self.store, self.trust_code
            )
        except InputError as error:
            raise UnavailableError(str(error)) from None

    def step_cost(self, run: RunResult) -> "Cost":
        """Counted here, on one trial, from the run's config."""
        import torch

        from xfads.benchmark.counting import step_cost

        if run.run_id not in self._costs:
            config = make_config(stored(self.store.record(run.run_id)["config"], "run"))
            y = self.trials(run).observations[:1, : config.data.context]
            self._costs[run.run_id] = step_cost(config, torch.tensor(y))
        return self._costs[run.run_id]

    def evaluator(self, run: RunResult) -> "Evaluator":
        """With the same decoder as the run's own metrics had."""
        from xfads.evaluation.scores import Evaluator

        if run.run_id not in self._evaluators:
            self._evaluators[run.run_id] = Evaluator(self.model(run.run_id), self.trials(run))
        return self._evaluators[run.run_id]


def scores(sweep: SweepResults, method: str, metric: str) -> list[float]:
    """One a finished seed."""
    return [r.metrics[metric] for r in sweep.runs if r.variant == method and metric in r.metrics]


def example(sweep: SweepResults, method: str) -> RunResult:
    """The seed that a picture shows: the best on validation."""
    runs = [run for run in sweep.finished if run.variant == method]
    if not runs:
        raise UnavailableError(
            f"No run of {sweep.methods.get(method, method)} in '{sweep.name}' has finished."
        )
    sign = 1 if higher_is_better(sweep.metric) else -1
    return max(runs, key=lambda run: sign * run.metrics.get(sweep.metric, 0))


def data_label(sweep: SweepResults) -> str:
    labels = list(dict.fromkeys(run.dataset.label for run in sweep.runs))
    # Their labels give one L, and these sweeps cover several systems or several L.
    linear = all(run.dataset.name.startswith("linear_") for run in sweep.runs)
    return "Simulated linear systems" if linear and sweep.built_in else ", ".join(labels)
