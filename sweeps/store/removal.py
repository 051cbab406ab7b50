"""Cancelling runs and deleting them, from outside the launcher that may be training them."""

import shutil
import time
from collections.abc import Iterable

from sweeps.store import archive
from sweeps.store.claims import Claims
from sweeps.store.recorder import checkpoint_path
from sweeps.store.runs import CANCELLED, FORMER, Store, StoredRun
from xfads.support.errors import InputError, listing

REASON = "It was cancelled. --retry-cancelled takes it up again."
WAIT_SECONDS = 30  # for a launcher to notice that a run is gone


def cancel(store: Store, run: StoredRun) -> None:
    """Its launcher sees the tag within seconds. The checkpoint is kept."""
    if run.status == "finished":
        raise InputError(f"Run {run.id} has finished. `xfads-runs delete` removes it.")
    store.set_status(run.id, "cancelled", {CANCELLED: "true", "reason": REASON})


def delete(store: Store, signatures: Iterable[str]) -> int:
    """Every attempt at these, with all its files. Returns how many attempts there were."""
    wanted = set(signatures)
    runs = [run for run in store.runs(deleted=True) if run.tags["signature"] in wanted]
    if registered := sorted({name for run in runs for name in store.registered_as(run.id)}):
        raise InputError(
            f"The registered models {listing(registered)} rest on these runs, so nothing was "
            "deleted. Delete those versions in MLflow first."
        )
    wanted |= {run.tags[FORMER] for run in runs if FORMER in run.tags}
    # The archive goes first, or a launch could take a run from it again.
    for folder in archive.known_folders(store):
        for signature in wanted:
            shutil.rmtree(folder / signature, ignore_errors=True)
    for run in runs:
        store.discard(run.id)
    claims, deadline = Claims(store), time.monotonic() + WAIT_SECONDS
    for signature in wanted:
        while (lock := claims.lock(signature)) is None and time.monotonic() < deadline:
            time.sleep(0.2)
        checkpoint_path(store, signature).unlink(missing_ok=True)
        if lock:
            claims.forget(lock)
    for run in runs:
        store.delete_artifacts(run.id)
    return len(runs)
