"""The launcher's answers to its workers' slots, and what it knows of how each run ended."""

import threading
from collections.abc import Callable
from typing import Any, cast

from sweeps.execution import shipping
from sweeps.execution.display import Display
from sweeps.execution.messages import PULSE_SECONDS, SET_ASIDE, WAIT, Pace, Place, RunInputs
from sweeps.execution.work import Ending, Task, Work
from sweeps.planning.plan import Planner
from sweeps.planning.planned import PlannedRun
from sweeps.planning.search import Stopping
from sweeps.store.recorder import Claim, Recorder
from sweeps.store.runs import StoredRun
from xfads.config import ResolvedConfig
from xfads.provenance.identity import plugin_hashes
from xfads.storage.warm_start import first_checkpoint
from xfads.support.errors import RunError, notes_to

PULSES_A_SECOND = 5  # at most, from all runs together, since each costs the store two calls


class Dispatcher:
    """Called from the mailbox's thread and from Tune's callbacks, so one lock guards it."""

    def __init__(
        self,
        recorder: Recorder,
        planner: Planner,
        display: Display,
        needs_no_training: Callable[[PlannedRun, StoredRun | None], bool],
    ) -> None:
        self.recorder, self.planner, self.display = recorder, planner, display
        self.needs_no_training = needs_no_training
        self.work, self.share = Work(), 0.0
        self.deliver: Callable[[RunInputs], Any] = lambda inputs: inputs  # as a worker gets them
        self.ended: set[str] = set()  # signatures, however they ended
        self.larger: dict[str, float] = {}  # the shares of a GPU for runs that outgrew theirs
        self.aside: dict[str, str] = {}  # the problem of each node and GPU that gets no work
        self.parked: set[str] = set()  # the slots that wait in those places
        self.tasks: dict[str, Task] = {}  # by slot
        self.fatal: BaseException | None = None
        self._claims: dict[str, Claim] = {}
        self._suspects: dict[str, set[str]] = {}  # by GPU, the runs that met each of its errors
        self._stops: Callable[[str, str, float, float], bool] = lambda *_: False
        self._guard = threading.RLock()

    def start(self, work: Work, share: float, stopping: Stopping | None = None) -> None:
        with self._guard:
            self.work, self.share, self.parked = work, share, set()
            if stopping:
                from sweeps.execution.stopping import AmongPeers

                self._stops = AmongPeers(stopping).stops

    @property
    def is_done(self) -> bool:
        # In the middle of an answer, a task may be neither waiting nor given out.
        if not self._guard.acquire(timeout=0.05):
            return False
        try:
            return (
                self.fatal is not None or self.work.expired or not (self.tasks or self.work.wanted)
            )
        finally:
            self._guard.release()

    def answer(self, kind: str, slot: str, *contents: Any) -> Any:
        """None tells a slot to go no further."""
        with self._guard:
            try:
                if kind == "claim":
                    return None if self.is_done else self._claim(slot, *contents)
                task = self.tasks.get(slot)
                return task and getattr(self, f"_{kind}")(slot, task, *contents)
            except Exception as error:
                # Whatever went wrong, the workers must be answered, or they would wait for ever.
                self.fatal = self.fatal or error
                return None

    def set_aside(self, place: Place) -> None:
        if place.name not in self.aside:
            self.aside[place.name] = place.problem
            self.display.say(f"{place.name} is set aside: {place.problem.rstrip('.')}.")

    def _claim(self, slot: str, place: Place) -> Any:
        if place.problem or place.name in self.aside:
            self.set_aside(place)
            self.parked.add(slot)
            if slot in self.tasks:  # its worker died, and Tune restarted it here
                self.work.put_back(self._give_up(slot))
            return SET_ASIDE
        self.parked.discard(slot)
        while slot not in self.tasks:
            if (task := self.work.take()) is None:
                return WAIT if self.work.wanted else None
            if task.until is not None or self._open(slot, task, place):
                self.tasks[slot] = task
        return self.deliver(self._inputs(self.tasks[slot]))

    def _open(self, slot: str, task: Task, place: Place) -> bool:
        """Begin its run in the store, unless another launcher has done it or is doing it."""
        run, store = task.run, self.recorder.store
        if (lock := self.recorder.claims.lock(run.signature)) is None:
            self.work.ended(task, Ending("put off"))
            return False
        try:
            attempts = store.runs(run.signature)
            earlier = store.index(runs=attempts).get(run.signature)
            if earlier and (self.needs_no_training(run, earlier) or run.signature in self.ended):
                self.ended.add(run.signature)
                self.display.end(run, "reused")
                score = earlier.metrics.get(task.metric) if earlier.status == "finished" else None
                self.work.ended(task, Ending("reused", score))
            elif claim := self.recorder.begin(run, lock, attempts, place.name):
                self._claims[slot] = claim
                self.display.start(run)
            else:
                self.work.ended(task, Ending("put off"))
        finally:
            if slot not in self._claims:
                lock.release()
        return slot in self._claims

    def _inputs(self, task: Task) -> RunInputs:
        run, stopping = task.run, task.run.stopping
        trials, start = self.planner.trials(run.dataset), None
        if run.config.train.init_from and trials is not None:
            with notes_to(lambda text: None):  # which the plan has given already
                start = first_checkpoint(run.config, trials).to_bytes()
        return RunInputs(
            cast(ResolvedConfig, run.config),
            trials,
            run.sweep.measure,
            plugin_hashes(run.identity.files),
            shipping.pack(run.identity.files),
            self.recorder.checkpoint(run) if task.until is None else task.checkpoint,
            start,
            task.metric,
            stopping.rungs() if stopping else [],
            task.until,
        )

    def _note(self, slot: str, task: Task, text: str) -> None:
        self.display.note(text)

    def _pulse(self, slot: str, task: Task, text: str, pace: Pace) -> float | None:
        """The seconds until the next."""
        if claim := self._claims.get(slot):
            if self._is_withdrawn(slot, task):
                return None
            self.recorder.pulse(claim, text, pace.tags())
        return max(PULSE_SECONDS, len(self.tasks) / PULSES_A_SECOND)

    def _is_withdrawn(self, slot: str, task: Task) -> bool:
        """Whether somebody has cancelled or deleted its run, which then ends here."""
        how = self.recorder.store.withdrawn(self._claims[slot].run_id)
        if how == "deleted":
            self.recorder.forget(task.run)
        if how:
            self._end(slot, task, "cancelled", f"It was {how} while it ran.")
        return bool(how)

    def _progress(self, slot: str, task: Task, checkpoint: bytes, curves: list[Any]) -> bool:
        if claim := self._claims.get(slot):
            self.recorder.progress(claim, checkpoint, curves)
            if curves:
                self.display.progress(task.run, curves[-1])
        return not self.is_done

    def _rung(self, slot: str, task: Task, percent: float, score: float) -> bool:
        """Whether it goes on."""
        run = task.run
        if self._stops(
            run.signature, f"{run.data_digest} {run.config.model.method} {run.arm}", percent, score
        ):
            self._end(slot, task, "stopped", f"ASHA stopped it at {percent:.0f}% of its epochs.")
        return slot in self.tasks

    def _part(self, slot: str, task: Task, checkpoint: bytes, score: float) -> None:
        self.display.note_round(task.run, task.until)
        self._close(slot, Ending("finished", score, checkpoint))

    def _finish(
        self,
        slot: str,
        task: Task,
        metrics: dict[str, float],
        files: dict[str, bytes],
        made_with: Any,
    ) -> None:
        if self._is_withdrawn(slot, task):
            return
        code = shipping.pack(task.run.identity.files)
        self.recorder.finish(self._claims[slot], metrics, files, made_with, code)
        self.display.end(task.run, "finished", metrics=metrics)
        self._close(slot, Ending("finished", metrics.get(task.metric)))

    def _end(self, slot: str, task: Task, status: str, reason: str) -> None:
        if claim := self._claims.get(slot):
            self.recorder.end(claim, status, reason)
            self.display.end(task.run, status, reason)
        else:
            self.display.say(
                f"{status} in its round {task.run.sweep.name}: {task.run.name} ({reason})"
            )
        self._close(slot, Ending(status))

    def _outgrown(self, slot: str, task: Task, reason: str) -> None:
        if not 0 < self.share < 1:
            self._end(slot, task, "failed", reason)
            return
        share = min(1.0, 2 * self.share)
        self.display.say(f"{task.run.name} ran out of memory, and will get {share:g} of a GPU.")
        self._put_off(slot, task, share)

    def _suspect(self, slot: str, task: Task) -> None:
        """Its worker keeps dying, and which of the runs in it is the cause cannot be told."""
        self.display.say(f"{task.run.name} was in a worker that broke, and will get its own.")
        self._put_off(slot, task, 1.0)

    def _put_off(self, slot: str, task: Task, share: float) -> None:
        self.larger[task.run.signature] = share
        self.work.ended(self._give_up(slot), Ending("put off"))

    def _fault(self, slot: str, task: Task, place: Place) -> None:
        """A CUDA error reaches all runs in the process. The GPU is at fault if no one run is."""
        trial = slot.partition("/")[0]
        beside = {name: one for name, one in self.tasks.items() if name.partition("/")[0] == trial}
        present = {one.run.signature for one in beside.values()}
        self._suspects[place.name] = self._suspects.get(place.name, present) & present
        if not self._suspects[place.name]:
            self.set_aside(place)
        elif len(beside) > 1:
            for name, one in beside.items():
                self._suspect(name, one)

    def _close(self, slot: str, ending: Ending) -> None:
        task = self.tasks.pop(slot)
        if claim := self._claims.pop(slot, None):
            claim.lock.release()
            self.ended.add(task.run.signature)
        self.work.ended(task, ending)

    def _give_up(self, slot: str) -> Task:
        """Its run is left as interrupted, to go on from its checkpoint."""
        task = self.tasks.pop(slot)
        if claim := self._claims.pop(slot, None):
            self.display.drop(task.run)
            try:
                self.recorder.end(claim, "interrupted", "")
            finally:
                claim.lock.release()
        return task

    def close(self) -> None:
        """Give up what is still under way. An outage is no longer waited through."""
        store = self.recorder.store
        patience, store.patience = store.patience, 0
        with self._guard:
            self.work = Work()
            for slot in list(self.tasks):
                try:
                    self._give_up(slot)
                except RunError as error:  # the next launch closes it
                    self.fatal = self.fatal or error
        store.patience = 0 if self.fatal else patience

    def raise_fatal(self) -> None:
        if isinstance(self.fatal, RunError | OSError):
            raise RunError(
                f"{self.fatal}\nFinished runs and checkpoints are kept. Mend the cause, and run "
                "the same command to go on."
            )
        if self.fatal is not None:
            raise self.fatal
