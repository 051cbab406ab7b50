"""Doing the work in this process, one run after another. No Ray is started."""

import copy
import socket
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from sweeps.execution.dispatch import Dispatcher
from sweeps.execution.messages import Place, RunInputs
from sweeps.execution.work import Work
from sweeps.planning.planned import PlannedRun
from xfads.support.errors import RunError

SLOT = "serial"


class SerialExecutor:
    def __init__(self, use_gpu: bool = True) -> None:
        self.use_gpu = use_gpu

    @contextmanager
    def serving(
        self, dispatcher: Dispatcher, runs: list[PlannedRun], save: Callable[[], None]
    ) -> Iterator[None]:
        self.dispatcher = dispatcher
        try:
            yield
        except KeyboardInterrupt:
            save()
            raise
        finally:
            dispatcher.close()

    def needs(self, runs: list[PlannedRun]) -> list[Hashable]:
        return [run.sweep.measure for run in runs]

    def run(self, work: Work, like: PlannedRun, share: float = 0) -> None:
        from sweeps.execution.worker import carry_out  # a launcher that trains nothing skips this

        dispatcher, place = self.dispatcher, Place(socket.gethostname())

        def ask(kind: str, *contents: Any) -> Any:
            return dispatcher.answer(kind, SLOT, *contents)

        dispatcher.start(work, 1, like.stopping)
        while isinstance(given := ask("claim", place), RunInputs):
            if not self.use_gpu:
                given = given._replace(config=copy.deepcopy(given.config))
                given.config.train.device = "cpu"
            carry_out(given, place, ask)
        done = dispatcher.is_done
        dispatcher.close()
        dispatcher.raise_fatal()
        if not done:
            raise RunError("The work waits for a run that nothing is training.")
