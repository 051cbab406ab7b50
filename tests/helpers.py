"""Shared by several test files."""

import csv
import os
import subprocess
import sys
import time
from pathlib import Path

import xfads

ROOT = Path(__file__).resolve().parents[1]
SMALL = ["model.latents=3", "model.hidden=16", "model.samples=4"]


def small_config(*overrides):
    return xfads.load_config(overrides=[*SMALL, *overrides])


def start(folder, *arguments, env=None):
    """Python in a folder, with this checkout's packages and both output streams in one."""
    return subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)} | (env or {}),
        stdout=subprocess.PIPE,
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


def wait_for(condition, process):
    deadline = time.monotonic() + 240
    while not (found := condition()):
        assert process.poll() is None, process.communicate()[0]
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return found


def read_csv(path):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))
