"""Copying a sweep's best run out of the store as a model folder."""

from pathlib import Path

from sweeps.outcomes import read_launched
from sweeps.ranking import best_run
from sweeps.store import MODEL, Store
from xfads.errors import InputError
from xfads.folder import check_free, write_folder


def export_best(name: str, directory: Path, overwrite: bool) -> None:
    check_free(directory, overwrite)
    store = Store()
    sweep = read_launched(name, store.index())
    if len({run.dataset_hash for run in sweep.runs}) > 1:
        raise InputError(f"'{name}' spans several datasets, whose scores cannot be compared.")
    if (run := best_run(sweep)) is None or run.tags["measure"] != "fit":
        raise InputError(f"'{name}' has no finished model with a {sweep.metric} to export.")
    write_folder(directory, store.get(run.run_id, MODEL), overwrite)
    score = run.metrics[sweep.metric]
    print(f"{directory}: {run.name}, with {sweep.metric} {score:.4g} (run {run.run_id})")
