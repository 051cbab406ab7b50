"""The first thing to run on a GPU: check every method's kernels, time them, fit, and judge.

It needs neither Ray nor MLflow nor the network. With XFADS_NATIVE=emulate it runs on any machine,
at small sizes, and times nothing.
"""

import contextlib
import functools
import os
import platform
import queue
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import torch

from xfads.benchmark import launches
from xfads.config import Config, make_config
from xfads.data.simulators.spikes import reaching
from xfads.data.trials import Trials
from xfads.inference.noise import SharedNoise
from xfads.methods.base import Model
from xfads.methods.build import build_model
from xfads.methods.resolve import resolve
from xfads.scan import routes
from xfads.support import placement
from xfads.support.errors import InputError
from xfads.support.randomness import CPU, seeded
from xfads.training import graphs
from xfads.training.loop import train_epochs
from xfads.training.optimisers import optimiser_for
from xfads.training.steps import begin_step, finished

TOLERANCE = 2e-3  # of the gradient's norm
SCORE_TOLERANCE = 0.1  # of the CPU's score: a GPU draws other random numbers, as another seed does
LEAST_GAIN = 10  # of the default's step, over one core and over PyTorch's captured step
TIMING_SECONDS = 0.5  # for each figure
# From the start: when checks that have not ended are given up, and when no more is timed.
CHECK_DEADLINE, TIMING_DEADLINE = 330, 430
EMULATED_SHAPE, EMULATED_SIZES = (4, 5, 9), {"latents": 3, "hidden": 8, "inference_samples": 8}
M1_FILE = "m1_stevenson_2011.mat"

Shape = tuple[int, int, int]  # trials, bins and channels


class Bench:
    """One method's training step on a device, on a batch of counts."""

    def __init__(self, config: Config, shape: Shape, device: torch.device) -> None:
        with seeded(CPU, 0):
            self.model = build_model(config, shape[2]).to(device)
            self.y = torch.poisson(torch.full(shape, 0.5)).to(device)
        self.model.progress = self.model.like.new_ones(())
        self.optimiser = optimiser_for(self.model)

    def begin(self) -> torch.Tensor:
        return begin_step(self.model.train(), self.optimiser, self.y)

    def captured(self) -> graphs.Capture:
        return graphs.capture_step(self.begin, self.model, self.optimiser)

    def milliseconds(self, begin: Callable[[], torch.Tensor]) -> float:
        finished(begin, self.optimiser).item()
        count, start = 0, time.perf_counter()
        while time.perf_counter() - start < TIMING_SECONDS or not count:
            finished(begin, self.optimiser).item()
            count += 1
        return 1000 * (time.perf_counter() - start) / count


class Finding(NamedTuple):
    text: str
    problem: str = ""


def _gradient(model: Model, y: torch.Tensor) -> torch.Tensor:
    """Of a loss whose draws are made on the CPU, and so are the same on any device."""
    if model.eval().sampled:
        y, draws = y.transpose(0, 1), SharedNoise(CPU)
        evidence, values = model.standardiser(y, None), y.flatten(0, 1)
        paths = model.infer(evidence, 4, lambda like, *size: draws(like.cpu(), *size).to(like))
        nll = model.likelihood.loss(paths.samples.flatten(0, 1), values, torch.ones_like(values))
        loss = nll + paths.kl.sum()
    else:
        loss = model.loss(y)
    parts = torch.autograd.grad(loss, list(model.parameters()), materialize_grads=True)
    return torch.cat([part.flatten().cpu() for part in parts])


def check_step(config: Config, shape: Shape, device: torch.device) -> Finding:
    """Whether its gradient is the CPU's, all its loops are kernels, and its step is captured."""
    with routes.on_the_cpus_route():
        reference = Bench(config, shape, CPU)
        expected = _gradient(reference.model, reference.y)
    with placement.working_on(device), seeded(device, 0, redirect=False):
        bench = Bench(config, shape, device)
        with routes.watching() as taken:
            error = float((_gradient(bench.model, bench.y) - expected).norm() / expected.norm())
            problem = bench.captured().problem
    if not error <= TOLERANCE:
        problem = "its gradient is not the CPU's"
    elif routes.PLAIN in taken:
        problem = "a loop is left to PyTorch"
    return Finding(f"its gradient is {error:.1e} off the CPU's", problem)


def check_fit(device: torch.device) -> Finding:
    """Whether a default fit runs in kernels and graphs, and scores as it does on the CPU."""
    (name, trials), settings = _trials(), {}
    if routes.emulating():
        settings = {f"model.{key}": size for key, size in EMULATED_SIZES.items()}
        settings["train.epochs"] = 12
    config = resolve(make_config(settings), trials)
    with routes.on_the_cpus_route():
        expected = train_epochs(trials, config, lambda _: None, None, CPU)
    found = train_epochs(trials, config, lambda _: None, None, device)
    text = f"{name}: valid/score {-found.best_score:.4f}, and {-expected.best_score:.4f}"
    text += f" on the CPU, by way of {found.route}"
    if routes.PLAIN in found.route or "graph" not in found.route:
        return Finding(text, "a loop is left to PyTorch, or the step is not captured")
    is_behind = found.best_score - expected.best_score > SCORE_TOLERANCE * abs(expected.best_score)
    return Finding(text, "it scores lower than on the CPU" if is_behind else "")


def _trials() -> tuple[str, Trials]:
    """The M1 reaches, if their file is at hand. Nothing is downloaded."""
    for folder in filter(None, (os.environ.get("XFADS_DATA_DIR"), "data/downloads")):
        if (path := Path(folder, M1_FILE)).is_file():
            from xfads.io.recordings.m1 import cut_reaches

            return "the M1 reaches", cut_reaches(path)
    return "simulated reaches", reaching((96, 24, 8), 40 if routes.emulating() else 171)


def run_checks(checks: dict[str, Callable[[], Finding]], seconds: float) -> list[str]:
    """Print what each finds, and return the names of those that fail or do not end in time.

    They run in threads, since nearly all their time goes to compiling kernels.
    """
    waiting: queue.SimpleQueue[str] = queue.SimpleQueue()
    done: queue.SimpleQueue[tuple[str, Finding]] = queue.SimpleQueue()
    for name in checks:
        waiting.put(name)

    def serve() -> None:
        with contextlib.suppress(queue.Empty):
            while True:
                name = waiting.get_nowait()
                try:
                    done.put((name, checks[name]()))
                except Exception as error:  # whatever it is, the other checks go on
                    cause = " ".join(str(error).split())[:200]
                    done.put((name, Finding(type(error).__name__, cause or "it raised")))

    for _ in range(min(len(checks), os.cpu_count() or 1)):
        threading.Thread(target=serve, daemon=True).start()
    deadline, unfinished, failed = time.monotonic() + seconds, list(checks), []
    with contextlib.suppress(queue.Empty):
        while unfinished:
            name, (text, problem) = done.get(timeout=max(0, deadline - time.monotonic()))
            unfinished.remove(name)
            print(f"  {name:28}{text}: {f'FAILED, {problem}' if problem else 'ok'}", flush=True)
            if problem:
                failed.append(name)
    for name in unfinished:
        print(f"  {name:28}FAILED, it had not ended after {seconds:.0f} s")
    return failed + unfinished


def step_times(config: Config, shape: Shape, device: torch.device) -> list[float]:
    """In ms: on one core, captured with no kernels of ours, with them, and with them captured."""
    core = Bench(config, shape, CPU)
    with placement.working_on(device), seeded(device, 0, redirect=False):
        bench = Bench(config, shape, device)
        with mock.patch.dict(os.environ, XFADS_NATIVE=routes.OFF):
            plain = bench.milliseconds(bench.captured().replay)
        ours = [bench.milliseconds(step) for step in (bench.begin, bench.captured().replay)]
    return [core.milliseconds(core.begin), plain, *ours]


def _time_all(cases: dict[str, Config], device: torch.device, deadline: float) -> list[str]:
    """Print the times, and return the names of the defaults that miss their target."""
    print("A step on {} trials of {} bins and {} channels, in ms:".format(*launches.SHAPE))
    print(f"  {'':28}{'one core':>10}{'PyTorch':>9}{'kernels':>9}{'captured':>10}")
    slow = []
    for name, config in cases.items():
        if time.monotonic() > deadline:
            print(f"  {name:28}not timed, for want of time")
            continue
        core, plain, eager, replayed = step_times(config, launches.SHAPE, device)
        print(f"  {name:28}{core:10.1f}{plain:9.1f}{eager:9.1f}{replayed:10.2f}", flush=True)
        if name in launches.DEFAULTS:
            gain = min(core, plain) / replayed
            print(f"    {gain:.1f} times as fast as the first two (target: {LEAST_GAIN})")
            if gain < LEAST_GAIN:
                slow.append(name)
    return slow


def _device() -> torch.device:
    if routes.emulating():
        print("Emulated on the CPU, at small sizes. No GPU is used, so nothing is timed.")
        return CPU
    if not torch.cuda.is_available():
        raise InputError("torch finds no GPU. To emulate one, set XFADS_NATIVE=emulate.")
    device = placement.find_device("cuda")
    print(
        f"{torch.cuda.get_device_name(device)}, torch {torch.__version__}, CUDA "
        f"{torch.version.cuda}, Python {platform.python_version()}, {platform.system()}"
    )
    return device


def gpu() -> bool:
    began, device, cases = time.monotonic(), _device(), dict(launches.cases())
    shape = EMULATED_SHAPE if routes.emulating() else launches.SHAPE
    if routes.emulating():
        for config in cases.values():
            vars(config.model).update(EMULATED_SIZES)
    checks: dict[str, Callable[[], Finding]] = {"a whole fit": lambda: check_fit(device)}
    for name, config in cases.items():
        checks[name] = functools.partial(check_step, config, shape, device)
    if failed := run_checks(checks, CHECK_DEADLINE):
        print(f"Verdict: do not train here yet. These failed: {'; '.join(failed)}.")
        return False
    if routes.emulating():
        print("Verdict: every check passes in emulation. That says nothing of a real GPU's speed.")
        return True
    slow = _time_all(cases, device, began + TIMING_DEADLINE)
    speed = f"short of its target for {'; '.join(slow)}" if slow else "on target"
    print(f"Verdict: this GPU trains rightly, and its speed is {speed}.")
    return not slow
