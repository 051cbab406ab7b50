"""Doing the work through Ray Tune, on a private Ray or on a cluster."""

import contextlib
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sweeps.execution import cluster
from sweeps.execution.dispatch import Dispatcher
from sweeps.execution.interruption import saving_on_interrupt
from sweeps.execution.messages import RunInputs
from sweeps.execution.work import Work
from sweeps.planning.planned import PlannedRun
from xfads.support.errors import listing


@dataclass
class RayExecutor:
    """Ray is imported only once there is work, and `cluster.prepare` must come before that."""

    address: str | None = None  # None for a private Ray on this machine
    cpus: int | None = None  # of this machine
    gpus: float | None = None
    autoscaling: bool = False
    give_up: Callable[[], None] = lambda: None  # if Ray cannot be shut down after an interrupt
    expected: Sequence[str] = ()  # the nodes that should be in the cluster

    @contextlib.contextmanager
    def serving(
        self, dispatcher: Dispatcher, runs: list[PlannedRun], save: Callable[[], None]
    ) -> Iterator[None]:
        from sweeps.execution.health import inspected_gpus
        from sweeps.execution.mailbox import serving
        from sweeps.execution.needs import Capacity

        self.dispatcher, self._datasets = dispatcher, dict[str, Any]()
        dispatcher.deliver = self._deliver
        with contextlib.ExitStack() as stack:
            stack.enter_context(saving_on_interrupt(save, self.give_up))
            stack.enter_context(cluster.connected(self.address, self.cpus))
            if absent := cluster.absent_nodes(self.expected):
                dispatcher.display.say(
                    f"These nodes never joined the cluster: {listing(absent)}. The sweep goes on "
                    f"with {len(self.expected) - len(absent)} of {len(self.expected)}, and will "
                    "use them if they come. See what `ray start` printed there."
                )
            may_use = self.gpus != 0 and any(run.config.train.device != "cpu" for run in runs)
            inspected = stack.enter_context(inspected_gpus()) if may_use else []
            for place in (place for place in inspected if place.problem):
                dispatcher.set_aside(place)
            self.capacity = Capacity(dispatcher.planner, inspected, self.gpus, self.autoscaling)
            if not any(needs.gpus for needs in self.capacity.needs(runs, {})) and inspected:
                dispatcher.display.say("These runs train on CPUs.")
            self.mailbox = stack.enter_context(serving(dispatcher.answer))
            stack.callback(dispatcher.close)
            yield

    def _deliver(self, given: RunInputs) -> list[Any]:
        import ray

        if given.trials.digest not in self._datasets:
            self._datasets[given.trials.digest] = ray.put(given.trials)
        # By reference, or the mailbox would import the whole library to pass it on.
        return [ray.put(given._replace(trials=self._datasets[given.trials.digest]))]

    def needs(self, runs: list[PlannedRun]) -> list[Hashable]:
        return [*self.capacity.needs(runs, self.dispatcher.larger)]

    def run(self, work: Work, like: PlannedRun, share: float = 0) -> None:
        from sweeps.execution.tuning import run_work

        least = max(share, self.dispatcher.larger.get(like.signature, 0))
        (needs,) = self.capacity.needs([like], {like.signature: least})
        run_work(self.dispatcher, self.mailbox, work, needs, like.stopping)
