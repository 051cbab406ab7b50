"""The launcher's side of a run: its claim, its checkpoint and its record in MLflow."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock

from sweeps.planning.plan import PlannedRun
from sweeps.planning.sweep_file import FOLD
from sweeps.store import provenance
from sweeps.store.claims import Claims
from sweeps.store.environment import environment_files
from sweeps.store.location import NEEDED, SIZES
from sweeps.store.runs import (
    MODEL,
    RECORD,
    RECORD_FORMAT,
    SCORED_BY,
    SCORES,
    TASK,
    WITHDRAWN,
    Store,
    StoredRun,
)
from xfads.config import nested
from xfads.provenance.hashing import digest
from xfads.provenance.identity import SCORED
from xfads.support.files import write_file
from xfads.support.migrations import VERSIONS

# Curves have keys of their own, so that `valid/loss` in MLflow is the kept model's and not the
# last epoch's.
CURVES = {
    "train/loss": "train/loss",
    "valid/loss": "curve/valid_loss",
    "valid/score": "curve/valid_score",
    "valid/gap_loss": "curve/valid_gap_loss",
}
SILENT = "Its launcher fell silent, and another took over its signature."


@dataclass
class Claim:
    """A run that this launcher is training."""

    run: PlannedRun
    run_id: str
    lock: FileLock
    logged: dict[str, int] = field(default_factory=dict)  # the last step of each metric in MLflow


class Recorder:
    def __init__(self, store: Store) -> None:
        self.store, self.state, self.claims = store, store.location.state, Claims(store)

    def close_abandoned(self, runs: list[StoredRun]) -> None:
        """End the runs that a dead launcher of this folder left RUNNING."""
        for identity in {run.tags["signature"] for run in runs if run.status == "running"}:
            if lock := self.claims.lock(identity):
                try:
                    for run in self.store.runs(identity):
                        if run.status == "running" and not self.claims.foreign(run):
                            self.store.set_status(
                                run.id, "interrupted", self.claims.release(run.id)
                            )
                finally:
                    lock.release()

    def begin(self, run: PlannedRun, lock: FileLock, earlier: list[StoredRun]) -> Claim | None:
        """Open the run, or reopen an attempt that has a checkpoint. None if it is another's.

        The claim is made first and the store read afterwards, so of two launchers that come at
        once, at least one sees the other. A run that another may still hold is never removed.
        """
        if self.claims.held_elsewhere(earlier):
            return None
        ended = [stored for stored in earlier if not self.claims.foreign(stored)]
        tags = provenance.git_state() | self.claims.tags()
        if reopened := bool(ended) and self._checkpoint(run).exists():
            last = ended.pop()
            claim = Claim(run, last.id, lock)
            claim.logged = {key: max(self.store.curve(last.id, key)) for key in last.metrics}
            self.store.set_status(last.id, "running", tags)
        else:
            claim = Claim(run, self._create(run, tags), lock)
        now = self.store.runs(run.signature) if self.claims.shared else earlier
        finished = [{s.id for s in runs if s.status == "finished"} for runs in (earlier, now)]
        if self.claims.held_elsewhere(now) or finished[1] - finished[0]:
            self._withdraw(claim, reopened, now)
            return None
        self.claims.hold(claim.run_id)
        for stored in now:
            if self.claims.foreign(stored):
                if stored.status == "running" and stored.id != claim.run_id:
                    self.store.set_status(stored.id, "interrupted", {"reason": SILENT})
            elif stored.id in {attempt.id for attempt in ended} and not reopened:
                self.store.discard(stored.id)  # it left nothing to go on from
        return claim

    def _withdraw(self, claim: Claim, reopened: bool, now: list[StoredRun]) -> None:
        tags = self.claims.release(claim.run_id)
        if any(stored.id == claim.run_id and self.claims.foreign(stored) for stored in now):
            self.store.tag(claim.run_id, self.claims.key, "")
        elif reopened:
            self.store.set_status(claim.run_id, "interrupted", tags)
        else:
            self.store.discard(claim.run_id)

    def _create(self, run: PlannedRun, tags: dict[str, str]) -> str:
        sweep, method = run.sweep, run.config.model.method
        tags = tags | {
            "status": "running",
            "signature": run.signature,
            TASK: run.identity.task,
            "source": digest(run.identity.code),
            RECORD_FORMAT: str(VERSIONS["run record"]),
            "method": method,
            "measure": sweep.measure,
            "sweep": sweep.name,
            "profile": sweep.profile,
            "dataset": run.dataset.name,
            "dataset_hash": run.data_digest,
            "data_origin": run.dataset.origin,
            "store": "embedded" if self.store.location.database else "server",
        }
        fold = {FOLD: run.point[FOLD]} if FOLD in run.point else {}
        return self.store.create(sweep.experiment, run.name, run.identity.params | fold, tags)

    def checkpoint(self, run: PlannedRun) -> bytes | None:
        path = self._checkpoint(run)
        return path.read_bytes() if path.exists() else None

    def keep(self, run: PlannedRun, checkpoint: bytes) -> None:
        write_file(self._checkpoint(run), checkpoint)

    def progress(self, claim: Claim, checkpoint: bytes, curves: list[dict[str, float]]) -> None:
        # The checkpoint goes first: if the store is down, the work is still kept.
        self.keep(claim.run, checkpoint)
        self._log(
            claim,
            [(CURVES[k], int(row["epoch"]), row[k]) for row in curves for k in CURVES if k in row],
        )

    def finish(
        self,
        claim: Claim,
        metrics: Mapping[str, float],
        files: Mapping[str, bytes],
        made_with: dict[str, dict[str, str]],
    ) -> None:
        run = claim.run
        record: dict[str, Any] = {
            "format_version": VERSIONS["run record"],
            "signature": run.signature,
            "measure": run.sweep.measure,
            "config": {"format_version": VERSIONS["model folder"]} | nested(run.config),
            "dataset": run.dataset.record(run.sweep.project),
            "dataset_hash": run.data_digest,
            "source": run.identity.code,
            SCORED_BY: SCORED,
            "metrics": dict(metrics),
        }
        record |= provenance.git_state() | made_with
        self._put(claim.run_id, record, files)
        points = [(key, 0, value) for key, value in metrics.items() if key not in claim.logged]
        tags = {f"{group}.{k}": v for group, facts in made_with.items() for k, v in facts.items()}
        tags[SCORED_BY] = record[SCORED_BY]
        tags[SIZES] = " ".join(f"{name}={len(files[name])}" for name in NEEDED if name in files)
        tags |= self.claims.release(claim.run_id)
        self.store.set_status(claim.run_id, "finished", tags, points)
        self._checkpoint(run).unlink(missing_ok=True)

    def rescored(
        self, run: PlannedRun, stored: StoredRun, record: dict[str, Any], files: dict[str, bytes]
    ) -> None:
        """The tag goes last, so that a launch that is cut off here scores the run again."""
        record = record | {SCORED_BY: SCORED}
        scores = {key: value for key, value in record["metrics"].items() if key.startswith(SCORES)}
        had = {key for key in stored.metrics if key.startswith(SCORES)}
        had.update(stored.tags.get(WITHDRAWN, "").split())
        self._put(stored.id, record, files)
        self.store.log(stored.id, [(key, 0, value) for key, value in scores.items()])
        self.store.tag(stored.id, WITHDRAWN, " ".join(sorted(had - scores.keys())))
        self.store.tag(stored.id, SCORED_BY, record[SCORED_BY])

    def _put(self, run_id: str, record: dict[str, Any], files: Mapping[str, bytes]) -> None:
        files = {**files, **environment_files(run_id)} if files else {}
        artifacts = {f"{MODEL}/{name}": content for name, content in files.items()}
        self.store.put(run_id, artifacts | {RECORD: json.dumps(record, indent=2).encode()})

    def end(self, claim: Claim, status: str, reason: str) -> None:
        """Close a run that did not finish. Its checkpoint stays, unless it led to divergence."""
        self.store.set_status(
            claim.run_id, status, {"reason": reason} | self.claims.release(claim.run_id)
        )
        if status == "diverged":
            self.forget(claim.run)

    def forget(self, run: PlannedRun) -> None:
        self._checkpoint(run).unlink(missing_ok=True)

    def _log(self, claim: Claim, points: list[tuple[str, int, float]]) -> None:
        new = [point for point in points if point[1] > claim.logged.get(point[0], -1)]
        self.store.log(claim.run_id, new)
        claim.logged |= {key: step for key, step, _ in new}

    def _checkpoint(self, run: PlannedRun) -> Path:
        return self.state / "checkpoints" / f"{run.signature}.safetensors"
