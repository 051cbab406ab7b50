"""A matrix in a file of its own, such as the positions beside a file of counts."""

import re
from pathlib import Path

import numpy as np

from xfads.data.checks import LABEL
from xfads.io.readers.arrays.containers import load_npy
from xfads.io.readers.options import ReadOptions
from xfads.io.readers.tables.columns import INDEXES
from xfads.io.readers.tables.delimited import TextTable
from xfads.io.readers.timing.events import Events
from xfads.support.errors import InputError
from xfads.support.text import existing_file

EVENT_OPTIONS = ("align", "window", "condition", "labels")


def lone_matrix(file: Path, options: ReadOptions) -> np.ndarray:
    if existing_file(file).suffix.lower() == ".npy":
        return load_npy(existing_file(file))
    try:
        table = TextTable.of_file(file, None, options.encoding)
        places = [place for name, place in table.places.items() if name not in INDEXES]
        table.check_distinct(places)
        return table.read(places, [], options.decimal)[0]
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def is_side_file(name: str) -> bool:
    return bool(re.search(r"\.(npy|csv|tsv|txt|dat)$", name, re.I))


def side_file(folder: Path, name: str, options: ReadOptions) -> np.ndarray:
    """Beside the data, or else in the working directory."""
    return lone_matrix(folder / name if (folder / name).exists() else Path(name), options)


def side_events(folder: Path, options: ReadOptions) -> Events | None:
    """For a recording that holds no events itself."""
    if options.align is None:
        return None
    files = {LABEL + Path(name).stem: name for name in options.label_names}
    files |= {"condition": options.condition} if options.condition else {}
    if not all(map(is_side_file, (options.align, *files.values()))):
        raise InputError(
            "--align, --condition and --labels must name files here, such as onsets.npy."
        )
    labels = {key: side_file(folder, name, options) for key, name in files.items()}
    return Events.of(side_file(folder, options.align, options), labels, options)
