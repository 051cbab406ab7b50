"""The launcher's answers to its trials, and what it knows of how each run ended."""

import threading
from collections.abc import Callable
from typing import Any

import ray

from sweeps.execution import shipping
from sweeps.execution.display import Display
from sweeps.execution.worker import RunInputs
from sweeps.planning import signature
from sweeps.planning.plan import PlannedRun, Planner
from sweeps.store.recorder import Claim, Recorder
from sweeps.store.runs import StoredRun
from xfads.support.errors import RunError


class Dispatcher:
    """Called from the mailbox's thread and from Tune's callbacks, so one lock guards it."""

    def __init__(
        self,
        recorder: Recorder,
        planner: Planner,
        display: Display,
        settles: Callable[[PlannedRun, StoredRun | None], bool],
    ) -> None:
        self.recorder, self.planner, self.display = recorder, planner, display
        self.settles = settles
        self.find_run: Callable[[str, dict[str, Any]], PlannedRun | None] = lambda *_: None
        self.metric = "valid/loss"
        self.ended: set[str] = set()  # signatures, however they ended
        self.fatal: Exception | None = None
        self._claims: dict[str, Claim] = {}
        self._datasets: dict[str, Any] = {}
        self._guard = threading.RLock()

    def answer(self, kind: str, trial_id: str, *contents: Any) -> Any:
        """None tells a trial to go no further."""
        with self._guard:
            try:
                if kind == "claim":
                    return None if self.fatal else self._claim(trial_id, *contents)
                claim = self._claims.get(trial_id)
                return claim and getattr(self, f"_{kind}")(trial_id, claim, *contents)
            except Exception as error:
                # Whatever went wrong, the trials must be answered, or they would wait for ever.
                self.fatal = self.fatal or error
                return None

    def _claim(
        self, trial_id: str, parameters: dict[str, Any]
    ) -> RunInputs | dict[str, float] | None:
        if trial_id not in self._claims:  # otherwise its worker died, and Tune restarted it
            if (run := self.find_run(trial_id, parameters)) is None:
                return None
            if (lock := self.recorder.lock(run.signature)) is None:
                return None
            try:
                # Another launcher may have done it since this one made its plan.
                earlier = self.recorder.store.find(run.signature)
                if earlier and (self.settles(run, earlier) or run.signature in self.ended):
                    self.ended.add(run.signature)
                    self.display.end(run, "reused")
                    return (
                        self._objective(earlier.metrics) if earlier.status == "finished" else None
                    )
                self._claims[trial_id] = self.recorder.begin(run, lock, earlier)
            finally:
                if trial_id not in self._claims:
                    lock.release()
            self.display.start(run)
        run = self._claims[trial_id].run
        if run.data_digest not in self._datasets:
            self._datasets[run.data_digest] = ray.put(self.planner.trials(run.dataset))
        trials, checkpoint = self._datasets[run.data_digest], self.recorder.checkpoint(run)
        stopping = run.sweep.stopping is not None
        source, files = signature.source_digest(run.source), shipping.pack(run.source)
        return RunInputs(run.config, trials, run.sweep.measure, source, files, checkpoint, stopping)

    def _note(self, _: str, claim: Claim, text: str) -> None:
        self.display.note(text)

    def _progress(self, _: str, claim: Claim, checkpoint: bytes, curves: list[Any]) -> bool:
        self.recorder.progress(claim, checkpoint, curves)
        if curves:
            self.display.progress(claim.run, curves[-1])
        return self.fatal is None

    def _finish(self, trial_id: str, claim: Claim, metrics: dict[str, float], *rest: Any) -> Any:
        self.recorder.finish(claim, metrics, *rest)
        self._release(trial_id)
        self.display.end(claim.run, "finished", metrics=metrics)
        return self._objective(metrics)

    def _end(self, trial_id: str, claim: Claim, status: str, reason: str) -> None:
        self.recorder.end(claim, status, reason)
        self._release(trial_id)
        self.display.end(claim.run, status, reason)

    def _release(self, trial_id: str) -> None:
        claim = self._claims.pop(trial_id)
        claim.lock.release()
        self.ended.add(claim.run.signature)

    def _objective(self, metrics: dict[str, float]) -> dict[str, float]:
        return {"objective": metrics[self.metric]} if self.metric in metrics else {}

    def close(self) -> bool:
        """Mark what is still open as interrupted. Returns whether anything was."""
        with self._guard:
            claims, self._claims = self._claims, {}
            for claim in claims.values():
                try:
                    self.recorder.end(claim, "interrupted", "")
                except RunError as error:  # the next launch closes it
                    self.fatal = self.fatal or error
                claim.lock.release()
            return bool(claims)

    def raise_fatal(self) -> None:
        if isinstance(self.fatal, RunError | OSError):
            raise RunError(
                f"{self.fatal}\nFinished runs and checkpoints are kept. Mend the cause, and run "
                "the same command to go on."
            )
        if self.fatal is not None:
            raise self.fatal
