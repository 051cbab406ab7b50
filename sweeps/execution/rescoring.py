"""Scoring stored weights again, after a change to the metrics alone."""

import json
import math

from sweeps.planning.plan import PlannedRun
from sweeps.store.recorder import Recorder
from sweeps.store.runs import MODEL, SCORES, StoredRun
from xfads.data.trials import Trials
from xfads.evaluation.decoding import fit_decoders
from xfads.evaluation.scores import evaluate
from xfads.storage.extras import extra_files
from xfads.storage.folder import METRICS, model_from


def rescore(run: PlannedRun, stored: StoredRun, trials: Trials, recorder: Recorder) -> bool:
    """On this machine's CPU. False if another launcher has the run."""
    if (lock := recorder.claims.lock(stored.tags["signature"])) is None:
        return False
    try:
        # The sweep names the same plug-ins as the stored model does, and has imported them.
        model = model_from(recorder.store.get(stored.id, MODEL), trust_code=True)
        model.decoders = fit_decoders(model, trials, run.config.data.context or 0)
        scores = {
            key: value for key, value in evaluate(model, trials).items() if math.isfinite(value)
        }
        record = recorder.store.record(stored.id)
        kept = {
            key: value for key, value in record["metrics"].items() if not key.startswith(SCORES)
        }
        made = extra_files(model) | {METRICS: json.dumps(scores, indent=2).encode()}
        files = {f"{MODEL}/{name}": content for name, content in made.items()}
        recorder.rescored(run, stored, record | {"metrics": scores | kept}, files)
    finally:
        lock.release()
    return True
