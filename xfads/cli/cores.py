"""How many threads `xfads fit` takes when it is not told."""

import os

from joblib import cpu_count

MOST = 8  # a default batch has too little work for more
# A thread looks for more work this often, and then sleeps. With OpenMP's own 300,000, two fits on
# the same cores take several times as long as they would in turn.
SPINS = "1000"


def free_cores() -> int:
    """The cores that the scheduler, the container and OMP_NUM_THREADS leave to this process.

    The load of the moment is not asked, since the last bits of the weights depend on the answer.
    """
    # Two threads of a core share its arithmetic, though in a small machine they still gain.
    limits = [MOST, cpu_count(), max(2, cpu_count(only_physical_cores=True))]
    if (asked := os.environ.get("OMP_NUM_THREADS", "").strip()).isdecimal():
        limits.append(int(asked))
    return max(1, min(limits))


def share_cores() -> None:
    """Keep idle threads off cores that other programs want. Call it before torch loads."""
    if "OMP_WAIT_POLICY" not in os.environ:
        os.environ.setdefault("GOMP_SPINCOUNT", SPINS)
