"""Every method's training step on a GPU, checked against the eager step and the CPU, and timed."""

import copy
import platform
import time
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import torch

from xfads.config import Config, make_config
from xfads.config.kinds import METHOD
from xfads.inference.noise import SharedNoise
from xfads.methods.base import Model
from xfads.methods.build import build_model
from xfads.support import placement
from xfads.training import graphs
from xfads.training.steps import make_optimiser, take_step

SHAPE = (16, 20, 171)  # trials, bins and channels
TOLERANCE = 2e-3  # of the gradient's norm
SECONDS = 1.0  # for each timing


class Row(NamedTuple):
    name: str
    error: float  # of the gradient against the CPU's, as a share of its norm
    capture: str  # "agrees", or why the step is not captured
    cpu: float  # ms a step
    eager: float
    captured: float

    @property
    def passes(self) -> bool:
        return self.error <= TOLERANCE and self.capture == "agrees"


def cases() -> Iterator[tuple[str, Config]]:
    counts = {"model.likelihood": "poisson"}
    yield "xfads, for signals", make_config({})
    for method in METHOD.built_in:
        yield method, make_config(counts | {"model.method": method})
    for method in ("xfads", "xfads_causal"):
        paper = {"model.method": method, "model.recipe": "paper"}
        yield f"{method}, the paper's", make_config(counts | paper)


def _gradient(model: Model, y: torch.Tensor) -> torch.Tensor:
    """Of a loss whose draws are made on the CPU, and so are the same on any device."""
    draws, evidence = SharedNoise(torch.device("cpu")), model.eval().standardiser(y, None)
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


def check(name: str, config: Config, device: torch.device) -> Row:
    with placement.seeded(torch.device("cpu"), 0):
        model, y = build_model(config, SHAPE[2]), torch.poisson(torch.full(SHAPE, 0.5))
    moved, there = copy.deepcopy(model).to(device), y.to(device)
    expected, found = _gradient(model, y.transpose(0, 1)), _gradient(moved, there.transpose(0, 1))
    on_cpu, optimiser = make_optimiser(model.train()), make_optimiser(moved.train())
    moved.progress = moved.like.new_ones(())

    def step() -> torch.Tensor:
        return take_step(moved, optimiser, there)

    with placement.deterministic(device):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            replay = graphs.captured(step, moved, optimiser)
        why = "; ".join(str(one.message) for one in caught) or "this device has no graphs"
        return Row(
            name,
            float((found - expected).norm() / expected.norm()),
            why if replay is step else "agrees",
            _milliseconds(lambda: take_step(model, on_cpu, y)),
            _milliseconds(step),
            _milliseconds(replay),
        )


def gpu() -> bool:
    device, passed = placement.find_device("cuda"), True
    print(
        f"{torch.cuda.get_device_name(device)}, torch {torch.__version__}, CUDA "
        f"{torch.version.cuda}, Python {platform.python_version()}, {platform.system()}"
    )
    print("A step on {} trials of {} bins and {} channels. Times are in ms.".format(*SHAPE))
    print(f"{'':28}{'off the CPU':>12}{'one core':>10}{'eager':>8}{'captured':>10}  the capture")
    for name, config in cases():
        try:
            row = check(name, config, device)
        except RuntimeError as error:
            print(f"{name:28}failed: {' '.join(str(error).split())[:200]}", flush=True)
            passed = False
            continue
        times = f"{row.cpu:10.1f}{row.eager:8.1f}{row.captured:10.1f}"
        print(f"{name:28}{row.error:12.1e}{times}  {row.capture}", flush=True)
        passed &= row.passes
    return passed
