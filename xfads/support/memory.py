"""Refusing what cannot fit in memory, before trying to hold it."""

import math
from collections.abc import Iterable
from pathlib import Path

import psutil

from xfads.support.errors import InputError

CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_limit() -> int:
    """Bytes that this process could hold: the machine's, its container's or its own limit."""
    limits = [psutil.virtual_memory().total]
    for path in map(Path, CGROUP_LIMITS):
        if path.exists() and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (cap := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
            limits.append(cap - process.memory_info().vms)
    return min(limits)


def check_fits(what: str, shape: Iterable[float], bytes_each: float, remedy: str = "") -> None:
    sizes = [float(size) for size in shape]
    if (needed := math.prod(sizes) * bytes_each) > (limit := memory_limit()):
        raise InputError(
            f"{what} ({' × '.join(f'{size:,.0f}' for size in sizes)}) needs {needed / 1e9:,.1f} GB "
            f"of memory, and the limit here is {limit / 1e9:.1f} GB. "
            + (remedy or "Use a part of it, or a larger machine.")
        )
