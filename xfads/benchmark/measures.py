"""The benchmark's measurements."""

import multiprocessing
import os
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, TypeVar
from unittest import mock

import numpy as np
import torch
from torch.utils.flop_counter import FlopCounterMode

from xfads.benchmark.step import fastest, stepper
from xfads.config import Config, make_config
from xfads.inference.beliefs import Potential
from xfads.inference.filtering import Solver, run_filter
from xfads.methods.base import Model
from xfads.methods.build import build_model
from xfads.support.placement import threads

Result = TypeVar("Result")
MAX_MEDIAN, MAX_TAIL = 0.25, 1.0  # ms; the tail is the 99th percentile
STREAMS, CALM_STREAMS = 10, 9


class Shape(NamedTuple):
    trials: int
    bins: int
    channels: int
    latents: int
    rank_local: int
    rank_backward: int
    samples: int
    likelihood: str = "gaussian"
    readout: str = "linear"
    method: str = "xfads"

    def config(self) -> Config:
        settings = {f"model.{key}": getattr(self, key) for key in self._fields[3:]}
        return make_config(
            settings | {"model.likelihood_samples": self.samples, "model.recipe": "paper"}
        )

    def data(self) -> torch.Tensor:
        size = self[:3]
        return (
            torch.poisson(torch.full(size, 0.1))
            if self.likelihood == "poisson"
            else torch.rand(size)
        )


SHAPES = {
    "pendulum": Shape(128, 50, 256, 4, 4, 4, 25, readout="mlp"),
    "maze": Shape(128, 35, 182, 40, 15, 5, 25, "poisson"),
    "large": Shape(16, 50, 100, 1000, 5, 5, 5),
}


def peak_bytes(whose: int = resource.RUSAGE_SELF) -> int:
    return resource.getrusage(whose).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _step_cost(shape: Shape) -> tuple[float, float]:
    torch.set_num_threads(1)
    # A tiny step first, so that loading libraries is not counted as the model's memory.
    tiny = shape._replace(bins=2, latents=16)
    stepper(tiny.config(), tiny.data())()
    before = peak_bytes()
    return fastest(stepper(shape.config(), shape.data()), 10), peak_bytes() - before


def step_cost(shape: Shape) -> tuple[float, float]:
    """Seconds for the fastest of ten training steps, and the peak memory that they add."""
    return apart(_step_cost, shape)


def _gain(work: Callable[[], object], *settings: Callable[[], AbstractContextManager]) -> float:
    """The time under the first setting over that under the second: the median of paired turns."""

    def seconds(setting: Callable[[], AbstractContextManager]) -> float:
        with setting():
            return fastest(work, 2)

    def turns(count: int) -> list[float]:
        return [seconds(settings[0]) / seconds(settings[1]) for _ in range(count)]

    ratios = turns(5)
    # A close race takes more turns to call, whichever side is ahead.
    return statistics.median(ratios + turns(20 * (0.8 < statistics.median(ratios) < 1.1)))


def _native(cap: str) -> Callable[[], AbstractContextManager]:
    return lambda: mock.patch.dict(os.environ, XFADS_NATIVE=cap)


def native_gain(method: str, batch: int, width: str) -> float:
    """How much faster than plain PyTorch a default model steps, on spikes like the M1 reaches."""
    config = make_config({"model.method": method, "model.likelihood": "poisson"})
    step = stepper(config, torch.poisson(torch.ones(batch, 20, 171)))
    return _gain(step, _native("0"), _native(width))


def thread_gain(shape: Shape) -> float:
    return _gain(stepper(shape.config(), shape.data()), lambda: threads(1), lambda: threads(2))


def apart(measure: Callable[[Any], Result], argument: Any) -> Result:
    """In a process forked from a small server, since a child would inherit this one's peak."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(measure, argument).result()


def slope(sizes: list[int], costs: list[float]) -> float:
    return float(np.polyfit(np.log(sizes), np.log(costs), 1)[0])


def filter_seconds(shape: Shape, dense: bool) -> float:
    """The filter alone, forward and backward, on random potentials."""
    prior = build_model(shape.config(), shape.channels).prior
    rows = (1, shape.rank_local + shape.rank_backward)
    parts = [torch.randn(shape.bins, shape.trials, n, shape.latents) / 30 for n in rows]
    potential = Potential(*(part.requires_grad_() for part in parts))

    def work() -> None:
        posterior = run_filter([potential], prior.fixed(), Solver(shape.samples, dense))
        (posterior.kl.sum() + posterior.samples.square().sum()).backward()

    return fastest(work, 2 if dense else 6)


def stream_seconds(shape: Shape, bins: int = 5000) -> np.ndarray:
    """The latency of each step of one stream, from a NumPy bin to its estimate."""
    model = build_model(shape._replace(method="xfads_causal").config(), shape.channels).eval()
    # A new model's dynamics drift, so they are damped: only the time is of interest here.
    for parameter in model.prior.velocity.parameters():
        parameter.data.mul_(0.1)
    return latencies(model, shape._replace(trials=1, bins=bins + 100).data()[0])


def latencies(model: Model, bins: torch.Tensor, decode: bool = False) -> np.ndarray:
    stream, seconds = model.stream(), []
    for y in bins.numpy():
        start = time.perf_counter()
        now = stream.step(y)
        if decode:
            model.decode(now)
        seconds.append(time.perf_counter() - start)
    return np.array(seconds[100:])


def judge_stream(what: str, seconds: Callable[[], np.ndarray]) -> bool:
    runs = [1000 * seconds() for _ in range(STREAMS)]
    medians, tails = np.percentile(runs, [50, 99], axis=1)
    calm = int((tails < MAX_TAIL).sum())
    print(
        f"{what}, in {STREAMS} runs: medians {medians.min():.2f} to "
        f"{medians.max():.2f} ms (target: {MAX_MEDIAN}), p99 {tails.min():.2f} to "
        f"{tails.max():.2f} ms, under {MAX_TAIL:g} ms in {calm} (target: {CALM_STREAMS})"
    )
    return bool(np.median(runs) < MAX_MEDIAN and calm >= CALM_STREAMS)


def product_operations(config: Config, y: torch.Tensor) -> int:
    """The floating-point operations in a step's matrix products."""
    model = build_model(config, y.shape[-1])
    with _native("0")(), FlopCounterMode(display=False) as counter:
        model.loss(y).backward()
    return counter.get_total_flops()


def product_rate() -> float:
    """Operations a second in one large matrix product, at its fastest."""
    square = torch.rand(1024, 1024)
    return 2 * 1024**3 / fastest(lambda: square @ square, 50)
