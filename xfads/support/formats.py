"""The versions of the stored formats. Each reader opens every version up to its own."""

from typing import Any

from xfads.support.errors import InputError

VERSIONS = {"dataset": 2, "model folder": 3, "run record": 1}


def check_version(kind: str, found: Any, source: object) -> None:
    try:
        version = int(found)
    except (TypeError, ValueError):
        raise InputError(f"{source}: its format version is {found!r:.40}, not a number.") from None
    if version > VERSIONS[kind]:
        raise InputError(
            f"{source}: this {kind} has format version {version}, and this release reads up to "
            f"{VERSIONS[kind]}. It was written by a newer xfads: upgrade to open it."
        )
