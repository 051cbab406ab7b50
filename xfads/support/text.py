"""Reading a text file that a user names."""

import bz2
import codecs
import gzip
import lzma
import unicodedata
import zlib
from pathlib import Path
from typing import Any

import webencodings

from xfads.support.errors import InputError

PACKED: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


def existing_file(path: Path) -> Path:
    """`path`, or its twin with accents composed the other way, as macOS stores them."""
    for candidate in (path, *(Path(unicodedata.normalize(f, str(path))) for f in ("NFC", "NFD"))):
        if candidate.is_file():
            return candidate
    raise InputError(f"{path}: {'is a folder, not a file' if path.is_dir() else 'no such file'}.")


def read_text(path: Path, max_bytes: int, encoding: str | None = None) -> str:
    """With Unix line ends. A byte-order mark decides, and else `encoding`, and else UTF-8."""
    path = existing_file(path)
    with PACKED.get(path.suffix.lower(), open)(path, "rb") as file:
        try:
            raw = file.read(max_bytes + 1)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            message = f"{path}: it is cut short, or not compressed as its name says ({error})."
            raise InputError(message) from None
    if len(raw) > max_bytes:
        raise InputError(f"{path}: it is over the limit of {max_bytes:,} bytes.")
    return as_text(raw, path, encoding)


def as_text(raw: bytes, path: Path, encoding: str | None = None) -> str:
    """The same, of a file that has been read."""
    name = encoding or "utf-8"
    try:
        text, _ = webencodings.decode(
            raw, webencodings.Encoding(name, codecs.lookup(name)), "strict"
        )
    except LookupError:
        raise InputError(f"{path}: '{name}' is not an encoding. Try cp1252.") from None
    except UnicodeDecodeError as error:
        raise _not_text(path, name, raw.count(b"\n", 0, error.start)) from None
    if "\0" in text:
        raise _not_text(path, name, text.count("\n", 0, text.index("\0")))
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _not_text(path: Path, encoding: str, lines: int) -> InputError:
    return InputError(
        f"{path}, line {lines + 1}: not {encoding} text, so it is binary, cut short or in another "
        "encoding. Save it as UTF-8 (or, for a table, pass --encoding cp1252 or utf-16-le)."
    )
