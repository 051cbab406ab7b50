"""What a whole fit and its inference cost, as a recording grows."""

import time

import numpy as np

import xfads
from xfads.benchmark.measures import SHAPES, peak_bytes
from xfads.evaluation.estimates import estimate
from xfads.support.placement import threads

MAZE_TRIALS = 2295


def recording_cost(count: int) -> tuple[float, int, int]:
    """Seconds to fit for an epoch, score and smooth; the process's peak; and its arrays' bytes."""
    shape, rng = SHAPES["maze"], np.random.default_rng(0)
    y = np.empty((count, shape.bins, shape.channels), np.float32)
    for trial in y:
        trial[:] = rng.poisson(0.1, trial.shape)
    trials, start = xfads.make_trials(y, behavior=y[..., :2]), time.perf_counter()
    with threads(1):
        config = xfads.load_config(overrides=["train.epochs=1", "model.inference_samples=8"])
        model = xfads.fit(trials, config)
        xfads.evaluate(model, trials)
        results = estimate(model, trials, np.arange(count), "smooth", shape.bins)
    return time.perf_counter() - start, peak_bytes(), y.nbytes + sum(r.nbytes for r in results)
