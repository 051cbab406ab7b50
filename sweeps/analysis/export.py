"""Copying a sweep's best run, or an ensemble of its runs, out of the store as a model folder."""

import json
from pathlib import Path

from sweeps.analysis.ensemble import choose_members
from sweeps.analysis.ranking import best_run
from sweeps.analysis.results import read_results
from sweeps.planning.project import HERE, Project
from sweeps.store.runs import MODEL, Store
from xfads.evaluation.scores import evaluate
from xfads.methods.ensemble import Ensemble
from xfads.storage.folder import METRICS, check_free, model_files, write_folder
from xfads.support.errors import InputError


def export(
    name: str,
    directory: Path,
    overwrite: bool,
    ensemble: bool = False,
    trust_code: bool = False,
    project: Project = HERE,
) -> str:
    """Returns what to tell the user."""
    check_free(directory, overwrite)
    store = Store(project)
    sweep = read_results(name, store.index(), project)
    if len({run.dataset_hash for run in sweep.runs}) > 1:
        raise InputError(f"'{name}' spans several datasets, whose scores cannot be compared.")
    if (run := best_run(sweep)) is None or run.tags["measure"] != "fit":
        raise InputError(f"'{name}' has no finished model with a {sweep.metric} to export.")
    if ensemble:
        if (trials := run.dataset.load()).digest != run.dataset_hash:
            raise InputError(
                f"{run.dataset.path} has changed since the runs of '{name}' were made."
            )
        members = choose_members(sweep, trials, store, trust_code)
        if len(members) > 1:
            model = Ensemble([member for _, member in members]).eval()
            metrics = evaluate(model, trials)
            files = model_files(model) | {METRICS: json.dumps(metrics, indent=2).encode()}
            write_folder(directory, files, overwrite)
            head = (
                f"{directory}: {len(members)} runs, with valid/score {metrics['valid/score']:.4g}"
            )
            return "\n".join([head, *(f"  {run.name} (run {run.run_id})" for run, _ in members)])
        run = members[0][0]
    write_folder(directory, store.get(run.run_id, MODEL), overwrite)
    score = run.metrics[sweep.metric]
    alone = "No other run adds to the best on valid/score.\n" * ensemble
    return f"{alone}{directory}: {run.name}, with {sweep.metric} {score:.4g} (run {run.run_id})"
