"""One line that is rewritten, where somebody is watching: in a notebook or a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET_SECONDS = 1.0  # before progress is first shown, and between its updates


@contextmanager
def live_line() -> Iterator[Callable[[str], None]]:
    """Gives a function that takes the line's new text. The last text stays."""
    in_notebook = "ipykernel" in sys.modules
    stream = sys.stdout if in_notebook else sys.stderr
    shown, latest, last = "", "", time.monotonic()

    def write(end: str = "") -> None:
        nonlocal shown, last
        print(f"\r{latest:72}", end=end, file=stream, flush=True)
        shown, last = latest, time.monotonic()

    def show(text: str) -> None:
        nonlocal latest
        latest, is_watched = text, in_notebook or (stream and stream.isatty())
        if is_watched and time.monotonic() - last >= QUIET_SECONDS:
            write()

    try:
        yield show
    finally:
        if shown:
            write("\n")
