"""The launcher's side of a launch: handing out the runs that are missing."""

import time
from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sweeps.execution import cluster, shipping
from sweeps.execution.display import Display
from sweeps.planning.plan import PlannedRun, Planner
from sweeps.planning.sweep_file import Sweep
from sweeps.store.ledger import Ledger, Reuse
from sweeps.store.recorder import Recorder
from sweeps.store.runs import Store

if TYPE_CHECKING:
    from sweeps.execution.dispatch import Dispatcher

WAIT_SECONDS = 2  # between looks at the runs that another launcher holds


@dataclass
class Resources:
    cluster: str | None = None  # an address, or None for a private Ray on this machine
    cpus: int | None = None  # of this machine
    gpus: float | None = None
    autoscaling: bool = False


class Driver:
    def __init__(
        self, sweeps: list[Sweep], planner: Planner, resources: Resources, reuse: Reuse
    ) -> None:
        self.sweeps, self.planner, self.resources = sweeps, planner, resources
        # All of the planning comes first, so that bad input is refused before anything is made.
        self.plan = self._plan()
        for run in (run for runs in self.plan for run in runs):
            shipping.pack(run.source)  # now, so that a later edit changes none of the runs
        self.metrics = [planner.metric(sweep) for sweep in sweeps]
        self.store = Store()
        self.recorder, self.ledger = Recorder(self.store), Ledger(self.store, self.planner, reuse)

    def _plan(self) -> list[list[PlannedRun]]:
        return [self.planner.runs(sweep) for sweep in self.sweeps]

    def _missing(self) -> list[PlannedRun]:
        return self.ledger.missing([run for runs in self.plan for run in runs])

    def _look_again(self) -> None:
        if any(sweep.search for sweep in self.sweeps):
            self.plan = self._plan()
        self.ledger = Ledger(self.store, self.planner, self.ledger.reuse)

    def train(self) -> None:
        """Train what is missing. After that, or a Ctrl-C, `plan` and `ledger` are up to date."""
        self.recorder.close_abandoned(self.ledger.runs)
        todo = len(self._missing()) + sum(n for *_, n in self.planner.open_studies(self.sweeps))
        planned = len({run.signature for runs in self.plan for run in runs})
        print(
            f"{planned - len(self._missing())} runs are done already; {todo} to train.", flush=True
        )
        if todo:
            try:
                with cluster.connected(self.resources.cluster, self.resources.cpus):
                    self._train(Display(todo))
            except KeyboardInterrupt:
                self._look_again()
                raise

    def _needs(self, run: PlannedRun) -> cluster.Needs:
        return cluster.needs(run, self.resources.gpus, self.resources.autoscaling)

    def _train(self, display: Display) -> None:
        from sweeps.execution.dispatch import Dispatcher
        from sweeps.execution.mailbox import serving
        from sweeps.execution.tuning import run_study

        dispatcher = Dispatcher(self.recorder, self.planner, display, self.ledger.settles)
        studies = [
            (sweep, cell, self._needs(self.planner.run(sweep, cell)))
            for sweep, cell, _ in self.planner.open_studies(self.sweeps)
        ]
        with display.bars, serving(dispatcher.answer) as mailbox:
            try:
                self._train_missing(dispatcher, mailbox)
                for sweep, cell, needs in studies:
                    run_study(dispatcher, mailbox, sweep, cell, needs, self.ledger.by_signature)
                    self._look_again()
                self._train_missing(dispatcher, mailbox)
            finally:
                dispatcher.close()

    def _train_missing(self, dispatcher: "Dispatcher", mailbox: Any) -> None:
        from sweeps.execution.tuning import train_runs

        while runs := [run for run in self._missing() if run.signature not in dispatcher.ended]:
            groups: dict[Any, list[PlannedRun]] = defaultdict(list)
            requests: dict[Any, cluster.Needs] = {}
            for run in runs:
                sweep, settings = run.sweep, run.config.train
                if (key := (sweep.name, settings.threads, settings.device)) not in requests:
                    requests[key] = self._needs(run)
                # A scheduler compares only the runs of its own sweep. Timings go last.
                groups[sweep.measure, sweep.stopping and sweep.name, requests[key]].append(run)
            for (_, _, needs), group in sorted(groups.items(), key=lambda item: item[0][0]):
                train_runs(dispatcher, mailbox, group, needs)
            if waiting := [run for run in runs if run.signature not in dispatcher.ended]:
                dispatcher.display.say(f"Waiting for {len(waiting)} runs of another launcher.")
                while not all(map(self._is_free, waiting)):
                    time.sleep(WAIT_SECONDS)
            self._look_again()

    def _is_free(self, run: PlannedRun) -> bool:
        if lock := self.recorder.lock(run.signature):
            lock.release()
        return lock is not None
