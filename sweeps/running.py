"""`sweeps.run`: a sweep from Python."""

import os
import re
import signal
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from rich.console import Console

from sweeps.analysis.outcome import Results
from sweeps.execution.display import Display
from sweeps.execution.driver import Driver
from sweeps.execution.serial import SerialExecutor
from sweeps.launching import launch
from sweeps.planning.plan import Planner
from sweeps.planning.project import HERE, Project
from sweeps.planning.sweep_file import WRITTEN, load_sweep
from sweeps.store.location import Location
from xfads.data.sessions import slug
from xfads.io.objects import as_trials
from xfads.io.save import save_trials
from xfads.io.sessions import as_sessions
from xfads.provenance.hashing import digest
from xfads.support.errors import InputError, RunError, note
from xfads.support.files import write_file

INTERRUPT_SECONDS = 3


def run(
    sweep: str | os.PathLike[str] | Mapping[str, Any],
    *,
    serial: bool = False,
    cluster: str | bool | None = None,
    cpus: int | None = None,
    gpus: float | None = None,
    profile: str | None = None,
) -> Results:
    """Make a sweep's runs exist in the working directory's store, and give their results.

    Finished runs are reused. After an interrupt, calling it again goes on from the checkpoints.

    Parameters
    ----------
    sweep : str, Path or dict
        A sweep's file, the name of a built-in one, or a dict of a file's sections. In a dict,
        `data` may be trials.
    serial : bool
        Whether to train one run at a time in this process, without Ray.
    cluster : str or bool, optional
        The HOST:PORT of a running Ray cluster, or True for the one on this machine.
    cpus : int, optional
        How many of this machine's cores to use. By default, all.
    gpus : float, optional
        Each run's share of a GPU, from 0 to 1. By default it follows the run's memory.
    profile : str, optional
        One of the profiles that the sweep lists. By default, that of `params.yaml`.

    Returns
    -------
    Results

    Examples
    --------
    >>> import numpy as np, sweeps
    >>> spikes = np.random.default_rng(0).poisson(1.0, (30, 20, 12))
    >>> sweep = {"data": spikes, "base": {"train.epochs": 2}, "grid": {"model.latents": [2, 3]}}
    >>> results = sweeps.run(sweep, serial=True)
    0 runs are done already; 2 to train...
    >>> results.runs["model.latents"].tolist()
    [2, 3]
    """
    if serial and (cluster or cpus):
        raise InputError("serial=True starts no Ray, so it takes no cluster or cpus.")
    if not isinstance(sweep, Mapping | str | os.PathLike):
        raise InputError(f"sweeps.run takes a file or a dict, not a {type(sweep).__name__}.")
    name = _written(sweep) if isinstance(sweep, Mapping) else os.fspath(sweep)
    read = load_sweep(name, profile)
    if serial:
        plain = Console(
            file=sys.stdout, markup=False, highlight=False, soft_wrap=True, force_jupyter=False
        )
        planner, executor = Planner(Location.of(HERE).state), SerialExecutor(use_gpu=gpus != 0)
        launch(Driver([read], planner, executor, display=Display(plain)))
    else:
        options = {
            "cluster": "auto" if cluster is True else cluster or None,
            "cpus": cpus,
            "gpus": gpus,
            "profile": profile,
        }
        words = [f"--{key}={value}" for key, value in options.items() if value is not None]
        _launch_apart([*words, "--allow-failures", "--", name])
    results = Results(read.name, Project(Path.cwd()), read.file)
    if unfinished := int(results.runs["status"].isin(["failed", "diverged"]).sum()):
        note(f"{unfinished} runs failed or diverged. `runs` gives each one's reason.")
    return results


def _launch_apart(arguments: list[str]) -> None:
    """In another process, since Ray takes over the signals and the environment of its own."""
    home = str(Path(__file__).resolve().parents[1])
    path = os.pathsep.join([home, *filter(None, sys.path)])  # where plug-ins may be
    theirs, ours = os.pipe()  # not `stdin=PIPE`, which `communicate` would close
    with (
        os.fdopen(ours, "wb"),
        os.fdopen(theirs, "rb") as lifeline,
        subprocess.Popen(
            [sys.executable, "-u", "-m", "sweeps.attended", *arguments],
            env=os.environ | {"PYTHONPATH": path, "PYTHONIOENCODING": "utf-8"},
            stdin=lifeline,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as launcher,
    ):
        assert launcher.stdout is not None
        said = []
        try:
            for line in launcher.stdout:
                said.append(line)
                print(line, end="", flush=True)
        except KeyboardInterrupt:
            try:  # a terminal and Jupyter interrupt the launcher too, and twice would cut it short
                launcher.wait(INTERRUPT_SECONDS)
            except subprocess.TimeoutExpired:
                launcher.send_signal(signal.SIGTERM)
            print(launcher.communicate()[0], end="", flush=True)
            raise
    if launcher.returncode:
        message = re.split(r"(?m)^error: ", "".join(said))[-1].strip()[-2000:]
        raise (InputError if launcher.returncode == 2 else RunError)(message)


def _written(sections: Mapping[str, Any]) -> str:
    """As a file, which is what a launch, a report and a cluster all take."""
    plain = {key: value for key, value in sections.items() if key != "data"}
    if isinstance(grids := plain.get("grid"), list | Mapping):  # copies, which may be changed
        listed = grids if isinstance(grids, list) else [grids]
        plain["grid"] = [dict(grid) if isinstance(grid, Mapping) else grid for grid in listed]
    if "data" in sections:
        plain["data"] = _data(sections["data"])
    for grid in _grids(plain):
        if isinstance(grid.get("dataset"), list):
            grid["dataset"] = [_data(data) for data in grid["dataset"]]
    plain = _plain(plain)
    plain.setdefault("name", "sweep")
    path = Location.of(HERE).state / WRITTEN / f"{digest(str(plain['name']))}.yaml"
    write_file(path, yaml.safe_dump(plain, sort_keys=False))
    return str(path)


def _grids(sections: dict[str, Any]) -> list[dict[str, Any]]:
    grids = sections.get("grid")
    return [
        grid for grid in (grids if isinstance(grids, list) else [grids]) if isinstance(grid, dict)
    ]


def _data(data: Any, name: str = "trials") -> Any:
    """Trials are saved under `data/given`."""
    if isinstance(data, str | os.PathLike):
        return os.fspath(data)
    if isinstance(data, Mapping):
        sessions = data.get("sessions", data)
        if isinstance(sessions, Mapping):
            named = as_sessions(sessions).sessions.items()
            return {"sessions": [_data(trials, slug(name)) for name, trials in named]}
        return {"sessions": [_data(one, f"session-{n}") for n, one in enumerate(sessions, 1)]}
    trials = as_trials(data)
    labels = [trials.digest, repr(trials.notes), np.array(trials.condition).tolist()]
    save_trials(trials, path := HERE.data / "given" / digest(labels) / f"{name}.npz")
    return path.as_posix()


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if not isinstance(value, str | int | float | os.PathLike | None):
        raise InputError(
            f"A sweep holds numbers, words, lists and dicts, and not a {type(value).__name__}. A "
            "class of your own is named as module:Class."
        )
    return os.fspath(value) if isinstance(value, os.PathLike) else value
