"""Decoding text files as editors and spreadsheets save them."""

import bz2
import codecs
import gzip
import itertools
import lzma
import unicodedata
import zlib
from pathlib import Path
from typing import Any

from xfads.support.errors import InputError

PACKED: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def existing_file(path: Path) -> Path:
    """`path`, or its twin with accents composed the other way, as macOS stores them."""
    for candidate in (path, *(Path(unicodedata.normalize(f, str(path))) for f in ("NFC", "NFD"))):
        if candidate.is_file():
            return candidate
    raise InputError(f"{path}: {'is a folder, not a file' if path.is_dir() else 'no such file'}.")


def read_text(path: Path, max_bytes: int, encoding: str | None = None) -> str:
    """The file's text with Unix line ends. Legacy code pages are ambiguous, so must be named."""
    path = existing_file(path)
    if (size := path.stat().st_size) > max_bytes:
        raise InputError(f"{path}: {size:,} bytes is over the limit of {max_bytes:,}.")
    raw = _unpacked(path, max_bytes) if path.suffix.lower() in PACKED else path.read_bytes()
    encoding = encoding or _marked_encoding(raw)
    try:
        text = raw.decode(encoding)
    except LookupError:
        raise InputError(f"{path}: '{encoding}' is not an encoding. Try cp1252.") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: not {encoding} text, so it is binary, cut short or in a legacy "
            "encoding. Save it as UTF-8 (or, for a table, pass --encoding cp1252)."
        ) from None
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _unpacked(path: Path, max_bytes: int) -> bytes:
    try:
        with PACKED[path.suffix.lower()](path) as file:
            raw = b"".join(
                itertools.islice(iter(lambda: file.read(2**20), b""), max_bytes // 2**20 + 2)
            )
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            f"{path}: it is cut short, or not compressed as its name says ({error})."
        ) from None
    if len(raw) > max_bytes:
        raise InputError(f"{path}: unpacked, it is over the limit of {max_bytes:,} bytes.")
    return raw


def _marked_encoding(raw: bytes) -> str:
    for mark, encoding in MARKS:
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte of ASCII text.
    even, odd = raw[:400:2], raw[1:400:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 else "utf-8"
