"""Scoring stored weights again, after a change to the metrics or to their data's names."""

import json
import math

from sweeps.planning.planned import PlannedRun
from sweeps.store.artifacts import MODEL
from sweeps.store.recorder import Recorder
from sweeps.store.runs import SCORES, StoredRun
from xfads.data.sessions import Data
from xfads.evaluation.scores import scorecard, values_of
from xfads.evaluation.terms import TERMS, terms_to_bytes
from xfads.methods.sessions import pairs
from xfads.storage.folder import METRICS, labelled_files, model_from
from xfads.training.finishing import add_summaries, take_names


def rescore(run: PlannedRun, stored: StoredRun, trials: Data, recorder: Recorder) -> bool:
    """On this machine's CPU. False if another launcher has the run."""
    if (lock := recorder.claims.lock(stored.tags["signature"])) is None:
        return False
    try:
        # The sweep names the same plug-ins as the stored model does, and has imported them.
        files = recorder.store.get(stored.id, MODEL)
        model = model_from(files, trust_code=True)
        for member, own in pairs(model, trials):
            take_names(member, own)
            add_summaries(member, own)
        card = scorecard(model, trials, loss_in_blocks=True)
        card = {key: terms for key, terms in card.items() if math.isfinite(terms.value)}
        scores, record = values_of(card), recorder.store.record(stored.id)
        kept = {k: value for k, value in record["metrics"].items() if not k.startswith(SCORES)}
        kept["parameters"] = model.parameter_count
        made = labelled_files(model, files) | {TERMS: terms_to_bytes(card)}
        made[METRICS] = json.dumps(scores, indent=2).encode()
        recorder.rescored(run, stored, record | {"metrics": scores | kept}, made)
    finally:
        lock.release()
    return True
