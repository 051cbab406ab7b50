"""How many threads `xfads fit` takes when it is not told."""

import math
import os
from pathlib import Path

import psutil

MOST = 8  # a default batch has too little work for more
QUOTAS = (
    ["/sys/fs/cgroup/cpu.max"],
    ["/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "/sys/fs/cgroup/cpu/cpu.cfs_period_us"],
)
# A thread looks for more work this often, and then sleeps. With OpenMP's own 300,000, two fits on
# the same cores take several times as long as they would in turn.
SPINS = "1000"


def free_cores() -> int:
    """The cores that the scheduler, the container and OMP_NUM_THREADS leave to this process.

    The load of the moment is not asked, since the last bits of the weights depend on the answer.
    """
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else MOST
    # Two threads of a core share its arithmetic, though in a small machine they still gain.
    limits = [MOST, allowed, os.cpu_count() or 1, max(2, psutil.cpu_count(logical=False) or MOST)]
    if (asked := os.environ.get("OMP_NUM_THREADS", "").strip()).isdecimal():
        limits.append(int(asked))
    for paths in QUOTAS:
        words = [w for path in map(Path, paths) if path.exists() for w in path.read_text().split()]
        if len(words) == 2 and all(map(str.isdecimal, words)):
            limits.append(math.floor(int(words[0]) / int(words[1])))
    return max(1, min(limits))


def share_cores() -> None:
    """Keep idle threads off cores that other programs want. Call it before torch loads."""
    if "OMP_WAIT_POLICY" not in os.environ:
        os.environ.setdefault("GOMP_SPINCOUNT", SPINS)
