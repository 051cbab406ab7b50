"""Building the machine for a width of vector, once, into the user's cache."""

import ctypes
import functools
import hashlib
import os
import platform
import shutil
import subprocess
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import torch
from filelock import FileLock

from xfads.support.errors import SlowPathWarning, note_once, suggest
from xfads.support.files import atomic, write_file

SOURCES = Path(__file__).with_name("machine")
FLAGS = (
    "-std=c++17 -O2 -ftree-vectorize -ffp-contract=fast -fno-math-errno -fno-strict-aliasing -w "
    "-shared -fPIC -pthread"
)


class Width(NamedTuple):
    name: str
    bytes: int
    needs: str = ""  # instruction sets, as both /proc/cpuinfo and the compiler's flags name them

    @property
    def fused(self) -> bool:
        """Whether one instruction multiplies and adds."""
        return self.name != "sse"


X86 = (
    Width("avx512", 64, "avx512f avx512dq avx512vl fma"),
    Width("avx2", 32, "avx2 fma"),
    Width("sse", 16),
)
NEON = Width("neon", 16)
CAPS = {width.name: width.bytes for width in (*X86, NEON)}


@functools.cache
def widths() -> tuple[Width, ...]:
    """Those that this processor runs, the widest first."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return (NEON,)
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    flags = next((line.split() for line in lines if line.startswith("flags")), None)
    if flags is None:
        most = CAPS.get(torch.backends.cpu.get_cpu_capability().lower(), 16)
        return tuple(width for width in X86 if width.bytes <= most)
    return tuple(width for width in X86 if set(width.needs.split()) <= set(flags))


def chosen_width() -> Width | None:
    """The widest that XFADS_NATIVE allows, or None where it turns the native loop off."""
    cap = os.environ.get("XFADS_NATIVE", "").strip().lower()
    if cap == "0":
        return None
    if cap in CAPS:
        return next(width for width in widths() if width.bytes <= CAPS[cap])
    if cap not in ("", "1", "auto"):
        note_once(f"XFADS_NATIVE={cap} is ignored. {suggest(cap, ['0', '1', *CAPS])}")
    return widths()[0]


@functools.cache
def load_machine(real: str, width: Width) -> ctypes.CDLL | None:
    """The machine for "float" or "double", or None, with a warning, if it cannot be built."""
    flags = [*FLAGS.split(), f"-DReal={real}", f"-DVECTOR_BYTES={width.bytes}"]
    flags += [f"-m{name}" for name in width.needs.split()]
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "xfads"
        try:
            return _load(cache, flags)
        except OSError:  # a home folder that is read-only, as on some clusters
            with tempfile.TemporaryDirectory() as scratch:
                return _load(Path(scratch), flags)
    except (OSError, RuntimeError, subprocess.CalledProcessError) as error:
        warnings.warn(
            f"xfads could not build its fast CPU path ({error}), so training is slower. "
            "Install g++ or clang++, or set XFADS_NATIVE=0 to silence this.",
            SlowPathWarning,
            stacklevel=2,
        )
        return None


def _load(cache: Path, flags: list[str]) -> ctypes.CDLL:
    source = b"".join(path.read_bytes() for path in sorted(SOURCES.iterdir()))
    system = platform.system(), platform.machine()
    key = hashlib.sha256(source + repr((flags, system)).encode())
    library = cache / f"machine-{key.hexdigest()[:16]}.so"
    if not _is_whole(library):
        cache.mkdir(parents=True, exist_ok=True)
        # A sweep's workers all start at once, and one compilation serves them.
        with suppress(NotImplementedError), FileLock(library.with_suffix(".lock")):
            _compile(library, flags)
        _compile(library, flags)  # on a file system without locks
    return ctypes.CDLL(str(library))


def _seal(library: Path) -> tuple[Path, str]:
    return library.with_suffix(".sha256"), hashlib.sha256(library.read_bytes()).hexdigest()


def _is_whole(library: Path) -> bool:
    """Loading one that a full disk or a copy has cut short would kill the process."""
    with suppress(FileNotFoundError):
        path, digest = _seal(library)
        return path.read_bytes() == digest.encode()
    return False


def _compile(library: Path, flags: list[str]) -> None:
    if not _is_whole(library):
        names = (os.environ.get("CXX", "c++"), "g++", "clang++")
        if not (compiler := next(filter(None, map(shutil.which, names)), None)):
            raise RuntimeError("no C++ compiler was found")
        with atomic(library) as built:
            command = [compiler, *flags, str(SOURCES / "machine.cpp"), "-o", str(built)]
            subprocess.run(command, check=True, capture_output=True)
        write_file(*_seal(library))
