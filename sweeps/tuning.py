"""Handing jobs to Ray Tune, which places them, restarts them, searches and stops them early."""

import logging
import os
import tempfile
from typing import Any

from ray import tune
from ray.tune.search.optuna import OptunaSearch

from sweeps.cluster import Needs, slots
from sweeps.dispatch import Dispatcher
from sweeps.grid import crossed
from sweeps.plan import Job
from sweeps.ranking import higher_is_better
from sweeps.search import Stopping
from sweeps.spec import Settings, Sweep
from sweeps.store import Run
from sweeps.trial import run_trial
from xfads.errors import InputError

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
                reuse_actors=True, scheduler=stopping and stopping.scheduler(), **search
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


def run_jobs(dispatcher: Dispatcher, mailbox: Any, jobs: list[Job], needs: Needs) -> None:
    """Run jobs that need the same resources and share one stopping rule."""
    by_signature = {job.signature: job for job in jobs}
    dispatcher.find_job = lambda _, parameters: by_signature[parameters["signature"]]
    space = {"signature": tune.grid_search(list(by_signature))}
    # Timings must have a machine to themselves, even in a cluster of larger and smaller ones.
    alone = {"max_concurrent_trials": 1} if jobs[0].sweep.measure != "fit" else {}
    _tune(dispatcher, mailbox, needs, jobs[0].sweep.stopping, len(jobs), space, **alone)


def run_study(
    dispatcher: Dispatcher, mailbox: Any, sweep: Sweep, cell: Settings, needs: Needs,
    index: dict[str, Run],
) -> None:  # fmt: skip
    """Let Optuna propose what is left of a study, after telling it of the trials so far."""
    import optuna

    assert sweep.search is not None
    planner, proposed = dispatcher.planner, set[str]()
    earlier, metric = planner.proposals(sweep, cell), planner.metric(sweep)

    def job_for(sample: Settings) -> Job | None:
        try:
            return next((planner.job(sweep, p) for p in crossed(sweep, cell, [sample])), None)
        except InputError as error:
            dispatcher.display.say(f"skipped a proposal: {error}")
            return None

    def find_job(trial_id: str, sample: Settings) -> Job | None:
        if (job := job_for(sample)) and trial_id not in proposed:
            proposed.add(trial_id)
            planner.propose(sweep, cell, sample)
        return job

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    searcher = _Optuna(
        OptunaSearch.convert_search_space(sweep.search.domains()),
        metric="objective",
        mode="max" if higher_is_better(metric) else "min",
        seed=sweep.search.seed + len(earlier),
    )
    for sample in earlier:
        run = index.get(job.signature) if (job := job_for(sample)) else None
        if run and run.status == "finished" and metric in run.metrics:
            searcher.add_evaluated_point(sample, run.metrics[metric])
    dispatcher.find_job, dispatcher.metric = find_job, metric
    count = sweep.search.trials - len(earlier)
    search: Any = {
        "search_alg": searcher,
        "num_samples": count,
        "max_concurrent_trials": slots(needs),
    }
    _tune(dispatcher, mailbox, needs, sweep.stopping, count, **search)
