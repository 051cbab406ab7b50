"""What a whole fit and its inference cost, as a recording grows."""

import contextlib
import io
import tempfile
import time
from pathlib import Path

import numpy as np

import xfads
from xfads.benchmark.measures import SHAPES, peak_bytes
from xfads.cli import main
from xfads.evaluation.estimates import estimate
from xfads.support.errors import RunError
from xfads.support.placement import threads

MAZE_TRIALS = 2295
HOUR, UNITS = 180_000, 300  # bins of 20 ms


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


def continuous_cost(hours: int) -> tuple[float, int]:
    """Seconds and peak bytes of `xfads fit`, for an epoch with four latents, and `xfads infer`."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        y = np.lib.format.open_memmap("y.npy", "w+", np.uint8, (hours * HOUR, UNITS))
        for start in range(0, len(y), 10_000):
            y[start : start + 10_000] = np.random.default_rng(start).poisson(0.1, (10_000, UNITS))
        del y
        data = ["y.npy", "--axes", "time,channels", "--bin-size", "0.02"]
        small = ["train.epochs=1", "train.threads=1", "model.latents=4", "train.batch_size=64"]
        began = time.perf_counter()
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            main(["fit", *data, "--out", "model", *small])
            main(["infer", "model", *data, "--out", "latents.npz"])
        if not Path("latents.npz").exists():
            raise RunError("The commands failed.")
    return time.perf_counter() - began, peak_bytes()
