"""What a run was made with, beyond its config and its data."""

import functools
import os
import platform
import subprocess
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING

import xfads

if TYPE_CHECKING:
    import torch

PACKAGES = ("torch", "numpy", "scipy", "scikit-learn", "safetensors", "ray", "mlflow")


@functools.cache
def git_state() -> dict[str, str]:
    """The commit of the checkout that holds the library; "unknown" for an installed copy."""

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(Path(xfads.__file__).parent), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    try:
        git("ls-files", "--error-unmatch", "__init__.py")
        # `make repro` itself rewrites these, and what they choose is in the run's record.
        rewritten = (f":(top,exclude){name}" for name in ("dvc.lock", "params.yaml", "metrics"))
        changes = git("status", "--porcelain", "--", ":/", *rewritten)
        return {"git_commit": git("rev-parse", "HEAD"), "git_dirty": str(bool(changes)).lower()}
    except (OSError, subprocess.CalledProcessError):
        return {"git_commit": "unknown", "git_dirty": "unknown"}


@functools.cache
def packages() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in PACKAGES:
        try:
            versions[name] = metadata.version(name)
        except metadata.PackageNotFoundError:  # a worker needs no MLflow
            continue
    return versions


def hardware(device: "torch.device", threads: int, route: str) -> dict[str, str]:
    """Of the machine that calls this, which for a run is its worker."""
    import torch

    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return {
        "cpu": next(names, platform.processor() or platform.machine()),
        "cores": str(os.cpu_count()),
        "system": f"{platform.system()} {platform.machine()}",
        "device": torch.cuda.get_device_name(device) if device.type == "cuda" else device.type,
        "threads": str(threads),
        "time_loop": "kernel"
        if "kernel" in route
        else "native"
        if "trials" in route
        else "pytorch",
        "route": route,
    }
