"""What carries out a launch's work: Ray Tune, or this process by itself."""

from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from typing import Protocol

from sweeps.execution.dispatch import Dispatcher
from sweeps.execution.work import Work
from sweeps.planning.planned import PlannedRun


class Executor(Protocol):
    def serving(
        self, dispatcher: Dispatcher, runs: list[PlannedRun], save: Callable[[], None]
    ) -> AbstractContextManager[None]:
        """Ready for runs like these. At a Ctrl-C it calls `save`, and raises KeyboardInterrupt."""

    def needs(self, runs: list[PlannedRun]) -> list[Hashable]:
        """A value for each. Runs with equal ones can be part of one `Work`."""

    def run(self, work: Work, like: PlannedRun, share: float = 0) -> None:
        """Do all of it. `like` stands for its runs, which get at least that share of a GPU."""
