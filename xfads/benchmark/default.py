"""The default model's speed: a step, a stream, a whole fit, and an hour of a thousand units."""

import contextlib
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import torch

from xfads.benchmark import measures
from xfads.benchmark.step import fastest, stepper
from xfads.config import Config, make_config
from xfads.config.schema import DataConfig
from xfads.evaluation.regression import regression_scores
from xfads.io.load import load_trials
from xfads.io.recordings import m1
from xfads.io.recordings.download import SOURCES, fetch
from xfads.io.save import save_trials
from xfads.methods.build import build_model
from xfads.methods.resolve import windows
from xfads.parts.decoder import Decoder
from xfads.support.errors import RunError

# Trials, bins, channels and latents.
SHAPES = ((16, 20, 171, 24), (16, 50, 40, 8), (16, 20, 1000, 24), (16, 20, 171, 64))
FIT_SECONDS, HOUR_SECONDS, HOUR_BYTES = 20, 600, 3e9
HOUR, UNITS = 180_000, 1000  # bins of 20 ms


def _config(latents: int, likelihood: str) -> Config:
    return make_config({"model.latents": latents, "model.likelihood": likelihood})


def _data(likelihood: str, *size: int) -> torch.Tensor:
    return torch.poisson(torch.full(size, 0.3)) if likelihood == "poisson" else torch.randn(size)


def default_steps() -> bool:
    print("The default model's step, and its time over that of its matrix products alone:")
    for *size, latents in SHAPES:
        cells = []
        for likelihood in ("gaussian", "poisson"):
            config, y = _config(latents, likelihood), _data(likelihood, *size)
            step = fastest(stepper(config, y), 10, 2)
            floor = measures.product_operations(config, y) / measures.product_rate()
            cells.append(f"{likelihood} {1000 * step:4.0f} ms ({step / floor:.1f}×)")
        print(f"  {' × '.join(map(str, size)):16}L = {latents:<4}{'   '.join(cells)}")
    return True


def default_stream() -> bool:
    model = build_model(_config(24, "poisson"), 182).eval()
    with torch.no_grad():
        model.likelihood.output.bias.fill_(-1.2)
    model.decoders = (Decoder("latents", True, 2, 5, np.ones((24, 2)), np.zeros(2), 1.0),)
    y = _data("poisson", 5100, 182)
    return measures.judge_stream(
        "The default model's streaming step, with its gate and decoder",
        lambda: measures.latencies(model, y, decode=True),
    )


def _fit(*arguments: str) -> tuple[float, dict[str, float]]:
    """Seconds from the command's start to its exit, and its scores."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "xfads", "fit", *arguments, "--out", "model", "--overwrite"]
    if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
        raise RunError(f"xfads fit failed: {done.stderr[-500:]}")
    return time.perf_counter() - start, json.loads(Path("model/metrics.json").read_text())


def whole_fit() -> bool:
    trials = m1.cut_reaches(fetch(SOURCES["m1"], Path("data/downloads")))
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        save_trials(trials, Path("m1.npz"))
        seconds, scores = _fit("m1.npz")
    print(
        f"xfads fit on the M1 reaches takes {seconds:.0f} s (target: {FIT_SECONDS}), for a "
        f"test/score of {scores['test/score']:.4f}."
    )
    return seconds < FIT_SECONDS


def _write_hour(path: str) -> None:
    """Simulated units of about 5 spikes a second, driven by four noisy rotations."""
    rng = np.random.default_rng(0)
    turn, z = 0.99 * np.exp(1j * np.array([0.05, 0.1, 0.2, 0.3])), np.zeros(4, complex)
    weights = rng.normal(0, 0.2, (8, UNITS))
    y = np.lib.format.open_memmap(path, "w+", np.uint8, (HOUR, UNITS))
    for start in range(0, HOUR, 5000):
        kicks = rng.normal(0, 0.14, (5000, 8)).view(complex)
        states = np.array([z := z * turn + kick for kick in kicks]).view(float)
        y[start : start + 5000] = rng.poisson(0.08 * np.exp(states @ weights))


def hour() -> bool:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        _write_hour("y.npy")
        seconds, scores = _fit("y.npy", "--axes", "time,channels", "--bin-size", "0.02")
        trials = load_trials("y.npy", axes="time,channels", bin_size=0.02)
    peak, ours = measures.peak_bytes(resource.RUSAGE_CHILDREN), scores["test/score"]
    simple = regression_scores(trials, windows(DataConfig(), trials))["test"].score
    print(
        f"An hour of {UNITS:,} simulated units fits in {seconds:.0f} s and {peak / 1e9:.1f} GB "
        f"(targets: {HOUR_SECONDS} and {HOUR_BYTES / 1e9:g}). Its test/score is {ours:.4f}, and "
        f"the regression's {simple:.4f}."
    )
    return seconds < HOUR_SECONDS and peak < HOUR_BYTES and ours >= simple
