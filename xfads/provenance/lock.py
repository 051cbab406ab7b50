"""The tripwire for local edits. `lock.json` has the hashes that passed the golden tests.

A file that differs from it enters the signatures of the runs that it computes, as a plug-in does.
"""

import functools
import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

from xfads.provenance.hashing import library_hash
from xfads.provenance.modules import LIBRARY
from xfads.provenance.source import TIMING
from xfads.support.files import write_file

LOCK = Path(__file__).with_name("lock.json")
# What turns a config and trials into weights. Reading files and deriving settings are left out,
# since they show in the data and the config. A new file in one of these folders is in.
FITTING = (
    "scan",
    "inference",
    "parts",
    "evaluation",
    "training",
    "config/changes.py",
    "config/kinds.py",
    "data/alignment.py",
    "data/batches.py",
    "data/continuous.py",
    "data/spread.py",
    "data/trials.py",
    "support/placement.py",
    "support/randomness.py",
    "methods/build.py",
    "methods/sessions.py",
)
# What only turns weights into reported metrics.
SCORING = (
    "evaluation/decoders.py",
    "evaluation/decoding.py",
    "evaluation/equipping.py",
    "evaluation/scores.py",
    "evaluation/transfer.py",
    "parts/anchors.py",
    "parts/decoder.py",
)
# Those of them that pick the checkpoint under `train.select=forecast_r2`.
SELECTING = ("evaluation/decoders.py", "evaluation/scores.py")
# What leaves no number in a run.
OTHERS = (
    "training/adapting.py",
    "evaluation/by_trial.py",
    "evaluation/calibration.py",
    "evaluation/factors.py",
    "evaluation/joining.py",
    "evaluation/references.py",
    "evaluation/regression.py",
    "methods/__init__.py",
    "methods/effort.py",
    "methods/recipes.py",
    "methods/resolve.py",
)


def _files(places: Iterable[str]) -> set[str]:
    paths = (path for name in places for path in (LIBRARY / name, *(LIBRARY / name).rglob("*")))
    code = (path for path in paths if path.suffix in (".py", ".cpp", ".h"))
    return {path.relative_to(LIBRARY).as_posix() for path in code} - set(OTHERS)


@functools.cache
def shared_files() -> frozenset[str]:
    """Those that every fit depends on."""
    return frozenset(_files(FITTING) - set(SCORING))


@functools.cache
def watched_files() -> frozenset[str]:
    return frozenset(_files((*FITTING, "methods", TIMING)))


@functools.cache
def locked() -> dict[str, dict[str, str]]:
    """For each file, the hash of its `code`, and that of its `bytes`, which is far quicker."""
    return json.loads(LOCK.read_bytes())


def _bytes_hash(name: str) -> str:
    return hashlib.sha256((LIBRARY / name).read_bytes()).hexdigest()[:16]


@functools.cache
def _edit(name: str) -> str | None:
    """As the file was when this process first looked, so that an edit cannot split a launch."""
    kept = locked().get(name, {})
    if _bytes_hash(name) == kept.get("bytes"):
        return None
    found = library_hash(LIBRARY / name)
    return None if found == kept.get("code") else found


def edits(names: Iterable[str]) -> dict[str, str]:
    """The hashes of those files that differ from the lock."""
    watched = sorted(watched_files().intersection(names))
    return {name: found for name in watched if (found := _edit(name))}


def write_lock() -> None:
    hashes = {
        name: {"code": library_hash(LIBRARY / name), "bytes": _bytes_hash(name)}
        for name in sorted(watched_files())
    }
    write_file(LOCK, json.dumps(hashes, indent=1) + "\n")
    locked.cache_clear()
    _edit.cache_clear()
