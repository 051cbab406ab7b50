"""Readers for the files that labs have. Where a choice is ambiguous they stop and ask."""

import logging
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from xfads.support.errors import InputError

LOGGER = logging.getLogger("xfads")
_said: ContextVar[list[str] | None] = ContextVar("said", default=None)


def note(text: str) -> None:
    """Say aloud a choice that is made for the user, something that is dropped, or a doubt."""
    if (said := _said.get()) is not None:
        if text in said:
            return
        said.append(text)
    LOGGER.warning("note: %s", text)


@contextmanager
def noting() -> Iterator[list[str]]:
    said: list[str] = []
    token = _said.set(said)
    try:
        yield said
    finally:
        _said.reset(token)


@contextmanager
def as_damage(kind: str, *more: type[Exception]) -> Iterator[None]:
    """Report a file library's own errors as the damaged file that they stand for."""
    damage = (OSError, EOFError, ValueError, TypeError, LookupError, RuntimeError, SyntaxError)
    errors: tuple[type[Exception], ...] = (*damage, zipfile.BadZipFile, zlib.error, *more)
    try:
        yield
    except InputError:
        raise
    except errors as error:
        cause = " ".join(str(error).split())[:160] or type(error).__name__
        raise InputError(
            f"it is truncated, damaged or not {kind} file ({cause}). Copy or export it again."
        ) from None
