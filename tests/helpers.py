"""Shared by several test files."""

import contextlib
import csv
import os
import re
import secrets
import shutil
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import psutil
import yaml

import xfads
from xfads.cli import main
from xfads.config.kinds import METHOD
from xfads.io.save import save_trials
from xfads.methods.resolve import resolve
from xfads.training import loop

METHODS = list(METHOD.built_in)
ROOT = Path(__file__).resolve().parents[1]
SMALL = ["model.latents=3", "model.hidden=16"]
PAPER = ["model.recipe=paper", "model.samples=4"]
TOKEN = {"RAY_AUTH_TOKEN": secrets.token_hex(32)}


def small_config(*overrides):
    return xfads.load_config(overrides=[*SMALL, *overrides])


def examples(language):
    """The blocks of code in the manual's page on plug-ins."""
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs/plugins.md").read_text(), re.S)


def write_examples(folder):
    """Those that begin with a file's name."""
    for block in examples("(?:python|yaml)"):
        if name := re.match(r"# (\w+\.\w+)\n", block):
            (folder / name[1]).write_text(block)


def start(folder, *arguments, env=None, stdin=None, stdout=subprocess.PIPE):
    """Python in a folder, with this checkout's packages and both output streams in one."""
    return subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)} | (env or {}),
        stdin=stdin,
        stdout=stdout,
        stderr=subprocess.STDOUT,
        text=True,
    )


def finish(process, status=0):
    try:
        output = process.communicate(timeout=500)[0]
    finally:
        process.kill()
    assert process.returncode == status, output
    assert "Traceback" not in output, output
    return output


def launch(folder, *arguments, status=0, env=None):
    return finish(start(folder, ROOT / "sweeps/launch.py", *arguments, env=env), status)


def start_slowed(folder, *arguments, env=None, prelude=""):
    """The launcher, on a disk that is slow until `slowed.py` is deleted from the folder.

    A trial waits for each checkpoint, so a small run cannot finish before a test interrupts it.
    """
    (folder / "slowed.py").write_text(
        "import os, sys, time\n"
        "from sweeps.launch import main\n"
        "os.fsync = lambda descriptor: time.sleep(0.3 * os.path.exists(__file__))\n"
        f"{prelude}\n"
        "sys.exit(main())\n"
    )
    return start(folder, "slowed.py", *arguments, env=env)


@contextlib.contextmanager
def loopback_cluster(folder, *nodes):
    """Its address and its process. Its nodes run any `sitecustomize.py` in the folder."""
    script, address = ROOT / "tests/sweeps/execution/loopback_cluster.py", folder / "address"
    process = start(folder, script, address, *nodes, env=TOKEN, stdin=subprocess.PIPE)
    try:
        yield wait_for(lambda: address.exists() and address.read_text(), process), process
    finally:
        process.communicate(timeout=120)


def write_sweep(folder, trials, name="mine", epochs=3, **sections):
    """A sweep of small models, and its data, in a folder."""
    base = {"model": {"latents": 3, "hidden": 16}, "train.epochs": epochs}
    sweep = {"data": "data.npz", **sections, "base": base | sections.get("base", {})}
    save_trials(trials, folder / "data.npz")
    (folder / f"{name}.yaml").write_text(yaml.safe_dump(sweep, sort_keys=False))
    return f"{name}.yaml"


def stored_sample(version, folder):
    """A copy of a project that an earlier release left, with its store."""
    project = shutil.copytree(ROOT / "tests/formats" / version, folder / "project")
    with contextlib.closing(sqlite3.connect(project / "mlflow.db")) as database:
        database.executescript((project / "mlflow.sql").read_text())
    return project


def stored_runs(uri):
    """A client, and every run as MLflow itself lists it. `uri` may be a project's folder."""
    from mlflow import MlflowClient

    client = MlflowClient(uri if isinstance(uri, str) else f"sqlite:///{uri}/mlflow.db")
    return client, client.search_runs([e.experiment_id for e in client.search_experiments()])


def stored_weights(folder, run_id):
    return (folder / "mlartifacts" / run_id / "artifacts/model/model.safetensors").read_bytes()


def direct_weights(folder, *overrides):
    """What `xfads fit` makes of the same data and settings."""
    out = folder / "direct"
    settings = [*SMALL, "train.threads=1", *overrides]
    assert main(["fit", str(folder / "data.npz"), "--out", str(out), *settings]) == 0
    return (out / "model.safetensors").read_bytes()


def wait_for(condition, process):
    deadline = time.monotonic() + 240
    while not (found := condition()):
        assert process.poll() is None, process.communicate()[0]
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return found


def assert_all_end(processes):
    def alive(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 180
    while left := list(filter(alive, processes)):
        assert time.monotonic() < deadline, left
        time.sleep(0.1)


def read_csv(path):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))


def train(trials, config, *arguments, **keywords):
    """From a config as it is written."""
    return loop.train(trials, resolve(config, trials), *arguments, **keywords)


IDEAS = """import warnings

from xfads.methods.cubature import CubatureXfads
from xfads.methods.xfads import Xfads


class Copy(Xfads):
    pass


class Talking(CubatureXfads):
    def start_from(self, y):
        print("starting with seed", self.config.train.seed)
        warnings.warn("a warning of my own")
        super().start_from(y)


class Broken(CubatureXfads):
    def regularise(self, evidence, weight):
        print("a line of my own")
        return (evidence, weight, 0.0) if weight.is_meta else {}["oops"]
"""
