"""What there is to do. A trial takes its task only once its worker has been found fit."""

import statistics
import time
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from sweeps.planning.planned import PlannedRun


class Task(NamedTuple):
    """A run, or else a part of one, which is not stored: up to `until`, from `checkpoint`."""

    run: PlannedRun
    metric: str
    until: int | None = None
    checkpoint: bytes | None = None


class Ending(NamedTuple):
    status: str  # a run's own, or "reused", or "put off" if it is left for later
    score: float | None = None
    checkpoint: bytes | None = None  # of a part


class Work:
    """Tasks that need the same resources. Those of a subclass may follow from earlier ones."""

    def __init__(self, tasks: Iterable[Task] = ()) -> None:
        self.waiting = deque(tasks)

    @property
    def wanted(self) -> int:
        """How many more trials it can use, now or soon. 0 means that it has no more to give."""
        return len(self.waiting)

    @property
    def expired(self) -> bool:
        """Whether the tasks under way are to be called off."""
        return False

    def take(self) -> Task | None:
        return self.waiting.popleft() if self.waiting else None

    def put_back(self, task: Task) -> None:
        self.waiting.appendleft(task)

    def ended(self, task: Task, ending: Ending) -> None:
        """Called once for each task that was taken and not put back."""


class TimedWork(Work):
    """As many tasks as end by a deadline, and at least one."""

    def __init__(self, tasks: Iterable[Task], deadline: float, has_result: bool) -> None:
        super().__init__(tasks)
        self.deadline, self.has_result = deadline, has_result
        self.began: dict[str, float] = {}
        self.seconds: list[float] = []

    @property
    def wanted(self) -> int:
        left = self.deadline - time.monotonic()
        in_time = left > statistics.median(self.seconds or [0]) * 0.7
        is_needed = not (self.began or self.has_result)
        return len(self.waiting) if in_time else min(len(self.waiting), is_needed)

    @property
    def expired(self) -> bool:
        return self.has_result and time.monotonic() > self.deadline

    def take(self) -> Task | None:
        if task := super().take() if self.wanted else None:
            self.began[task.run.signature] = time.monotonic()
        return task

    def put_back(self, task: Task) -> None:
        del self.began[task.run.signature]
        super().put_back(task)

    def ended(self, task: Task, ending: Ending) -> None:
        self.has_result |= ending.score is not None
        began = self.began.pop(task.run.signature)
        if ending.status == "finished":
            self.seconds.append(time.monotonic() - began)
