"""Copying a sweep's best run, or an ensemble of its runs, out of the store as a model folder."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sweeps.analysis.ensemble import MOST_MEMBERS, choose_members
from sweeps.analysis.manifest import Launch, override_words
from sweeps.analysis.ranking import best_run, by_task, rank
from sweeps.analysis.results import RunResult, SweepResults, model_of, read_results
from sweeps.planning.project import HERE, Project
from sweeps.planning.sweep_file import Sweep
from sweeps.store.artifacts import MODEL
from sweeps.store.runs import Store
from xfads.config.kinds import KINDS
from xfads.data.sessions import Data, are_named, each
from xfads.evaluation.scores import evaluate
from xfads.methods.base import Model
from xfads.methods.ensemble import Ensemble
from xfads.methods.sessions import pairs
from xfads.storage.extras import EXTRAS, TEMPLATES
from xfads.storage.folder import (
    METRICS,
    check_free,
    labelled_files,
    model_files,
    model_from,
    write_folder,
)
from xfads.support.errors import InputError, note
from xfads.training.finishing import anchor, take_names


def export(
    sweep: str | Sweep,
    directory: Path,
    overwrite: bool,
    ensemble: bool = False,
    trust_code: bool = False,
    project: Project = HERE,
    overrides: Mapping[str, list[Any]] | None = None,
) -> str:
    """Of a sweep by its name, or as its file has it now. Returns what to tell the user.

    It takes the last launch that had just these `overrides`, and so never a trial launch's runs.
    """
    check_free(directory, overwrite)
    store = Store(project)
    name, wanted = sweep, Launch(overrides=override_words(overrides or {}))
    if not isinstance(name, str):
        wanted = wanted._replace(file=name.file, profile=name.profile if name.profiled else None)
        name = name.name
    results = read_results(name, store.index(), project, wanted)
    if isinstance(sweep, Sweep) and results.content not in ("", sweep.content):
        raise InputError(
            f"{sweep.source} has changed since it was launched. Launch it again: runs that it "
            "still asks for are not trained twice."
        )
    run, data = current_best(results)
    if ensemble:
        if data is None or are_named(data):
            raise InputError(f"--ensemble needs the data of '{name}', as a single recording.")
        if run.dataset.fold:  # every trial outside `test` has trained some of them
            runs = [one for one in rank(results)[0].runs if one.metrics][:MOST_MEMBERS]
            members = [(r, model_of(r, store, trust_code)) for r in runs]
        else:
            members = choose_members(results, each(data)[0], store, trust_code)
        if len(members) > 1:
            model = label_anew(Ensemble([member for _, member in members]).eval(), data)
            splits = ("test/",) if run.dataset.fold else ("valid/", "test/")
            metrics = {k: v for k, v in evaluate(model, data).items() if k.startswith(splits)}
            files = model_files(model) | {METRICS: json.dumps(metrics, indent=2).encode()}
            write_folder(directory, files, overwrite)
            score = metrics.get("valid/score")
            head = f"{directory}: {len(members)} runs" + (
                f", with valid/score {score:.6g}" if score else ""
            )
            return "\n".join([head, *(f"  {run.name} (run {run.run_id})" for run, _ in members)])
        run = members[0][0]
    files = {k: kept for k, kept in store.get(run.run_id, MODEL).items() if k != TEMPLATES}
    if trust_code or not any(":" in run.params.get(kind.key, "") for kind in KINDS):
        try:
            single = model_from(files, trust_code, plugins_in=run.folder)
        except InputError as error:
            raise InputError(f"Run {run.run_id}: {error} Delete it, and launch again.") from None
        files = {name: kept for name, kept in files.items() if name not in EXTRAS}
        files |= labelled_files(label_anew(single, data), files)
    write_folder(directory, files, overwrite)
    score = run.metrics[results.metric]
    alone = "No other run adds to the best on valid/score.\n" * ensemble
    return f"{alone}{directory}: {run.name}, with {results.metric} {score:.6g} (run {run.run_id})"


def label_anew(model: Model, data: Data | None) -> Model:
    """Names and conditions are no part of a run's signature, so they may have changed."""
    for group, trials in pairs(model, data) if data is not None else ():
        for member in group.single_models():
            take_names(member, trials)
            anchor(member, trials)
    return model


def current_best(sweep: SweepResults) -> tuple[RunResult, Data | None]:
    """With its data, if they are still there. It is refused where it would be stale."""
    if len({run.dataset.name for run in sweep.runs}) > 1:
        raise InputError(f"'{sweep.name}' spans several datasets, whose scores cannot be compared.")
    if len(by_task(sweep)) > 1:
        raise InputError(
            f"The runs of '{sweep.name}' differ in their data, their windows or the kind of their "
            "loss, so none is the best. Launch it with one of each, which trains nothing again."
        )
    run = best_run(sweep)
    _check_none_deleted(sweep, run)
    if waiting := sum(one.reason in ("not started", "interrupted") for one in sweep.runs):
        note(f"{waiting} runs of '{sweep.name}' have not ended, so a better one may be among them.")
    if run is None or run.tags["measure"] != "fit":
        raise InputError(f"'{sweep.name}' has no finished model with a {sweep.metric} to export.")
    if not all(path.exists() for path in run.dataset.sessions or [run.dataset.path]):
        note(f"{run.dataset.path} is gone, so whether the data have changed cannot be checked.")
        return run, None
    if (data := run.dataset.load()).digest != run.dataset_hash:
        raise InputError(
            f"{run.dataset.name} has changed since the runs of '{sweep.name}' were made. Launch "
            "it again."
        )
    return run, data


def _check_none_deleted(sweep: SweepResults, best: RunResult | None) -> None:
    """Losing a run matters if the ranking had put its setting first."""
    if not (missing := [run for run in sweep.runs if run.status == "missing"]):
        return
    as_launched = [
        replace(run, metrics={sweep.metric: run.last_score})
        if run.status == "missing" and run.last_score is not None
        else run
        for run in sweep.runs
    ]
    first = best_run(replace(sweep, runs=as_launched))
    if first and (best is None or first.signature != best.signature):
        what = "The best run" if first.status == "missing" else "A run of the best setting"
        raise InputError(
            f"{what} of '{sweep.name}', {first.name}, has been deleted or damaged. Launch the "
            "sweep again to train it anew."
        )
    note(f"{len(missing)} runs of '{sweep.name}' are no longer in the store, and are left out.")
