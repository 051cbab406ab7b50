"""The launcher's side of a run: its lock, its checkpoint and its record in MLflow."""

import json
import socket
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from sweeps.planning import signature
from sweeps.planning.plan import PlannedRun
from sweeps.store import provenance
from sweeps.store.runs import MODEL, RECORD, Store, StoredRun
from xfads.config import flatten, nested
from xfads.config.schema import PLACEMENT_KEYS
from xfads.methods.source import digest
from xfads.support.files import write_file
from xfads.support.formats import VERSIONS

# Curves have keys of their own, so that `valid/loss` in MLflow is the kept model's and not the
# last epoch's.
CURVES = {
    "train/loss": "train/loss",
    "valid/loss": "curve/valid_loss",
    "valid/score": "curve/valid_score",
    "valid/gap_loss": "curve/valid_gap_loss",
}


@dataclass
class Claim:
    """A run that this launcher is training."""

    run: PlannedRun
    run_id: str
    lock: FileLock
    logged: dict[str, int] = field(default_factory=dict)  # the last step of each metric in MLflow


class Recorder:
    """One signature is trained by one launcher at a time: whichever holds its lock.

    The operating system frees the locks of a launcher that dies.
    """

    def __init__(self, store: Store) -> None:
        self.store, self.state = store, store.location.state
        self.launcher = f"{socket.gethostname()}:{digest(str(self.state))}"
        (self.state / "locks").mkdir(exist_ok=True)

    def lock(self, identity: str) -> FileLock | None:
        lock = FileLock(self.state / "locks" / identity, thread_local=False)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            return None
        return lock

    def close_abandoned(self, runs: list[StoredRun]) -> None:
        """End the runs that a dead launcher left RUNNING. Other machines' are theirs to end."""
        for run in runs:
            ours = self.store.location.database or run.tags.get("launcher") == self.launcher
            if run.status == "running" and ours and (lock := self.lock(run.tags["signature"])):
                try:
                    for current in self.store.runs(run.tags["signature"]):
                        if current.status == "running":
                            self.store.set_status(current.id, "interrupted")
                finally:
                    lock.release()

    def begin(self, run: PlannedRun, lock: FileLock, earlier: StoredRun | None) -> Claim:
        """Open the run, or reopen an earlier attempt that has a checkpoint to go on from."""
        tags = provenance.git_state() | {"launcher": self.launcher}
        if earlier is not None and self._checkpoint(run).exists():
            claim = Claim(run, earlier.id, lock)
            claim.logged = {key: max(self.store.curve(earlier.id, key)) for key in earlier.metrics}
            self.store.set_status(earlier.id, "running", tags)
            return claim
        if earlier is not None:  # it left nothing to go on from, and the new run takes its place
            self.store.discard(earlier.id)
        sweep, method = run.sweep, run.config.model.method
        unread = PLACEMENT_KEYS | run.unread
        params = {key: value for key, value in flatten(run.config).items() if key not in unread}
        tags |= {
            "status": "running",
            "signature": run.signature,
            "recipe": run.recipe,
            "source": signature.source_digest(run.source),
            "method": method,
            "measure": sweep.measure,
            "sweep": sweep.name,
            "profile": sweep.profile,
            "dataset": run.dataset.name,
            "dataset_hash": run.data_digest,
            "data_origin": run.dataset.origin,
            "store": "embedded" if self.store.location.database else "server",
        }
        experiment = f"{sweep.name} ({sweep.profile})" if sweep.built_in else sweep.name
        return Claim(run, self.store.create(experiment, run.name, params, tags), lock)

    def checkpoint(self, run: PlannedRun) -> bytes | None:
        path = self._checkpoint(run)
        return path.read_bytes() if path.exists() else None

    def progress(self, claim: Claim, checkpoint: bytes, curves: list[dict[str, float]]) -> None:
        # The checkpoint goes first: if the store is down, the work is still kept.
        write_file(self._checkpoint(claim.run), checkpoint)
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
            "config": nested(run.config),
            "dataset": run.dataset.record(),
            "dataset_hash": run.data_digest,
            "source": signature.source_hashes(run.source),
            "metrics": dict(metrics),
        }
        record |= provenance.git_state() | made_with
        artifacts = {f"{MODEL}/{name}": content for name, content in files.items()}
        self.store.put(claim.run_id, artifacts | {RECORD: json.dumps(record, indent=2).encode()})
        self._log(claim, [(key, 0, value) for key, value in metrics.items()])
        tags = {f"{group}.{k}": v for group, facts in made_with.items() for k, v in facts.items()}
        self.store.set_status(claim.run_id, "finished", tags)
        self._checkpoint(run).unlink(missing_ok=True)

    def end(self, claim: Claim, status: str, reason: str) -> None:
        """Close a run that did not finish. Its checkpoint stays, unless it led to divergence."""
        self.store.set_status(claim.run_id, status, {"reason": reason})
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
