import csv
import os
import sys
from pathlib import Path

# Two workers fill two cores, where BLAS's further threads would only spin. It is read on import.
os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import pytest
import torch
from helpers import write_examples

import xfads

os.environ["DVC_NO_ANALYTICS"] = "1"
for name in ("MLFLOW_TRACKING_URI", "RAY_ADDRESS"):
    os.environ.pop(name, None)

SLOWEST_FILES = (
    "pipeline",
    "tutorials",
    "rivals",
    "findings",
    "recovery",
    "cluster",
    "server",
    "launch",
    "answers",
    "search",
    "faults",
    "packing",
    "kernels",
    "moving",
    "real_recordings",
)


def pytest_addoption(parser):
    parser.addoption("--gpu", action="store_true", help="run the tests that need a GPU, alone")


def pytest_configure(config):
    if config.getoption("--gpu"):  # those tests start no sweep, and need neither Ray nor MLflow
        return
    # Importing it turns MLflow's telemetry off, for subprocesses too.
    from sweeps.execution import cluster

    os.environ |= cluster.LOOPBACK
    # The others compare bits and count places, so they keep to the CPU on any machine.
    os.environ["CUDA_VISIBLE_DEVICES"] = ""


def pytest_ignore_collect(collection_path, config):
    """With --gpu, no other file is imported, since it may need what a bare GPU machine lacks."""
    if config.getoption("--gpu") and collection_path.suffix == ".py":
        return "pytest.mark.gpu" not in collection_path.read_text() or None
    return None


def pytest_collection_modifyitems(config, items):
    """The slowest files go first, so that no worker is left to finish one alone."""
    items[:] = [i for i in items if bool(i.get_closest_marker("gpu")) == config.getoption("--gpu")]
    places = {f"test_{name}": place for place, name in enumerate(SLOWEST_FILES)}
    items.sort(key=lambda item: places.get(item.path.stem, len(places)))


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(0)


@pytest.fixture
def float64():
    torch.set_default_dtype(torch.float64)
    yield
    torch.set_default_dtype(torch.float32)


@pytest.fixture
def launch_here(monkeypatch, capsys):
    """`helpers.launch` without a process of its own, for launches that start no Ray."""
    from sweeps.launch import main

    def launch(folder, *arguments, status=0):
        monkeypatch.chdir(folder)
        capsys.readouterr()
        monkeypatch.setattr(os, "environ", os.environ.copy())
        monkeypatch.setattr(sys, "argv", ["launch.py", *map(str, arguments)])
        found, output = main(), "".join(capsys.readouterr())
        assert found == status, output
        return output

    return launch


@pytest.fixture
def runs_command(monkeypatch, capsys):
    """`xfads-runs` in the working directory, without a process of its own."""
    from sweeps.runs import main

    def run(*arguments, status=0):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["xfads-runs", *map(str, arguments)])
        found, (out, err) = main(), capsys.readouterr()
        assert found == status, out + err
        return list(csv.DictReader(out.splitlines())) if "--csv" in arguments else out + err

    return run


@pytest.fixture
def plugins(tmp_path, monkeypatch):
    """A working directory with the manual's examples. What is imported from it is forgotten."""
    write_examples(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr("xfads.support.plugins._entered", {})
    before = set(sys.modules)
    yield
    for name in sys.modules.keys() - before:
        if str(vars(sys.modules[name]).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.fixture(scope="session")
def real_file():
    def find(name):
        path = Path(os.environ.get("XFADS_DATA_DIR", "XFADS_DATA_DIR is not set"), name)
        if not path.exists():
            pytest.skip(f"needs {name} in the folder that XFADS_DATA_DIR names")
        return path.resolve()

    return find


@pytest.fixture(scope="session")
def circling():
    """Spikes of 12 neurons that are tuned to a point going round a circle."""
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, 2 * np.pi, (48, 1)) + 0.3 * np.arange(12)
    point = np.stack([np.cos(angle), np.sin(angle)], -1)
    counts = rng.poisson(np.exp(1 + point @ rng.normal(0, 0.8, (2, 12))))
    return xfads.make_trials(counts, behavior=point, heldout=np.arange(12) >= 10, bin_size=0.05)
