"""The launcher's side of a launch: handing out the runs that are missing."""

import functools
import random
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from sweeps.execution import shipping
from sweeps.execution.dispatch import Dispatcher
from sweeps.execution.display import Display
from sweeps.execution.executor import Executor
from sweeps.execution.rescoring import copy_twin, rescore
from sweeps.execution.work import Task, TimedWork, Work
from sweeps.planning.checks import checked_metric, remarks
from sweeps.planning.confirmation import yet_to_confirm
from sweeps.planning.plan import Planner
from sweeps.planning.planned import PlannedRun
from sweeps.planning.sweep_file import Settings, Sweep
from sweeps.store.holdings import Reuse, current_holdings, whole_plan
from sweeps.store.lookup import stored_model
from sweeps.store.recorder import Recorder
from sweeps.store.runs import Store
from xfads.support.errors import InputError, listing

WAIT_SECONDS = 2  # between looks at the runs that another launcher holds


class Driver:
    def __init__(
        self,
        sweeps: list[Sweep],
        planner: Planner,
        executor: Executor,
        reuse: Reuse | None = None,
        only: Sequence[str] = (),
        deadline: float | None = None,
        display: Display | None = None,
    ) -> None:
        """`only` names datasets, arms or methods. Other runs stay in the plan, and are not trained.

        So do those that cannot end by the `deadline`, which is a reading of time.monotonic.
        """
        self.sweeps, self.planner, self.executor = sweeps, planner, executor
        self.project, self.deadline, self.display = (
            sweeps[0].project,
            deadline,
            display or Display(),
        )
        # All of the planning comes first, so that bad input is refused before anything is made.
        planner.starts.stored_model = functools.partial(stored_model, self.project)
        self.searched = self.plan = self._plan()  # the second also has the runs that confirm
        self.only = only
        self.on_plan: Callable[[], object] = lambda: None  # called whenever the plan has grown
        if only:
            self._check_only()
        for run in (run for runs in self.plan for run in runs):
            shipping.pack(run.identity.files)  # now, so that a later edit changes none of the runs
        pairs = zip(sweeps, self.plan, strict=True)
        self.metrics = {sweep.name: checked_metric(planner, sweep, runs) for sweep, runs in pairs}
        self.store = Store(self.project)
        self.store.say = self.display.say
        self.recorder = Recorder(self.store)
        self.holdings = current_holdings(self.store, planner, self.plan, reuse or Reuse())
        self.dispatcher = Dispatcher(
            self.recorder, planner, self.display, self.holdings.needs_no_training
        )
        self._add_confirmations()

    def _add_confirmations(self) -> None:
        self.plan = [
            whole_plan(self.planner, self.holdings, sweep, runs, self.metrics[sweep.name])
            for sweep, runs in zip(self.sweeps, self.searched, strict=True)
        ]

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
                f"--only: no run has the dataset, arm or method '{unknown[0]}'. "
                f"There are {listing(names)}."
            )

    def _is_wanted(self, run: PlannedRun) -> bool:
        return not self.only or any(name in self.only for name in _names(run))

    def _wanted(self) -> list[PlannedRun]:
        return [run for runs in self.plan for run in runs if self._is_wanted(run)]

    def _missing(self) -> list[PlannedRun]:
        return self.holdings.missing(self._wanted())

    def look_again(self) -> None:
        before, reuse = [run.signature for runs in self.plan for run in runs], self.holdings.reuse
        if any(sweep.space for sweep in self.sweeps):
            self.searched = self._plan()
        self.holdings = current_holdings(self.store, self.planner, self.searched, reuse)
        self._add_confirmations()
        if before != [run.signature for runs in self.plan for run in runs]:
            self.on_plan()

    def train(self, on_interrupt: Callable[[], object]) -> None:
        """Train what is missing. After it, and in `on_interrupt`, `holdings` is current."""
        self.recorder.close_abandoned(self.holdings.runs)
        for sweep, runs in zip(self.sweeps, self.plan, strict=True):
            for line in remarks(self.planner, sweep, runs):
                self.display.say(line)
        for line in self.holdings.remarks(self._wanted()):
            self.display.note(line)
        self._rescore()  # before a study or a confirmation goes on from the scores
        cells, missing = self.planner.open_cells(self.sweeps), len(self._missing())
        cells = [cell for cell in cells if self._is_wanted(self.planner.run(*cell[:2]))]
        todo = missing + sum(lacking for *_, lacking in cells)
        for sweep, runs in zip(self.sweeps, self.plan, strict=True) if todo else ():
            todo += yet_to_confirm(self.planner, sweep, runs, self.metrics[sweep.name])
        done = len({run.signature for run in self._wanted()}) - missing
        left = "as many as the budget allows" if self.deadline else todo
        self.display.say(f"{done} runs are done already; {left} to train.")

        def save() -> None:
            self.store.patience, self.dispatcher.fatal = 0, KeyboardInterrupt()
            self.dispatcher.close()
            self.look_again()
            on_interrupt()

        if todo:
            for sweep in self.sweeps if self.store.location.database is None else ():
                self.store.try_artifacts(sweep.experiment)
            self.display.expect(0 if self.deadline else todo)
            first = [*self._missing(), *(self.planner.run(sweep, cell) for sweep, cell, _ in cells)]
            beating = self.recorder.claims.beating()
            with beating, self.executor.serving(self.dispatcher, first, save), self.display.bars:
                self._train(cells)

    def _rescore(self) -> None:
        seen: set[str] = set()
        if stale := self.holdings.to_rescore(self._wanted()):
            self.display.say(
                f"The metrics or the data's names have changed, so {len(stale)} stored runs are "
                "scored again."
            )
            for run, stored in stale:
                trials = self.planner.trials(run.dataset)
                while trials is not None and not rescore(run, stored, trials, self.recorder):
                    time.sleep(WAIT_SECONDS)
            self.look_again()
        # Again and again, since runs that confirm are planned only once their search is whole.
        while twins := [
            p for p in self.holdings.twins(self._wanted()) if p[0].signature not in seen
        ]:
            self.display.say(f"{len(twins)} runs have stored weights, and only need new metrics.")
            for run, twin in twins:
                seen.add(run.signature)
                if (trials := self.planner.trials(run.dataset)) is not None:
                    copy_twin(run, twin, trials, self.recorder)
            self.look_again()

    def _train(self, cells: list[tuple[Sweep, Settings, int]]) -> None:
        self._train_missing()
        for sweep, cell, _ in cells:
            (self._evolve if sweep.population else self._study)(sweep, cell)
            self.look_again()
        if cells:
            self._train_missing()

    def _run(self, work: Work, like: PlannedRun, least: float = 0) -> None:
        if work.wanted:
            self.executor.run(work, like, least)

    def _study(self, sweep: Sweep, cell: Settings) -> None:
        from sweeps.execution.study import Study

        study = Study(self.planner, sweep, cell, self.metrics[sweep.name], self.holdings)
        self._run(study, self.planner.run(sweep, cell))

    def _evolve(self, sweep: Sweep, cell: Settings) -> None:
        from sweeps.execution.population import Evolution

        name, least = self.planner.history(sweep, cell).path.stem, 0.0
        while (lock := self.recorder.claims.lock(name)) is None:
            self.display.note(f"Another launcher has the population of {sweep.name}.")
            time.sleep(WAIT_SECONDS)
        try:
            while self.planner.lacking(sweep, cell):
                work = Evolution(self.planner, sweep, cell, self.metrics[sweep.name], self.recorder)
                self._run(work, self.planner.run(sweep, cell), least)
                least = min(1.0, 2 * self.dispatcher.share)  # if it goes on, a member ran out
        finally:
            lock.release()

    def _train_missing(self) -> None:
        dispatcher, deadline = self.dispatcher, self.deadline
        while runs := [run for run in self._missing() if run.signature not in dispatcher.ended]:
            groups: dict[Any, list[PlannedRun]] = defaultdict(list)
            for run, needs in zip(runs, self.executor.needs(runs), strict=True):
                # A scheduler compares only the runs of its own sweep. Timings go last.
                groups[needs, run.stopping and run.sweep.name].append(run)
            for group in sorted(groups.values(), key=lambda runs: runs[0].sweep.measure != "fit"):
                tasks = [Task(run, self.metrics[run.sweep.name]) for run in group]
                work = TimedWork(tasks, deadline, self._has_result()) if deadline else Work(tasks)
                self._run(work, group[0])
            if not deadline:
                self._wait_for([run for run in runs if run.signature not in dispatcher.ended])
            self.look_again()
            if deadline:
                return

    def _has_result(self) -> bool:
        self.look_again()
        stored = (self.holdings.stored(run) for runs in self.plan for run in runs)
        return any(run and run.status == "finished" for run in stored)

    def _wait_for(self, runs: list[PlannedRun]) -> None:
        """Until one of them is free. The pauses differ, so that two that met do not meet again."""
        said = False
        while runs and not any(self.recorder.claims.is_free(run.signature) for run in runs):
            if not said:
                self.display.say(f"Waiting for {len(runs)} runs of another launcher.")
            said = True
            time.sleep(WAIT_SECONDS * (0.5 + random.SystemRandom().random()))


def _names(run: PlannedRun) -> list[str]:
    return [name for name in (run.dataset.name, run.config.model.method, run.arm) if name]
