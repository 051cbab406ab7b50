"""Finding the run that a user names."""

from sweeps.planning.project import Project
from sweeps.store.artifacts import MODEL
from sweeps.store.runs import FORMER, Store, StoredRun, store_exists
from xfads.support.errors import InputError

SHORTEST_PREFIX = 6


def open_store(project: Project) -> Store:
    """Without making one."""
    if not store_exists(project):
        raise InputError("There is no MLflow store here. Run this in the folder of the launch.")
    return Store(project)


def named_runs(store: Store, name: str) -> list[StoredRun]:
    """Those whose id or signature is this, or begins so. The oldest come first."""
    runs = store.runs() if len(name) >= SHORTEST_PREFIX else []
    names = {run.id: (run.id, run.tags["signature"], run.tags.get(FORMER, "")) for run in runs}
    found = [run for run in runs if any(one.startswith(name) for one in names[run.id])]
    if len({run.tags["signature"] for run in found}) > 1:
        raise InputError(f"'{name}' begins several runs' ids. Give more of it.")
    return found


def find_run(store: Store, name: str) -> StoredRun:
    """Of several attempts at one signature, a finished one, or else the latest."""
    if not (found := named_runs(store, name)):
        raise InputError(f"No run has the id or signature '{name}'. See `xfads-runs list SWEEP`.")
    return store.index(runs=found)[found[0].tags["signature"]]


def find_fitted(store: Store, name: str) -> StoredRun:
    """One that has a model."""
    run = find_run(store, name)
    if run.status != "finished":
        raise InputError(f"Run '{name}' is {run.status}, so it has no model.")
    if run.tags["measure"] != "fit":
        raise InputError(f"Run '{name}' is a timing, which has no model.")
    return run


def stored_model(project: Project, name: str) -> dict[str, bytes] | None:
    """The files of a run's model, or None if no run has that name."""
    if not store_exists(project) or not named_runs(store := Store(project), name):
        return None
    return store.get(find_fitted(store, name).id, MODEL)
