"""Measure what sweeps cost beyond their training, in scratch projects. Use a quiet machine."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console

from sweeps.execution.display import Display
from sweeps.execution.driver import Driver
from sweeps.execution.messages import Place, RunInputs
from sweeps.execution.serial import SerialExecutor
from sweeps.execution.work import Work
from sweeps.execution.worker import carry_out
from sweeps.launching import launch
from sweeps.planning.footprint import SHARES
from sweeps.planning.plan import Planner
from sweeps.planning.planned import PlannedRun
from sweeps.planning.sweep_file import load_sweep
from sweeps.store.recorder import Recorder
from sweeps.store.runs import Store
from xfads.benchmark.command import run_parts
from xfads.data.checks import make_trials
from xfads.io.load import load_trials
from xfads.io.recordings import download, m1
from xfads.io.save import save_trials

LAUNCH, REPORT = ("-m", "sweeps.launch", "sweep.yaml"), ("-m", "reproduce")
TINY = {"model.latents": 2, "model.hidden": 8, "train.epochs": 1}
# With these, a run's time is in proportion to its epochs, inside a sweep and outside one.
STEADY = {"train.patience": 0, "train.validate_every": 100, "train.threads": 1}
TINY_RUNS, LONG_RUNS, LONG_SECONDS = 200, 8, 30
LAUNCHER_SECONDS = 0.1
GPU_RUNS, GPU_CORES, GPU_GAIN = 64, 16, 3
STORE_SIZES = (2500, 10_000)


@contextlib.contextmanager
def _project() -> Iterator[None]:
    os.environ.pop("MLFLOW_TRACKING_URI", None)
    os.environ["PYTHONPATH"] = str(Path(__file__).resolve().parents[1])
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        counts = np.random.default_rng(0).poisson(1, (40, 20, 30))
        save_trials(make_trials(counts), Path("data.npz"))
        yield


def _write_sweep(base: dict[str, int], runs: int) -> None:
    grid = {"train.lr": [0.001, 0.002, 0.003, 0.004], "train.seed": list(range(runs // 4))}
    Path("sweep.yaml").write_text(json.dumps({"data": "data.npz", "base": base, "grid": grid}))


def _seconds(*arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


def overhead() -> bool:
    with _project():
        _write_sweep(TINY, TINY_RUNS)
        first, again = _seconds(*LAUNCH), _seconds(*LAUNCH)
    print(f"{TINY_RUNS} tiny runs: {first / TINY_RUNS:.2f} s each, all included (target: 1 s)")
    print(f"Launching them again: {again:.1f} s (target: 10 s)")
    return first < TINY_RUNS and again < 10


def cores() -> bool:
    from xfads import fit, load_config

    with _project():
        trials, seconds = load_trials("data.npz"), []
        steady = [f"{key}={value}" for key, value in STEADY.items()]
        for epochs in (5, 300):  # the first only warms up
            start = time.perf_counter()
            fit(trials, load_config(overrides=[*steady, f"train.epochs={epochs}"]))
        epochs = round(epochs * LONG_SECONDS / (time.perf_counter() - start))
    for count in (1, 2):
        with _project():
            _write_sweep(STEADY | {"train.epochs": epochs}, LONG_RUNS)
            seconds.append(_seconds(*LAUNCH, "--cpus", str(count)))
    one, two = seconds
    print(
        f"{LONG_RUNS} runs of about {LONG_SECONDS} s: {one:.0f} s on one core and {two:.0f} s on "
        f"two, {one / two:.2f}× the runs an hour (target: 1.7)"
    )
    return one / two >= 1.7


def gpu() -> bool:
    """A sweep on the M1 reaches, from the command to its end, on one GPU and on the cores."""
    grid = {"model.latents": [8, 16, 24, 32], "train.seed": list(range(GPU_RUNS // 4))}
    cores, seconds = min(GPU_CORES, os.cpu_count() or 1), []
    os.environ["CUDA_VISIBLE_DEVICES"] = os.environ.get("CUDA_VISIBLE_DEVICES", "0").split(",")[0]
    trials = m1.cut_reaches(download.fetch(download.SOURCES["m1"], Path("data/downloads")))
    for arguments in (("--gpus", str(SHARES[0])), ("--gpus", "0", "--cpus", str(cores))):
        with _project():
            save_trials(trials, Path("data.npz"))
            Path("sweep.yaml").write_text(json.dumps({"data": "data.npz", "grid": grid}))
            seconds.append(_seconds(*LAUNCH, *arguments))
    on_gpu, on_cores = seconds
    print(
        f"{GPU_RUNS} runs on the M1 reaches: {on_gpu:.0f} s on one GPU and {on_cores:.0f} s on "
        f"{cores} cores, {on_cores / on_gpu:.1f}× as fast (target: {GPU_GAIN}, against {GPU_CORES})"
    )
    return on_cores / on_gpu >= GPU_GAIN


def launcher() -> bool:
    """The launcher's own work for a run, which bounds how many workers it can feed."""
    with _project():
        _fill_store(STORE_SIZES[0] // 5)
        _write_sweep(TINY | {"model.latents": 3}, TINY_RUNS)
        start, quiet = time.perf_counter(), Display(Console(quiet=True))
        sweeps, executor = [load_sweep("sweep.yaml", "quick")], _FreeWorkers()
        launch(Driver(sweeps, Planner(Path(".xfads")), executor, display=quiet))
        seconds = (time.perf_counter() - start - executor.training) / TINY_RUNS
    print(f"The launcher and the store: {seconds:.3f} s a run (target: {LAUNCHER_SECONDS} s)")
    return seconds <= LAUNCHER_SECONDS


class _FreeWorkers(SerialExecutor):
    """Trains the first run, and gives its messages again at once for each of the others."""

    training = 0.0

    def run(self, work: Work, like: PlannedRun, share: float = 0) -> None:
        place, said = Place("here"), list[tuple[Any, ...]]()
        self.dispatcher.start(work, 1)
        while isinstance(given := self.dispatcher.answer("claim", "free", place), RunInputs):
            if not said:
                start = time.perf_counter()
                carry_out(given, place, lambda *message: not said.append(message))  # type: ignore[func-returns-value]
                self.training = time.perf_counter() - start
            for kind, *contents in said:
                self.dispatcher.answer(kind, "free", *contents)
        self.dispatcher.raise_fatal()


def _fill_store(runs: int) -> None:
    """Records as the launcher writes them, with a made-up score in place of training."""
    _write_sweep(TINY, runs)
    recorder = Recorder(Store())
    done = recorder.store.index()
    for index, run in enumerate(Planner(Path(".xfads")).runs(load_sweep("sweep.yaml", "quick"))):
        if run.signature not in done and (lock := recorder.claims.lock(run.signature)):
            scores = {"valid/score": index / runs}
            files = {"model.safetensors": b""}
            if claim := recorder.begin(run, lock, []):
                recorder.finish(claim, scores, files, {})
            lock.release()


def store() -> bool:
    costs, complete = [], True
    with _project():
        for runs in STORE_SIZES:
            _fill_store(runs)
            # The sizes are timed minutes apart, so one slow moment must not decide their ratio.
            planning, report = (min(_seconds(*c) for _ in range(3)) for c in (LAUNCH, REPORT))
            costs.append((planning, report))
            found = Path("results/sweep/runs.csv").read_text().count(",finished,")
            ranked = Path("report/tables/ranking_sweep.md").read_text().count(f"{runs // 4} of")
            complete &= (found, ranked) == (runs, 4)
            print(f"{found} of {runs} runs: planning {planning:.1f} s, report {report:.1f} s")
    growth = np.divide(costs[1], costs[0]).max()
    return complete and bool(growth <= 1.15 * STORE_SIZES[1] / STORE_SIZES[0])


if __name__ == "__main__":
    usual = {part.__name__: part for part in (overhead, launcher, cores, store)}
    sys.exit(run_parts("python -m sweeps.benchmark", __doc__, usual, {"gpu": gpu}))
