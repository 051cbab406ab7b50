"""Readers for the files that labs have. Where a choice is ambiguous they stop and ask."""

import logging
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from xfads.support.errors import InputError

# A choice that a reader makes for the user is said aloud, through this.
note = logging.getLogger("xfads").warning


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
