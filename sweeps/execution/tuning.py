"""Handing runs to Ray Tune, which places them, restarts them, searches and stops them early."""

import logging
import os
import tempfile
from typing import Any

from ray import tune
from ray.tune.schedulers import ASHAScheduler
from ray.tune.search.optuna import OptunaSearch

from sweeps.execution.cluster import Needs, slots
from sweeps.execution.dispatch import Dispatcher
from sweeps.execution.worker import run_trial
from sweeps.planning.grid import crossed
from sweeps.planning.metrics import higher_is_better
from sweeps.planning.plan import PlannedRun
from sweeps.planning.search import Search, Stopping
from sweeps.planning.sweep_file import Settings, Sweep
from sweeps.store.runs import StoredRun
from xfads.support.errors import InputError

RESTARTS = 5  # of a trial whose worker or node dies
TUNE_SETTINGS = {
    "RAY_AIR_NEW_OUTPUT": "0",  # the launcher shows its own progress
    "TUNE_DISABLE_AUTO_CALLBACK_LOGGERS": "1",  # MLflow is the record
    "TUNE_DISABLE_STRICT_METRIC_CHECKING": "1",  # a run that fails has no objective
}


class _Hook:
    def __init__(self, dispatcher: Dispatcher) -> None:
        self.dispatcher = dispatcher

    def __getstate__(self) -> dict[str, Any]:
        """Tune saves its settings, to restore them. Sweeps resume by signature instead."""
        return {}


class _OnFatal(_Hook, tune.Stopper):
    def __call__(self, trial_id: str, result: Any) -> bool:
        return False

    def stop_all(self) -> bool:
        return self.dispatcher.fatal is not None


class _Watcher(_Hook, tune.Callback):
    """Records the endings that a trial cannot report itself."""

    ended = 0

    def on_trial_complete(self, iteration: int, trials: Any, trial: Any, **info: Any) -> None:
        self.ended += 1
        # A trial that still holds its run did not return: the scheduler ended it.
        if "percent" in trial.last_result and not self.dispatcher.fatal:
            reason = f"ASHA stopped it at {trial.last_result['percent']:.0f}% of its epochs."
            self.dispatcher.answer("end", trial.trial_id, "stopped", reason)

    def on_trial_recover(self, iteration: int, trials: Any, trial: Any, **info: Any) -> None:
        self.dispatcher.display.say("A worker or its node died. Its run goes on from a checkpoint.")

    def on_trial_error(self, iteration: int, trials: Any, trial: Any, **info: Any) -> None:
        self.ended += 1
        cause = " ".join(str(trial.get_error() or "").split())[-400:]
        reason = f"Its worker died {RESTARTS + 1} times, perhaps out of memory. {cause}"
        self.dispatcher.answer("end", trial.trial_id, "failed", reason)


class _Optuna(OptunaSearch):
    def on_trial_result(self, trial_id: str, result: dict[str, Any]) -> None:
        """The objective exists only once a run has finished, so there is nothing to pass on."""


def domains(search: Search) -> dict[str, Any]:
    """The space as Tune's own distributions. Integer ranges include their upper end."""
    return {
        key: tune.choice(values)
        if kind == "choice"
        else getattr(tune, kind)(values[0], values[1] + kind.endswith("int"))
        for key, (kind, values) in search.space.items()
    }


def _scheduler(stopping: Stopping) -> ASHAScheduler:
    # A run ends before 100 percent is reported, so the scheduler's own limit never applies.
    grace = round(100 * stopping.grace)
    return ASHAScheduler("percent", "valid_loss", "min", 100, grace, stopping.reduction)


def _tune(
    dispatcher: Dispatcher,
    mailbox: Any,
    needs: Needs,
    stopping: Stopping | None,
    count: int,
    space: dict[str, Any] | None = None,
    **search: Any,
) -> None:
    """Run `count` trials. Raises KeyboardInterrupt for a Ctrl-C, which Tune itself swallows."""
    os.environ |= TUNE_SETTINGS
    # It logs a traceback for each worker that dies, which the watcher reports in a line.
    logging.getLogger("ray.tune.execution.tune_controller").disabled = True

    def trial(parameters: dict[str, Any]) -> dict[str, float]:
        return run_trial(parameters, mailbox)

    watcher = _Watcher(dispatcher)
    with tempfile.TemporaryDirectory(prefix="xfads-tune-") as scratch:
        tune.Tuner(
            tune.with_resources(trial, {"cpu": needs.cpus, "gpu": needs.gpus}),
            param_space=space,
            tune_config=tune.TuneConfig(
                reuse_actors=True, scheduler=stopping and _scheduler(stopping), **search
            ),
            run_config=tune.RunConfig(
                storage_path=scratch,
                verbose=0,
                stop=_OnFatal(dispatcher),
                callbacks=[watcher],
                failure_config=tune.FailureConfig(max_failures=RESTARTS),
            ),
        ).fit()
    left_open = dispatcher.close()
    dispatcher.raise_fatal()
    if left_open or watcher.ended < count:
        raise KeyboardInterrupt


def train_runs(dispatcher: Dispatcher, mailbox: Any, runs: list[PlannedRun], needs: Needs) -> None:
    """Train runs that need the same resources and share one stopping rule."""
    by_signature = {run.signature: run for run in runs}
    dispatcher.find_run = lambda _, parameters: by_signature[parameters["signature"]]
    space = {"signature": tune.grid_search(list(by_signature))}
    # Timings must have a machine to themselves, even in a cluster of larger and smaller ones.
    alone = {"max_concurrent_trials": 1} if runs[0].sweep.measure != "fit" else {}
    _tune(dispatcher, mailbox, needs, runs[0].sweep.stopping, len(runs), space, **alone)


def run_study(
    dispatcher: Dispatcher,
    mailbox: Any,
    sweep: Sweep,
    cell: Settings,
    needs: Needs,
    index: dict[str, StoredRun],
) -> None:
    """Let Optuna propose what is left of a study, after telling it of the trials so far."""
    import optuna

    assert sweep.search is not None
    planner, proposed = dispatcher.planner, set[str]()
    earlier, metric = planner.proposals(sweep, cell), planner.metric(sweep)

    def run_for(sample: Settings) -> PlannedRun | None:
        try:
            return next((planner.run(sweep, p) for p in crossed(sweep, cell, [sample])), None)
        except InputError as error:
            dispatcher.display.say(f"skipped a proposal: {error}")
            return None

    def find_run(trial_id: str, sample: Settings) -> PlannedRun | None:
        if (run := run_for(sample)) and trial_id not in proposed:
            proposed.add(trial_id)
            planner.propose(sweep, cell, sample)
        return run

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    searcher = _Optuna(
        OptunaSearch.convert_search_space(domains(sweep.search)),
        metric="objective",
        mode="max" if higher_is_better(metric) else "min",
        seed=sweep.search.seed + len(earlier),
    )
    for sample in earlier:
        stored = index.get(run.signature) if (run := run_for(sample)) else None
        if stored and stored.status == "finished" and metric in stored.metrics:
            searcher.add_evaluated_point(sample, stored.metrics[metric])
    dispatcher.find_run, dispatcher.metric = find_run, metric
    count = sweep.search.trials - len(earlier)
    search: Any = {
        "search_alg": searcher,
        "num_samples": count,
        "max_concurrent_trials": slots(needs),
    }
    _tune(dispatcher, mailbox, needs, sweep.stopping, count, **search)
