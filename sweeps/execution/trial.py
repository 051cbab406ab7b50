"""A Ray Tune trial: check the worker, ask the launcher for a task, and carry it out."""

import time
from typing import Any

import ray
from ray import tune

from sweeps.execution import health

WAIT, SET_ASIDE = "wait", "set aside"  # answers that are not a task
PAUSES = {WAIT: 0.2, SET_ASIDE: 1.0}  # seconds before asking again


def run_trial(mailbox: Any, versions: dict[str, str], share: float) -> dict[str, float]:
    """A trial that is set aside stays where it is, so that Tune sends no other there."""
    trial_id = tune.get_context().get_trial_id()

    def ask(kind: str, *contents: Any) -> Any:
        return ray.get(mailbox.ask.remote((kind, trial_id, *contents)))

    place = health.examine(versions, share)
    while isinstance(given := ask("claim", place), str):
        time.sleep(PAUSES[given])
    if given is not None:
        from sweeps.execution.worker import carry_out

        carry_out(ray.get(given[0]), place, ask)
    return {"ended": 1}
