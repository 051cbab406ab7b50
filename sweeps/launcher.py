"""Making a set of sweeps' runs exist."""

import time
from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sweeps import cluster
from sweeps.display import Display
from sweeps.plan import Job, Planner
from sweeps.recorder import Recorder
from sweeps.results import write_results
from sweeps.spec import Settings, Sweep
from sweeps.store import Run, Store

if TYPE_CHECKING:
    from sweeps.dispatch import Dispatcher

WAIT_SECONDS = 2  # between looks at the runs that another launcher holds


@dataclass
class Options:
    cluster: str | None = None  # an address, or None for a private Ray on this machine
    cpus: int | None = None  # of this machine
    gpus: float | None = None
    autoscaling: bool = False
    accept_older_source: bool = False
    retry_diverged: bool = False


class Ledger:
    """What the store holds for each job, as of one reading."""

    def __init__(self, store: Store | None, options: Options) -> None:
        self.options, self.runs = options, store.runs() if store else []
        self.by_signature = store.index("signature", self.runs) if store else {}
        older = store and options.accept_older_source
        self.by_recipe = store.index("recipe", self.runs) if store and older else {}

    def run(self, job: Job) -> Run | None:
        own, older = self.by_signature.get(job.signature), self.by_recipe.get(job.recipe)
        if older and older.status == "finished" and not (own and own.status == "finished"):
            return older
        return own

    def settles(self, job: Job, run: Run | None) -> bool:
        """Whether a run leaves nothing to do. A failure may have been bad luck, so it is retried.

        Divergence would only repeat. An early stop counts only in a sweep that stops runs early.
        """
        settled = {
            "finished": True,
            "diverged": not self.options.retry_diverged,
            "stopped": job.sweep.stopping is not None,
        }
        return run is not None and settled.get(run.status, False)

    def missing(self, jobs: list[Job]) -> list[Job]:
        # Where two sweeps share a run, the one that wants it trained in full decides.
        unique: dict[str, Job] = {}
        for job in jobs:
            if not self.settles(job, self.run(job)):
                held = unique.get(job.signature)
                if held is None or (held.sweep.stopping and not job.sweep.stopping):
                    unique[job.signature] = job
        return list(unique.values())


def open_studies(planner: Planner, sweeps: list[Sweep]) -> list[tuple[Sweep, Settings, int]]:
    """Optuna's studies that are still short of trials, with how many each lacks."""
    return [
        (sweep, cell, lacking)
        for sweep in sweeps
        for cell in planner.study_cells(sweep)
        if sweep.search and (lacking := sweep.search.trials - len(planner.proposals(sweep, cell)))
    ]


class Launcher:
    def __init__(self, sweeps: list[Sweep], planner: Planner, options: Options) -> None:
        self.sweeps, self.planner, self.options = sweeps, planner, options
        # All of the planning comes first, so that bad input is refused before anything is made.
        self.plan = self._plan()
        self.metrics = [planner.metric(sweep) for sweep in sweeps]
        self.store = Store()
        self.recorder, self.ledger = Recorder(self.store), Ledger(self.store, options)

    def _plan(self) -> list[list[Job]]:
        return [self.planner.jobs(sweep) for sweep in self.sweeps]

    def _missing(self) -> list[Job]:
        return self.ledger.missing([job for jobs in self.plan for job in jobs])

    def _look_again(self) -> None:
        if any(sweep.search for sweep in self.sweeps):
            self.plan = self._plan()
        self.ledger = Ledger(self.store, self.options)

    def launch(self) -> int:
        """Train what is missing and write each sweep's results. Returns how many runs failed."""
        self.recorder.close_abandoned(self.ledger.runs)
        todo = len(self._missing()) + sum(n for *_, n in open_studies(self.planner, self.sweeps))
        planned = len({job.signature for jobs in self.plan for job in jobs})
        print(
            f"{planned - len(self._missing())} runs are done already; {todo} to train.", flush=True
        )
        if todo:
            try:
                with cluster.connected(self.options.cluster, self.options.cpus):
                    self._train(Display(todo))
            except KeyboardInterrupt:
                self._look_again()
                self._write()
                print("Checkpoints are kept. Run the same command to go on.")
                raise
        return self._write()

    def _write(self) -> int:
        failed = 0
        for sweep, jobs, metric in zip(self.sweeps, self.plan, self.metrics, strict=True):
            statuses = write_results(sweep, metric, [(job, self.ledger.run(job)) for job in jobs])
            failed += statuses["failed"] + statuses["diverged"]
        return failed

    def _needs(self, job: Job) -> cluster.Needs:
        return cluster.needs(job, self.options.gpus, self.options.autoscaling)

    def _train(self, display: Display) -> None:
        from sweeps.dispatch import Dispatcher
        from sweeps.mailbox import serving
        from sweeps.tuning import run_study

        dispatcher = Dispatcher(self.recorder, self.planner, display, self.ledger.settles)
        studies = [
            (sweep, cell, self._needs(self.planner.job(sweep, cell)))
            for sweep, cell, _ in open_studies(self.planner, self.sweeps)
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
        from sweeps.tuning import run_jobs

        while jobs := [job for job in self._missing() if job.signature not in dispatcher.ended]:
            groups: dict[Any, list[Job]] = defaultdict(list)
            requests: dict[Any, cluster.Needs] = {}
            for job in jobs:
                sweep, settings = job.sweep, job.config.train
                if (key := (sweep.name, settings.threads, settings.device)) not in requests:
                    requests[key] = self._needs(job)
                # A scheduler compares only the runs of its own sweep. Timings go last.
                groups[sweep.measure, sweep.stopping and sweep.name, requests[key]].append(job)
            for (_, _, needs), group in sorted(groups.items(), key=lambda item: item[0][0]):
                run_jobs(dispatcher, mailbox, group, needs)
            if waiting := [job for job in jobs if job.signature not in dispatcher.ended]:
                dispatcher.display.say(f"Waiting for {len(waiting)} runs of another launcher.")
                while not all(map(self._is_free, waiting)):
                    time.sleep(WAIT_SECONDS)
            self._look_again()

    def _is_free(self, job: Job) -> bool:
        if lock := self.recorder.lock(job.signature):
            lock.release()
        return lock is not None
