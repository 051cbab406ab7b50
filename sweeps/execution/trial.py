"""A Ray Tune trial: check the worker, and then have each of its slots ask for tasks and do them."""

import contextlib
import os
import queue
import threading
import time
from typing import Any

import ray
from ray import tune

from sweeps.execution import health
from sweeps.execution.messages import (
    SET_ASIDE,
    WAIT,
    BrokenWorkerError,
    Place,
    RunInputs,
    slot_names,
)
from xfads.support.importing import quick_imports

PAUSES = {WAIT: 0.2, SET_ASIDE: 1.0}  # seconds before asking again


def run_trial(mailbox: Any, versions: dict[str, str], on_gpu: bool, slots: int) -> dict[str, int]:
    """A trial that is set aside stays where it is, so that Tune sends no other there.

    With one slot it does one task, so that Tune counts restarts for each run.
    """
    with quick_imports():
        place = health.examine(versions, on_gpu)
    place = place._replace(gpu_ids=",".join(map(str, ray.get_gpu_ids())))
    names = slot_names(tune.get_context().get_trial_id(), slots)

    ended: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()
    turns = threading.Semaphore(slots)  # at training

    def serve(slot: str) -> None:
        try:
            while _do_task(mailbox, slot, place, on_gpu and slots > 1, turns) and slots > 1:
                pass
            ended.put(None)
        except BaseException as error:
            ended.put(error)

    for name in names:
        threading.Thread(target=serve, args=(name,), daemon=True).start()
    for _ in names:
        error = ended.get()
        if isinstance(error, BrokenWorkerError) or (error and slots > 1):
            os._exit(1)  # Tune starts another, beside which no thread of this one may go on
        if error:
            raise error
    return {"ended": 1}


def _do_task(
    mailbox: Any, slot: str, place: Place, shares_gpu: bool, turns: threading.Semaphore
) -> bool:
    """A task is claimed only with a turn, which passes on as soon as its training has ended."""

    def ask(kind: str, *contents: Any) -> Any:
        return ray.get(mailbox.ask.remote((kind, slot, *contents)))

    with contextlib.ExitStack() as turn:
        turn.enter_context(turns)
        while isinstance(given := ask("claim", place), str):
            turn.close()
            time.sleep(PAUSES[given])
            turn.enter_context(turns)
        if given is None:
            return False
        from sweeps.execution import concluding, shipping, worker

        def conclude(trained: RunInputs) -> worker.Outcome:
            turn.close()
            return concluding.elsewhere(trained) if shares_gpu else worker.conclude(trained)

        inputs = ray.get(given[0])
        with shipping.unpacked(inputs.plugins):
            worker.carry_out(inputs._replace(trials=ray.get(inputs.trials)), place, ask, conclude)
    return True
