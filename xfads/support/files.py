"""Writing files so that a crash leaves either the old content or the new, never a part."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xfads.support.errors import InputError

NAME_BYTES = 255  # the most that the usual file systems allow


def fitted_name(stem: str, ending: str = "") -> str:
    """The two joined, with the stem cut and marked by its hash if a file system would refuse."""
    if len(os.fsencode(stem + ending)) <= NAME_BYTES:
        return stem + ending
    whole, room = os.fsencode(stem), NAME_BYTES - len(os.fsencode(ending)) - 9
    return f"{whole[:room].decode(errors='ignore')}-{hashlib.sha256(whole).hexdigest()[:8]}{ending}"


def partial_name(path: Path) -> Path:
    """A new name beside `path`, with the same suffix, for what is not whole yet."""
    return path.with_name(f".partial-{uuid.uuid4().hex[:12]}{path.suffix[:16]}")


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary name beside `path`, and rename it to `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = partial_name(path)
    try:
        yield temporary
        with temporary.open("r+b") as written:
            os.fsync(written.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_file(path: Path, content: str | bytes) -> None:
    """Write a whole file atomically. Text is UTF-8."""
    with atomic(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def check_writable(path: Path) -> None:
    """Find out before the work, not after it, that its result has nowhere to go."""
    parent = next(folder for folder in path.absolute().parents if folder.exists())
    if not parent.is_dir() or not os.access(parent, os.W_OK):
        raise InputError(f"{path} cannot be written: {parent} is not a writable folder.")
