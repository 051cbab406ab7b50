"""Building `machine.cpp` for this processor, once, into the user's cache."""

import ctypes
import functools
import hashlib
import os
import platform
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path

from xfads.files import atomic

SOURCE = Path(__file__).with_name("machine.cpp")
FLAGS = ("-std=c++17", "-O2", "-ftree-vectorize", "-ffp-contract=fast", "-fno-math-errno",
         "-fno-strict-aliasing", "-w")  # fmt: skip


@functools.cache
def load_machine(real: str) -> ctypes.CDLL | None:
    """The interpreter for "float" or "double", or None, with a warning, if it cannot be built."""
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "xfads"
        try:
            return _load(cache, real)
        except OSError:  # a home folder that is read-only, as on some clusters
            with tempfile.TemporaryDirectory() as scratch:
                return _load(Path(scratch), real)
    except (OSError, RuntimeError, subprocess.CalledProcessError) as error:
        warnings.warn(
            f"xfads could not build its fast CPU path ({error}), so training is several times "
            "slower. Install g++ or clang++, or set XFADS_NATIVE=0 to silence this.",
            stacklevel=2,
        )
        return None


def _load(cache: Path, real: str) -> ctypes.CDLL:
    target = "-mcpu=native" if platform.machine() in ("arm64", "aarch64") else "-march=native"
    flags = [*FLAGS, "-shared", "-fPIC", target, f"-DReal={real}"]
    key = hashlib.sha256(SOURCE.read_bytes() + repr((flags, _processor())).encode())
    library = cache / f"machine-{key.hexdigest()[:16]}.so"
    if not library.exists():
        names = (os.environ.get("CXX", "c++"), "g++", "clang++")
        if not (compiler := next(filter(None, map(shutil.which, names)), None)):
            raise RuntimeError("no C++ compiler was found")
        with atomic(library) as built:
            subprocess.run([compiler, *flags, SOURCE, "-o", built], check=True, capture_output=True)
    return ctypes.CDLL(str(library))


def _processor() -> str:
    """Its instruction sets: nodes that share a home folder need not share a processor."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line for line in lines if line.startswith(("flags", "Features"))), platform.node())
