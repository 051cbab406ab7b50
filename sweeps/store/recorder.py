"""The launcher's side of a run: its claim, its checkpoint and its record in MLflow."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock

from sweeps.planning.planned import CHANGES, PlannedRun
from sweeps.planning.sweep_file import ARM, FOLD
from sweeps.store import provenance
from sweeps.store.artifacts import MODEL
from sweeps.store.claims import Claims
from sweeps.store.description import description_of
from sweeps.store.location import NEEDED, SIZES
from sweeps.store.runs import (
    CANCELLED,
    CODE,
    CURVES,
    LABELS,
    LOG,
    NOTE,
    RECORD,
    RECORD_FORMAT,
    SCORED_BY,
    SCORES,
    SWEPT,
    TASK,
    TRAINING,
    WITHDRAWN,
    Store,
    StoredRun,
    with_id,
)
from xfads.config import nested
from xfads.evaluation.terms import TERMS
from xfads.provenance.hashing import digest
from xfads.provenance.identity import SCORED
from xfads.support.files import write_file
from xfads.support.migrations import VERSIONS

# Curves have keys of their own, so that `valid/loss` in MLflow is the kept model's and not the
# last epoch's.
VALID_CURVES = {f"valid/{name}": f"curve/valid_{name}" for name in ("loss", "score", "gap_loss")}
MOST_LOGGED = 500_000  # characters from the start of a run's prints, and as many from their end
SILENT = "Its launcher fell silent, and another took over its signature."


@dataclass
class Claim:
    """A run that this launcher is training."""

    run: PlannedRun
    run_id: str
    lock: FileLock
    logged: dict[str, int] = field(default_factory=dict)  # the last step of each metric in MLflow
    text: str = ""  # that it has printed
    pace: dict[str, str] = field(default_factory=dict)  # the tags that last told of its progress


def checkpoint_path(store: Store, signature: str) -> Path:
    return store.location.state / "checkpoints" / f"{signature}.safetensors"


class Recorder:
    def __init__(self, store: Store) -> None:
        self.store, self.claims = store, Claims(store)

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

    def begin(
        self, run: PlannedRun, lock: FileLock, earlier: list[StoredRun], node: str = ""
    ) -> Claim | None:
        """Open the run, or reopen an attempt that has a checkpoint. None if it is another's.

        The claim is made first and the store read afterwards, so of two launchers that come at
        once, at least one sees the other. A run that another may still hold is never removed.
        """
        if self.claims.held_elsewhere(earlier):
            return None
        ended = [stored for stored in earlier if not self.claims.foreign(stored)]
        tags = provenance.git_state() | self.claims.tags() | {"node": node}
        if reopened := bool(ended) and self._checkpoint(run).exists():
            last = ended.pop()
            claim = Claim(run, last.id, lock)
            claim.logged = {key: max(self.store.curve(last.id, key)) for key in last.metrics}
            claim.text = self.store.log_text(last.id)
            self.store.set_status(last.id, "running", tags | {CANCELLED: ""})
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
            self.store.tag(claim.run_id, {self.claims.key: ""})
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
            TRAINING: run.training,
            "source": digest(run.identity.code),
            RECORD_FORMAT: str(VERSIONS["run record"]),
            NOTE: description_of(run),
            SWEPT: json.dumps({k: v for k, v in run.values.items() if k != CHANGES}),
            "method": method,
            "measure": sweep.measure,
            "sweep": sweep.name,
            "profile": sweep.profile,
            "dataset": run.dataset.name,
            "dataset_hash": run.data_digest,
            "data_origin": run.dataset.origin,
            "store": "embedded" if self.store.location.database else "server",
        }
        own = {key: run.point[key] for key in (ARM, FOLD) if key in run.point}
        return self.store.create(sweep.experiment, run.name, run.identity.params | own, tags)

    def checkpoint(self, run: PlannedRun) -> bytes | None:
        path = self._checkpoint(run)
        return path.read_bytes() if path.exists() else None

    def keep(self, run: PlannedRun, checkpoint: bytes) -> None:
        write_file(self._checkpoint(run), checkpoint)

    def progress(self, claim: Claim, checkpoint: bytes, curves: list[dict[str, float]]) -> None:
        # The checkpoint goes first: if the store is down, the work is still kept.
        self.keep(claim.run, checkpoint)
        points = [
            (VALID_CURVES.get(key, key), int(row["epoch"]), value)
            for row in curves
            for key, value in row.items()
            if key in VALID_CURVES or key.startswith("train/")
        ]
        self._log(claim, points)

    def pulse(self, claim: Claim, text: str, pace: dict[str, str]) -> None:
        """Add to what it has printed, and say how far it is."""
        if text:
            whole = claim.text + text
            is_long = len(whole) > 2 * MOST_LOGGED
            claim.text = (
                f"{whole[:MOST_LOGGED]}\n[...]\n{whole[-MOST_LOGGED:]}" if is_long else whole
            )
            self.store.put(claim.run_id, {LOG: claim.text.encode(errors="backslashreplace")})
        if pace != claim.pace:
            self.store.tag(claim.run_id, pace)
            claim.pace = pace

    def finish(
        self,
        claim: Claim,
        metrics: Mapping[str, float],
        files: Mapping[str, bytes],
        made_with: dict[str, dict[str, str]],
        code: Iterable[tuple[str, bytes]] = (),
    ) -> None:
        """`files` are those of its model, and its scores' terms. `code` is its plug-ins' source."""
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
        source = {f"{CODE}/{name}": content for name, content in code}
        self.store.put(claim.run_id, source | _artifacts(record, files))
        points = [(key, 0, value) for key, value in metrics.items() if key not in claim.logged]
        tags = {f"{group}.{k}": v for group, facts in made_with.items() for k, v in facts.items()}
        tags |= {SCORED_BY: record[SCORED_BY], LABELS: run.labels}
        tags[SIZES] = " ".join(f"{name}={len(files[name])}" for name in NEEDED if name in files)
        tags |= self.claims.release(claim.run_id)
        self.store.set_status(claim.run_id, "finished", tags, points)
        self._checkpoint(run).unlink(missing_ok=True)

    def take_curves(self, claim: Claim, twin: StoredRun) -> None:
        """Those of the run whose weights it has."""
        keys = (key for key in twin.metrics if key.startswith(CURVES))
        self._log(
            claim, [(k, *point) for k in keys for point in self.store.curve(twin.id, k).items()]
        )

    def rescored(
        self, run: PlannedRun, stored: StoredRun, record: dict[str, Any], files: dict[str, bytes]
    ) -> None:
        """The tag goes last, so that a launch that is cut off here scores the run again."""
        record = record | {SCORED_BY: SCORED}
        scores = {key: value for key, value in record["metrics"].items() if key.startswith(SCORES)}
        had = {key for key in stored.metrics if key.startswith(SCORES)}
        had.update(stored.tags.get(WITHDRAWN, "").split())
        self.store.put(stored.id, _artifacts(record, files))
        self.store.log(stored.id, [(key, 0, value) for key, value in record["metrics"].items()])
        sizes = dict(word.split("=") for word in stored.tags.get(SIZES, "").split())
        tags = {
            WITHDRAWN: " ".join(sorted(had - scores.keys())),
            NOTE: stored.tags.get(NOTE, with_id(description_of(run), stored.id)),
            SIZES: " ".join(f"{k}={len(files[k]) if k in files else n}" for k, n in sizes.items()),
        }
        self.store.tag(stored.id, tags | {SCORED_BY: SCORED, LABELS: run.labels})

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
        return checkpoint_path(self.store, run.signature)


def _artifacts(record: dict[str, Any], files: Mapping[str, bytes]) -> dict[str, bytes]:
    placed = {name if name == TERMS else f"{MODEL}/{name}": made for name, made in files.items()}
    return placed | {RECORD: json.dumps(record, indent=2).encode()}
