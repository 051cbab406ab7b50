"""The launcher's side of a launch: handing out the runs that are missing."""

import contextlib
import random
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sweeps.execution import cluster, shipping
from sweeps.execution.display import Display
from sweeps.execution.interruption import saving_on_interrupt
from sweeps.execution.work import Task, TimedWork, Work
from sweeps.planning.plan import PlannedRun, Planner
from sweeps.planning.sweep_file import Settings, Sweep
from sweeps.store.ledger import Ledger, Reuse
from sweeps.store.recorder import Recorder
from sweeps.store.runs import Store
from xfads.support.errors import InputError, listing

if TYPE_CHECKING:
    from sweeps.execution.dispatch import Dispatcher
    from sweeps.execution.needs import Capacity

WAIT_SECONDS = 2  # between looks at the runs that another launcher holds


@dataclass
class Resources:
    cluster: str | None = None  # an address, or None for a private Ray on this machine
    cpus: int | None = None  # of this machine
    gpus: float | None = None
    autoscaling: bool = False
    deadline: float | None = None  # by time.monotonic; runs that cannot end by then are left


class Driver:
    dispatcher: "Dispatcher"
    capacity: "Capacity"
    mailbox: Any

    def __init__(
        self,
        sweeps: list[Sweep],
        planner: Planner,
        resources: Resources,
        reuse: Reuse,
        only: Sequence[str] = (),
    ) -> None:
        """`only` names datasets or methods. Other runs stay in the plan, and are not trained."""
        self.sweeps, self.planner, self.resources = sweeps, planner, resources
        # All of the planning comes first, so that bad input is refused before anything is made.
        self.plan, self.only = self._plan(), only
        if only:
            self._check_only()
        for run in (run for runs in self.plan for run in runs):
            shipping.pack(run.source)  # now, so that a later edit changes none of the runs
        pairs = zip(sweeps, self.plan, strict=True)
        self.metrics = {sweep.name: planner.metric(sweep, runs) for sweep, runs in pairs}
        self.store = Store()
        self.recorder, self.ledger = Recorder(self.store), Ledger(self.store, self.planner, reuse)

    def _plan(self) -> list[list[PlannedRun]]:
        return [self.planner.runs(sweep) for sweep in self.sweeps]

    def _check_only(self) -> None:
        runs = [run for runs in self.plan for run in runs]
        runs += [
            self.planner.run(s, c) for s in self.sweeps for c in self.planner.adaptive_cells(s)
        ]
        names = sorted({name for run in runs for name in _names(run)})
        if unknown := [name for name in self.only if name not in names]:
            raise InputError(
                f"--only: no run has the dataset or method '{unknown[0]}'. "
                f"There are {listing(names)}."
            )

    def _is_wanted(self, run: PlannedRun) -> bool:
        return not self.only or any(name in self.only for name in _names(run))

    def _wanted(self) -> list[PlannedRun]:
        return [run for runs in self.plan for run in runs if self._is_wanted(run)]

    def _missing(self) -> list[PlannedRun]:
        return self.ledger.missing(self._wanted())

    def look_again(self) -> None:
        if any(sweep.space for sweep in self.sweeps):
            self.plan = self._plan()
        self.ledger = Ledger(self.store, self.planner, self.ledger.reuse)

    def train(self, on_interrupt: Callable[[], object]) -> None:
        """Train what is missing. Then, and for `on_interrupt`, `plan` and `ledger` are current."""
        self.recorder.close_abandoned(self.ledger.runs)
        for line in dict.fromkeys(x for s in self.sweeps for x in self.planner.shortfalls(s)):
            print(line)
        cells, missing = self.planner.open_cells(self.sweeps), len(self._missing())
        cells = [cell for cell in cells if self._is_wanted(self.planner.run(*cell[:2]))]
        todo = missing + sum(lacking for *_, lacking in cells)
        done = len({run.signature for run in self._wanted()}) - missing
        left = "as many as the budget allows" if self.resources.deadline else todo
        print(f"{done} runs are done already; {left} to train.", flush=True)

        def save() -> None:
            self.store.patience = 0
            if dispatcher := getattr(self, "dispatcher", None):
                dispatcher.fatal = KeyboardInterrupt()
                dispatcher.close()
            self.look_again()
            on_interrupt()

        if todo:
            address, cpus = self.resources.cluster, self.resources.cpus
            with saving_on_interrupt(save), cluster.connected(address, cpus):
                self._train(Display(0 if self.resources.deadline else todo), cells)

    def _train(self, display: Display, cells: list[tuple[Sweep, Settings, int]]) -> None:
        from sweeps.execution.dispatch import Dispatcher
        from sweeps.execution.health import inspected_gpus
        from sweeps.execution.mailbox import serving
        from sweeps.execution.needs import Capacity

        self.dispatcher = Dispatcher(self.recorder, self.planner, display, self.ledger.settles)
        first = [*self._missing(), *(self.planner.run(sweep, cell) for sweep, cell, _ in cells)]
        gpus = self.resources.gpus
        with contextlib.ExitStack() as stack:
            may_use = gpus != 0 and any(run.config.train.device != "cpu" for run in first)
            inspected = stack.enter_context(inspected_gpus()) if may_use else []
            for place in (place for place in inspected if place.problem):
                self.dispatcher.set_aside(place)
            self.capacity = Capacity(self.planner, inspected, gpus, self.resources.autoscaling)
            if not any(needs.gpus for needs in self.capacity.needs(first, {})) and inspected:
                display.say("These runs train on CPUs.")
            stack.enter_context(display.bars)
            stack.enter_context(self.recorder.claims.beating())
            self.mailbox = stack.enter_context(serving(self.dispatcher.answer))
            stack.callback(self.dispatcher.close)
            self._train_missing()
            for sweep, cell, _ in cells:
                (self._evolve if sweep.population else self._study)(sweep, cell)
                self.look_again()
            if cells:
                self._train_missing()

    def _run(self, work: Work, like: PlannedRun, least: float = 0) -> None:
        """`like` stands for the work's runs."""
        from sweeps.execution.tuning import run_work

        (needs,) = self.capacity.needs([like], {like.signature: least})
        if work.wanted:
            run_work(self.dispatcher, self.mailbox, work, needs, like.sweep.stopping)

    def _study(self, sweep: Sweep, cell: Settings) -> None:
        from sweeps.execution.study import Study

        study = Study(self.planner, sweep, cell, self.metrics[sweep.name], self.ledger.by_signature)
        self._run(study, self.planner.run(sweep, cell))

    def _evolve(self, sweep: Sweep, cell: Settings) -> None:
        from sweeps.execution.population import Evolution

        name, least = self.planner.history(sweep, cell).path.stem, 0.0
        while (lock := self.recorder.claims.lock(name)) is None:
            self.dispatcher.display.note(f"Another launcher has the population of {sweep.name}.")
            time.sleep(WAIT_SECONDS)
        try:
            while self.planner.lacking(sweep, cell):
                work = Evolution(self.planner, sweep, cell, self.metrics[sweep.name], self.recorder)
                self._run(work, self.planner.run(sweep, cell), least)
                least = min(1.0, 2 * self.dispatcher.share)  # if it goes on, a member ran out
        finally:
            lock.release()

    def _train_missing(self) -> None:
        dispatcher, deadline = self.dispatcher, self.resources.deadline
        while runs := [run for run in self._missing() if run.signature not in dispatcher.ended]:
            groups: dict[Any, list[PlannedRun]] = defaultdict(list)
            for run, needs in zip(runs, self.capacity.needs(runs, dispatcher.larger), strict=True):
                # A scheduler compares only the runs of its own sweep. Timings go last.
                groups[needs, run.sweep.stopping and run.sweep.name].append(run)
            for (needs, _), group in sorted(groups.items(), key=lambda item: item[0][0].alone):
                tasks = [Task(run, self.metrics[run.sweep.name]) for run in group]
                work = TimedWork(tasks, deadline, self._has_result()) if deadline else Work(tasks)
                self._run(work, group[0], needs.gpus)
            if not deadline:
                self._wait_for([run for run in runs if run.signature not in dispatcher.ended])
            self.look_again()
            if deadline:
                return

    def _has_result(self) -> bool:
        self.look_again()
        stored = (self.ledger.stored(run) for runs in self.plan for run in runs)
        return any(run and run.status == "finished" for run in stored)

    def _wait_for(self, runs: list[PlannedRun]) -> None:
        """Until one of them is free. The pauses differ, so that two that met do not meet again."""
        said = False
        while runs and not any(self.recorder.claims.is_free(run.signature) for run in runs):
            if not said:
                self.dispatcher.display.say(f"Waiting for {len(runs)} runs of another launcher.")
            said = True
            time.sleep(WAIT_SECONDS * (0.5 + random.SystemRandom().random()))


def _names(run: PlannedRun) -> tuple[str, str]:
    return run.dataset.name, run.config.model.method
