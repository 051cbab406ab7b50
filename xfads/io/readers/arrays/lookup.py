"""Finding the arrays that the options name."""

import fnmatch
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from xfads.io.readers import note
from xfads.io.readers.arrays.catalogue import Catalogue, describe
from xfads.io.readers.arrays.side_files import is_side_file, side_file
from xfads.io.readers.options import ReadOptions, flag, names
from xfads.io.readers.timing import clocks
from xfads.support.errors import InputError, NeedsChoiceError, listing


def load_array(catalogue: Catalogue, name: str, key: str) -> Any:
    if (entry := catalogue.get(name) or catalogue.get(name.lstrip("/"))) is None:
        raise NeedsChoiceError(
            f"it has no array '{name}'. It holds: {listing(describe(catalogue))}.",
            f"Name the right array with {flag(key)}. A MATLAB table, string or other object must "
            "first be saved as an array.",
        )
    return entry.load()


def named_array(file: Path, catalogue: Catalogue, key: str, options: ReadOptions) -> Any:
    """An array that an option names. It may be a file of its own, with a single matrix."""
    name = getattr(options, key)
    if name in (None, "none") or (key == "split" and name not in catalogue and "," in name):
        return None
    if name not in catalogue and is_side_file(name):
        return side_file(file.parent, name, options)
    return load_array(catalogue, name, key)


def matching(catalogue: Catalogue, text: str) -> list[str]:
    """Names with commas between them, each of which may be a pattern such as area_*."""
    return [
        found
        for name in ([text] if text in catalogue else names(text))
        for found in ([] if name in catalogue else fnmatch.filter(catalogue, name)) or [name]
    ]


def with_unit(options: ReadOptions, catalogue: Catalogue, name: str) -> ReadOptions:
    """With the unit of time that an array's attributes give, unless the user has given one."""
    if options.time_unit or options.sampling_rate or name not in catalogue:
        return options
    written = catalogue[name].unit
    if re.fullmatch("hours?|hrs?|h|days?|ns|nanoseconds?", written, re.I):
        raise InputError(
            f"'{name}' is in {written}. Convert it to seconds, or pass --bin-size instead."
        )
    if (unit := clocks.named_unit(written)) not in (None, "s"):
        note(f"'{name}' is taken to be in {unit}, as its attributes say.")
    return replace(options, time_unit=unit)
