"""A run's line to the launcher while it trains: what it prints, its pace, and whether to go on."""

import io
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TextIO

from sweeps.execution.messages import PULSE_SECONDS, Pace
from xfads.support.errors import NoteWarning
from xfads.support.sharing import shared

# Several runs may train in one process, each in its own thread.
_listener: ContextVar["Pulse | None"] = ContextVar("listener", default=None)


class Pulse:
    def __init__(self, ask: Callable[..., Any]) -> None:
        self.pace = Pace()
        self.called_off = False  # once the launcher has no more use for the run
        self._ask, self._unsent = ask, list[str]()
        self._turn, self._ended = threading.Lock(), threading.Event()

    def write(self, text: str) -> None:
        """Add to the run's log."""
        self._unsent.append(text)

    def ask(self, kind: str, *contents: Any) -> Any:
        """Send a message, after any text that came before it."""
        token = _listener.set(None)  # without Ray, the launcher answers and prints in this thread
        try:
            with self._turn:
                if self._unsent or kind in ("end", "rung"):
                    self._beat()
                return self._ask(kind, *contents)
        finally:
            _listener.reset(token)

    def _beat(self) -> float:
        count = len(self._unsent)
        text = "".join(self._unsent[:count])
        del self._unsent[:count]
        pause = self._ask("pulse", text, self.pace)
        self.called_off |= pause is None
        return pause or PULSE_SECONDS

    def _keep_beating(self) -> None:
        pause = PULSE_SECONDS
        while not self._ended.wait(pause):
            with self._turn:
                if not self._ended.is_set():
                    pause = self._beat()

    @contextmanager
    def beating(self) -> Iterator["Pulse"]:
        token = _listener.set(self)
        # Any change of the filters lets a warning that an earlier run gave be shown again.
        warnings.filterwarnings("default", category=NoteWarning, append=True)
        threading.Thread(target=self._keep_beating, daemon=True).start()
        try:
            with _copying_output():
                yield self
        finally:
            _listener.reset(token)
            with self._turn:  # so that no late beat is taken for one of the slot's next run
                self._ended.set()


class _Copying:
    """A stream that also gives its text to the run of the thread that writes."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()

    def write(self, text: str) -> int:
        if pulse := _listener.get():
            pulse.write(text)
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@shared
def _copying_output() -> Iterator[None]:
    usual = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = map(_Copying, usual)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = usual
