"""Ending a GPU's runs in other processes of its node.

Scoring and drawing a run is seconds of Python. In the GPU's worker, that would hold the
interpreter's lock, for which the other runs would wait at every launch.
"""

import functools
import os
import threading

import ray
from ray.exceptions import RayTaskError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from sweeps.execution import shipping, worker
from sweeps.execution.messages import RunInputs
from xfads.support.errors import note, notes_to

RETRIES = 2  # where the process dies


def elsewhere(given: RunInputs) -> worker.Outcome:
    node = ray.get_runtime_context().get_node_id()
    # It reserves no core, or on a node whose cores are all reserved it would wait for ever.
    task = _conclude.options(scheduling_strategy=NodeAffinitySchedulingStrategy(node, soft=False))
    with _spare_cores(node):
        try:
            outcome, notes = ray.get(task.remote(given))
        except RayTaskError as error:
            error.cause.add_note(str(error))  # the traceback of the other process
            raise error.cause from None
    for text in notes:
        note(text)
    return outcome


@functools.cache
def _spare_cores(node: str) -> threading.Semaphore:
    """This GPU's share of them, but for the one that feeds it."""
    has = next(one["Resources"] for one in ray.nodes() if one["NodeID"] == node)
    return threading.Semaphore(max(1, int(has["CPU"] // has["GPU"]) - 1))


@ray.remote(num_cpus=0, max_retries=RETRIES)
def _conclude(given: RunInputs) -> tuple[worker.Outcome, list[str]]:
    os.environ["CUDA_VISIBLE_DEVICES"] = ""
    notes: list[str] = []
    with shipping.unpacked(given.plugins), notes_to(notes.append):
        return worker.conclude(given), notes
