"""The errors that a user can act on, and how the commands report them."""

import difflib
import functools
import io
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from xfads.support.sharing import shared

OUT_OF_MEMORY = "Out of memory. Lower train.batch_size or the model's sizes."


class InputError(ValueError):
    """A file, a setting or a value is wrong. The message names it, the cause and the remedy."""


class NeedsChoiceError(InputError):
    """A file is sound, but can be read in several ways."""

    def __init__(self, problem: str, remedy: str = "") -> None:
        super().__init__(f"{problem} {remedy}".strip())
        self.remedy = remedy


class RunError(RuntimeError):
    """Work could not go on, for a reason that the message states in full."""


class DivergedError(RunError):
    """Training stopped producing finite numbers."""


class NoteWarning(UserWarning):
    """Something that was decided for the user. The commands print it as a plain line."""


class SlowPathWarning(NoteWarning):
    """The results are right, but take longer than they could."""


def note(message: str) -> None:
    warnings.warn(message, NoteWarning, stacklevel=3)


@functools.cache
def note_once(message: str) -> None:
    warnings.warn(message, SlowPathWarning, stacklevel=2)


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists them when none is near."""
    known = list(choices)
    if close := difflib.get_close_matches(word, known, n=1, cutoff=0.7):
        return f"Did you mean '{close[0]}'?"
    return f"Choose from: {listing(known)}."


def listing(items: Iterable[object], most: int = 40) -> str:
    """Items joined by commas, cut short where there are many."""
    words = [str(item) for item in items]
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more if words else "(none)"


def is_out_of_memory(error: Exception) -> bool:
    """torch reports it as a RuntimeError, in words that differ between devices."""
    words = ("out of memory", "allocate memory", "bad_alloc")
    return isinstance(error, MemoryError) or any(word in str(error) for word in words)


_show: ContextVar[Callable[[str], object] | None] = ContextVar("show", default=None)


@contextmanager
def notes_to(show: Callable[[str], object]) -> Iterator[None]:
    """Give each NoteWarning of this thread to `show`, as plain text."""
    token = _show.set(show)
    try:
        with _showing_notes():
            yield
    finally:
        _show.reset(token)


@shared
def _showing_notes() -> Iterator[None]:
    usual = warnings.showwarning

    def showwarning(message: Any, category: type[Warning], *rest: Any, **more: Any) -> None:
        if issubclass(category, NoteWarning) and (show := _show.get()):
            show(str(message))
        else:
            usual(message, category, *rest, **more)

    warnings.showwarning = showwarning  # type: ignore[assignment]
    try:
        yield
    finally:
        warnings.showwarning = usual


def interrupt_on_terminate() -> None:
    """Take SIGTERM, with which SLURM and Kubernetes stop a job, for a Ctrl-C."""

    def interrupt(number: int, frame: Any) -> None:
        handler = signal.getsignal(signal.SIGINT)  # a background job's is to ignore it
        (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)

    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, interrupt)


def exit_status(command: Callable[[], int | None]) -> int:
    """Run a command: 0 when done, 2 for bad input and 1 for anything else."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal that lacks '²' or an accent must not end a run that has succeeded.
        sys.stdout.reconfigure(errors="replace")
    usual = signal.getsignal(signal.SIGTERM)
    interrupt_on_terminate()
    try:
        with notes_to(lambda message: print(f"note: {message}", file=sys.stderr)):
            return command() or 0
    except (InputError, RunError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except (MemoryError, RuntimeError) as error:
        if not is_out_of_memory(error):
            raise
        print(f"error: {OUT_OF_MEMORY}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 1
    finally:
        if usual is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, usual)
