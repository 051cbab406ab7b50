"""A Ray Tune trial: check the worker, ask the launcher for a task, and carry it out."""

import os
import time
from typing import Any

import ray
from ray import tune

from sweeps.execution import health
from sweeps.execution.messages import SET_ASIDE, WAIT, BrokenWorkerError
from xfads.support.importing import quick_imports

PAUSES = {WAIT: 0.2, SET_ASIDE: 1.0}  # seconds before asking again
BUSY_SECONDS = 5.0  # more, where its GPU was in use


def run_trial(mailbox: Any, versions: dict[str, str], share: float) -> dict[str, float]:
    """A trial that is set aside stays where it is, so that Tune sends no other there."""
    trial_id = tune.get_context().get_trial_id()

    def ask(kind: str, *contents: Any) -> Any:
        return ray.get(mailbox.ask.remote((kind, trial_id, *contents)))

    place = health.examine(versions, share)
    while isinstance(given := ask("claim", place), str):
        time.sleep(PAUSES[given])
        if given == WAIT and place.problem:
            time.sleep(BUSY_SECONDS)
            place = health.examine(versions, share)
    if given is not None:
        with quick_imports():
            from sweeps.execution import shipping
            from sweeps.execution.worker import carry_out

        inputs = ray.get(given[0])
        shipping.unpack(inputs.plugins)
        place = place._replace(gpu_ids=",".join(map(str, ray.get_gpu_ids())))
        try:
            carry_out(inputs._replace(trials=ray.get(inputs.trials)), place, ask, tune.report)
        except BrokenWorkerError:
            os._exit(1)  # so that Tune starts another
    return {"ended": 1}
