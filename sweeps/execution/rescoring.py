"""Scoring stored weights again, after a change to the metrics alone."""

import json
import math

from sweeps.planning.plan import PlannedRun
from sweeps.store.recorder import Recorder
from sweeps.store.runs import MODEL, SCORES, StoredRun
from xfads.data.sessions import Data
from xfads.evaluation.scores import evaluate
from xfads.methods.sessions import pairs
from xfads.storage.extras import extra_files
from xfads.storage.folder import METRICS, model_from
from xfads.training.finishing import add_summaries


def rescore(run: PlannedRun, stored: StoredRun, trials: Data, recorder: Recorder) -> bool:
    """On this machine's CPU. False if another launcher has the run."""
    if (lock := recorder.claims.lock(stored.tags["signature"])) is None:
        return False
    try:
        # The sweep names the same plug-ins as the stored model does, and has imported them.
        model = model_from(recorder.store.get(stored.id, MODEL), trust_code=True)
        for member, own in pairs(model, trials):
            add_summaries(member, own)
        scores = {
            key: value for key, value in evaluate(model, trials).items() if math.isfinite(value)
        }
        record = recorder.store.record(stored.id)
        kept = {
            key: value for key, value in record["metrics"].items() if not key.startswith(SCORES)
        }
        made = extra_files(model) | {METRICS: json.dumps(scores, indent=2).encode()}
        recorder.rescored(run, stored, record | {"metrics": scores | kept}, made)
    finally:
        lock.release()
    return True
