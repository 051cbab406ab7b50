"""Taking a run's plug-ins to a worker that has never seen their files."""

import functools
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xfads.provenance import plugin_files
from xfads.support import plugins

Files = tuple[tuple[str, bytes], ...]  # by their names under a folder of Python's path

_changing, _in_use = threading.Condition(), list[Files]()


@functools.cache
def pack(files: plugin_files.Files) -> Files:
    """Installed packages stay behind: a part of one would hide the whole of it on the worker."""
    return tuple(
        (name, path.read_bytes()) for name, path in files if not plugin_files.is_installed(path)
    )


@contextmanager
def unpacked(files: Files) -> Iterator[None]:
    """Make them what this process imports. A run with other files waits until these are free."""
    with _changing:
        _changing.wait_for(lambda: not files or set(_in_use) <= {files, ()})
        _in_use.append(files)
        if files:
            plugins.enter(Path(_folder(files).name).resolve(), first=True)
    try:
        yield
    finally:
        with _changing:
            _in_use.remove(files)
            _changing.notify_all()


@functools.cache
def _folder(files: Files) -> tempfile.TemporaryDirectory[str]:
    # A trial works inside Ray's own folder, which is cleared even if its worker is killed.
    folder = tempfile.TemporaryDirectory(prefix="xfads-plugins-", dir=Path.cwd())
    for name, content in files:
        Path(folder.name, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder.name, name).write_bytes(content)
    return folder
