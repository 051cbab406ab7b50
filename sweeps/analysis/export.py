"""Copying a sweep's best run out of the store as a model folder."""

from pathlib import Path

from sweeps.analysis.ranking import best_run
from sweeps.analysis.results import read_results
from sweeps.store.runs import MODEL, Store
from xfads.support.errors import InputError
from xfads.training.folder import check_free, write_folder


def export_best(name: str, directory: Path, overwrite: bool) -> None:
    check_free(directory, overwrite)
    store = Store()
    sweep = read_results(name, store.index())
    if len({run.dataset_hash for run in sweep.runs}) > 1:
        raise InputError(f"'{name}' spans several datasets, whose scores cannot be compared.")
    if (run := best_run(sweep)) is None or run.tags["measure"] != "fit":
        raise InputError(f"'{name}' has no finished model with a {sweep.metric} to export.")
    write_folder(directory, store.get(run.run_id, MODEL), overwrite)
    score = run.metrics[sweep.metric]
    print(f"{directory}: {run.name}, with {sweep.metric} {score:.4g} (run {run.run_id})")
