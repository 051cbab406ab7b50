"""Every method's training step on a GPU, checked against the eager step and the CPU, and timed."""

import copy
import os
import platform
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from typing import NamedTuple
from unittest import mock

import torch

from xfads.benchmark import launches
from xfads.config import Config
from xfads.inference.noise import SharedNoise
from xfads.methods.base import Model
from xfads.methods.build import build_model
from xfads.scan import routes
from xfads.support import placement
from xfads.support.randomness import CPU, seeded
from xfads.training import graphs
from xfads.training.optimiser import Optimiser
from xfads.training.steps import take_step

TOLERANCE = 2e-3  # of the gradient's norm
SECONDS = 1.0  # for each timing
LEAST_GAIN = 10  # of the default's step, over one core and over PyTorch's captured step


class Row(NamedTuple):
    error: float  # of the gradient against the CPU's, as a share of its norm
    problem: str  # why the step is not captured, or not all in kernels
    cpu: float  # ms a step
    plain: float  # captured, with no kernels of ours
    eager: float
    captured: float

    @property
    def passes(self) -> bool:
        return self.error <= TOLERANCE and not self.problem

    @property
    def gain(self) -> float:
        return min(self.cpu, self.plain) / self.captured


def _gradient(model: Model, y: torch.Tensor) -> torch.Tensor:
    """Of a loss whose draws are made on the CPU, and so are the same on any device."""
    draws, evidence = SharedNoise(CPU), model.eval().standardiser(y, None)
    if model.sampled:
        paths = model.infer(evidence, 4, lambda like, *size: draws(like.cpu(), *size).to(like))
        values = y.flatten(0, 1)
        nll = model.likelihood.loss(paths.samples.flatten(0, 1), values, torch.ones_like(values))
        loss = nll + paths.kl.sum()
    else:
        loss = model.loss(y.transpose(0, 1))
    parts = torch.autograd.grad(loss, list(model.parameters()), materialize_grads=True)
    return torch.cat([part.flatten().cpu() for part in parts])


def _milliseconds(step: Callable[[], torch.Tensor]) -> float:
    step().item()
    count, start = 0, time.perf_counter()
    while time.perf_counter() - start < SECONDS or not count:
        step().item()
        count += 1
    return 1000 * (time.perf_counter() - start) / count


def check(config: Config, device: torch.device) -> Row:
    with seeded(CPU, 0):
        model = build_model(config, launches.SHAPE[2])
        y = torch.poisson(torch.full(launches.SHAPE, 0.5))
    expected, moved = _gradient(model, y.transpose(0, 1)), copy.deepcopy(model)
    on_cpu = Optimiser(model.train())
    core = _milliseconds(lambda: take_step(model, on_cpu, y))
    with placement.working_on(device), seeded(device, 0, redirect=False):
        with warnings.catch_warnings(record=True) as caught, routes.watching() as taken:
            warnings.simplefilter("always")
            found = _gradient(moved.to(device), (there := y.to(device)).transpose(0, 1))
            optimiser, moved.progress = Optimiser(moved.train()), moved.like.new_ones(())

            def step() -> torch.Tensor:
                return take_step(moved, optimiser, there)

            replay = graphs.captured(step, moved, optimiser)
        problem = "; ".join(str(one.message) for one in caught)
        if replay is step or routes.PLAIN in taken:
            problem = problem or f"not captured, or a loop is left to PyTorch ({sorted(taken)})"
        with mock.patch.dict(os.environ, XFADS_NATIVE=routes.OFF):
            plain = _milliseconds(graphs.captured(step, moved, optimiser))
        error = float((found - expected).norm() / expected.norm())
        return Row(error, problem, core, plain, _milliseconds(step), _milliseconds(replay))


def gpu() -> bool:
    device, passed = placement.find_device("cuda"), True
    print(
        f"{torch.cuda.get_device_name(device)}, torch {torch.__version__}, CUDA "
        f"{torch.version.cuda}, Python {platform.python_version()}, {platform.system()}"
    )
    print(
        "A step on {} trials of {} bins and {} channels. Times are in ms.".format(*launches.SHAPE)
    )
    print(f"{'':28}{'off the CPU':>12}{'one core':>10}{'PyTorch':>9}{'kernels':>9}{'captured':>10}")
    for name, config in launches.cases():
        try:
            row = check(config, device)
        except RuntimeError as error:
            print(f"{name:28}failed: {' '.join(str(error).split())[:200]}", flush=True)
            passed = False
            continue
        times = f"{row.cpu:10.1f}{row.plain:9.1f}{row.eager:9.1f}{row.captured:10.2f}"
        print(f"{name:28}{row.error:12.1e}{times}  {row.problem}", flush=True)
        if name in launches.DEFAULTS:
            print(
                f"  {row.gain:.1f} times as fast as either of the first two (target: {LEAST_GAIN})"
            )
            passed &= row.gain >= LEAST_GAIN
        passed &= row.passes
    # A sweep's code is not the library's to import.
    sweep = subprocess.run([sys.executable, "-m", "sweeps.benchmark", "gpu"], check=False)
    return passed and not sweep.returncode
