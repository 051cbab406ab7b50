"""Compiled code, built once into the user's cache."""

import ctypes
import hashlib
import os
import platform
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from filelock import FileLock
from platformdirs import user_cache_path

from xfads.support.files import atomic, write_file

Loaded = TypeVar("Loaded")
Build = Callable[[Path], object]


def cached(name: str, source: bytes, build: Build, load: Callable[[Path], Loaded]) -> Loaded:
    """What `build` writes, loaded. `source` is all that it depends on, and `name` ends the file."""
    key = hashlib.sha256(source + repr((platform.system(), platform.machine())).encode())
    file = f"{key.hexdigest()[:16]}-{name}"
    folder = user_cache_path("xfads")
    try:
        return load(_built(folder / file, build))
    except OSError:  # a home folder that is read-only, as on some clusters
        with tempfile.TemporaryDirectory() as scratch:
            return load(_built(Path(scratch, file), build))


def library(path: Path) -> ctypes.CDLL:
    return ctypes.CDLL(str(path))


def compile_for_host(arguments: Sequence[str], output: Path, text: str = "") -> None:
    names = (os.environ.get("CXX", "c++"), "g++", "clang++")
    if not (compiler := next(filter(None, map(shutil.which, names)), None)):
        raise RuntimeError("no C++ compiler was found")
    command = [compiler, "-std=c++17", "-w", "-shared", "-fPIC", *arguments, "-o", str(output)]
    done = subprocess.run(command, input=text, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise RuntimeError(f"{compiler} failed: {done.stderr[:300]}")


def _built(path: Path, build: Build) -> Path:
    if not _is_whole(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        # A sweep's workers all start at once, and one compilation serves them.
        with suppress(NotImplementedError), FileLock(path.with_suffix(".lock")):
            _build(path, build)
        _build(path, build)  # on a file system without locks
    return path


def _seal(path: Path) -> tuple[Path, str]:
    return path.with_suffix(".sha256"), hashlib.sha256(path.read_bytes()).hexdigest()


def _is_whole(path: Path) -> bool:
    """Loading one that a full disk or a copy has cut short would kill the process."""
    with suppress(FileNotFoundError):
        seal, digest = _seal(path)
        return seal.read_bytes() == digest.encode()
    return False


def _build(path: Path, build: Build) -> None:
    if not _is_whole(path):
        with atomic(path) as partial:
            build(partial)
        write_file(*_seal(path))
