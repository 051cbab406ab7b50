"""Handing work to Ray Tune, which places its trials and restarts them."""

import logging
import math
import os
from pathlib import Path
from typing import Any

from ray import tune
from ray.tune.search import Searcher

from sweeps.execution import health
from sweeps.execution.cluster import scratch_folder
from sweeps.execution.dispatch import Dispatcher
from sweeps.execution.messages import slot_names
from sweeps.execution.needs import Needs, no_place
from sweeps.execution.trial import run_trial
from sweeps.execution.work import Work
from sweeps.planning.search import Stopping
from xfads.support.errors import RunError

RESTARTS = 5  # of a trial whose worker or node dies
TUNE_SETTINGS = {
    "RAY_AIR_NEW_OUTPUT": "0",  # the launcher shows its own progress
    "TUNE_DISABLE_AUTO_CALLBACK_LOGGERS": "1",  # MLflow is the record
}


class Hook:
    def __getstate__(self) -> dict[str, Any]:
        """Tune saves its settings, to restore them. Sweeps resume by signature instead."""
        return {}


class _Trials(Hook, Searcher):
    """Asks Tune for as many trials as the work can use. They have no settings of their own."""

    def __init__(self, dispatcher: Dispatcher, needs: Needs) -> None:
        super().__init__()
        self.dispatcher, self.needs, self.live = dispatcher, needs, set[str]()

    def suggest(self, trial_id: str) -> Any:
        dispatcher = self.dispatcher
        slots, parked, busy = self.needs.slots, set(dispatcher.parked), set(dispatcher.tasks)
        everyone = (set(slot_names(trial, slots)) for trial in self.live)
        working = [names for names in everyone if not names & parked]
        idle = sum(max(0, slots - len(names & busy)) for names in working)
        if idle >= dispatcher.work.wanted or (working and self.needs.alone):
            return None
        self.live.add(trial_id)
        return {}

    def on_trial_complete(self, trial_id: str, result: Any = None, error: bool = False) -> None:
        self.live.discard(trial_id)

    def get_state(self) -> dict[str, Any]:
        return {}

    def save(self, checkpoint_path: str) -> None:
        Path(checkpoint_path).touch()


class _WhenDone(Hook, tune.Stopper):
    def __init__(self, dispatcher: Dispatcher, needs: Needs) -> None:
        self.dispatcher = dispatcher
        self.names = needs.places / needs.slots * len(slot_names("", needs.slots))

    def __call__(self, trial_id: str, result: Any) -> bool:
        return False

    def is_stuck(self) -> bool:
        return len(self.dispatcher.parked) >= max(1, self.names)

    def stop_all(self) -> bool:
        return self.dispatcher.is_done or self.is_stuck()


class _Watcher(Hook, tune.Callback):
    """Records the endings that a trial cannot report itself."""

    def __init__(self, dispatcher: Dispatcher, slots: int) -> None:
        self.dispatcher, self.slots = dispatcher, slots

    def _busy(self, trial: Any) -> list[str]:
        return [s for s in slot_names(trial.trial_id, self.slots) if s in self.dispatcher.tasks]

    def on_trial_recover(self, iteration: int, trials: Any, trial: Any, **info: Any) -> None:
        self.dispatcher.parked.difference_update(slot_names(trial.trial_id, self.slots))
        if self._busy(trial):
            self.dispatcher.display.say(
                "A worker or its node died. Its runs go on from their checkpoints."
            )

    def on_trial_error(self, iteration: int, trials: Any, trial: Any, **info: Any) -> None:
        cause = " ".join(str(trial.get_error() or "").split())[-400:]
        if busy := self._busy(trial):
            reason = f"Its worker died {RESTARTS + 1} times, perhaps out of memory. {cause}"
            for slot in busy:
                if self.slots > 1:
                    self.dispatcher.answer("suspect", slot)
                else:
                    self.dispatcher.answer("end", slot, "failed", reason)
        elif not self.dispatcher.is_done:
            self.dispatcher.fatal = RunError(f"Workers die before they get any work. {cause}")


def run_work(
    dispatcher: Dispatcher, mailbox: Any, work: Work, needs: Needs, stopping: Stopping | None
) -> None:
    """Raises KeyboardInterrupt for a Ctrl-C, which Tune itself swallows."""
    places = needs.places
    os.environ |= TUNE_SETTINGS | {"TUNE_MAX_PENDING_TRIALS_PG": str(min(200, 2 * places + 2))}
    # It logs a traceback for each worker that dies, which the watcher reports in a line.
    logging.getLogger("ray.tune.execution.tune_controller").disabled = True
    versions, on_gpu, slots = health.versions(), bool(needs.gpus and needs.on_gpu), needs.slots

    def trial(parameters: dict[str, Any]) -> dict[str, int]:
        return run_trial(mailbox, versions, on_gpu, slots)

    dispatcher.start(work, needs.gpus, stopping)
    stopper = _WhenDone(dispatcher, needs)
    with scratch_folder() as scratch:
        tune.Tuner(
            tune.with_resources(trial, {"cpu": needs.cpus, "gpu": math.ceil(needs.gpus)}),
            tune_config=tune.TuneConfig(
                search_alg=_Trials(dispatcher, needs),
                num_samples=-1,
                reuse_actors=True,
            ),
            run_config=tune.RunConfig(
                storage_path=str(scratch),
                verbose=0,
                stop=stopper,
                callbacks=[_Watcher(dispatcher, slots)],
                failure_config=tune.FailureConfig(max_failures=RESTARTS),
            ),
        ).fit()
    done, stuck = dispatcher.is_done, stopper.is_stuck()
    dispatcher.close()
    dispatcher.raise_fatal()
    if not done:
        raise no_place(dispatcher.aside) if stuck else KeyboardInterrupt
