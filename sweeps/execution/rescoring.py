"""Scoring stored weights again on this machine's CPU, after a change that alters no weight."""

import json
import math
from typing import Any

from sweeps.execution import shipping
from sweeps.planning.planned import PlannedRun
from sweeps.store.artifacts import MODEL
from sweeps.store.recorder import Recorder
from sweeps.store.runs import SCORES, Store, StoredRun
from xfads.data.sessions import Data
from xfads.evaluation.scores import scorecard, values_of
from xfads.evaluation.terms import TERMS, terms_to_bytes
from xfads.methods.base import Model
from xfads.methods.sessions import pairs
from xfads.storage.folder import METRICS, labelled_files, model_files, model_from
from xfads.training.finishing import add_summaries, take_names


def rescore(run: PlannedRun, stored: StoredRun, trials: Data, recorder: Recorder) -> bool:
    """For today's metrics, and its data's names. False if another launcher has the run."""
    if (lock := recorder.claims.lock(stored.tags["signature"])) is None:
        return False
    try:
        model, files = _opened(run, stored, recorder.store)
        record, made = _scored(model, trials, recorder.store.record(stored.id))
        recorder.rescored(run, stored, record, made | labelled_files(model, files))
    finally:
        lock.release()
    return True


def copy_twin(run: PlannedRun, twin: StoredRun, trials: Data, recorder: Recorder) -> None:
    """Make a run from one that differs only in the user's metrics, unless another launcher is."""
    if (lock := recorder.claims.lock(run.signature)) is None:
        return
    try:
        model, files = _opened(run, twin, recorder.store)
        record, made = _scored(model, trials, recorder.store.record(twin.id))
        attempts = recorder.store.runs(run.signature)
        is_done = any(attempt.status == "finished" for attempt in attempts)
        if not is_done and (
            claim := recorder.begin(run, lock, attempts, twin.tags.get("node", ""))
        ):
            recorder.take_curves(claim, twin)
            files |= made | model_files(model, record["hardware"].get("route"))
            made_with = {key: record[key] for key in ("hardware", "packages")}
            code = shipping.pack(run.identity.files)
            recorder.finish(claim, record["metrics"], files, made_with, code)
    finally:
        lock.release()


def _opened(run: PlannedRun, stored: StoredRun, store: Store) -> tuple[Model, dict[str, bytes]]:
    """The sweep names the same plug-ins as the stored model does, and has imported them."""
    files = store.get(stored.id, MODEL)
    model = model_from(files, trust_code=True, plugins_in=run.config.model.folder)
    for one in (model, *model.single_models()):
        one.config.evaluation.metrics = run.config.evaluation.metrics
    return model, files


def _scored(
    model: Model, trials: Data, record: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The record with the new scores, and the files that hold them."""
    for member, own in pairs(model, trials):
        take_names(member, own)
        add_summaries(member, own)
    card = scorecard(model, trials, loss_in_blocks=True)
    card = {key: terms for key, terms in card.items() if math.isfinite(terms.value)}
    scores = values_of(card)
    kept = {key: value for key, value in record["metrics"].items() if not key.startswith(SCORES)}
    files = {TERMS: terms_to_bytes(card), METRICS: json.dumps(scores, indent=2).encode()}
    return record | {"metrics": scores | kept | {"parameters": model.parameter_count}}, files
