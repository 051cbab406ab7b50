"""A matrix in a file of its own, such as the positions beside a file of counts."""

from pathlib import Path

import numpy as np

from xfads.data.readers.arrays.containers import load_npy
from xfads.data.readers.options import ReadOptions
from xfads.data.readers.tables.columns import INDEXES
from xfads.data.readers.tables.delimited import TextTable
from xfads.support.errors import InputError
from xfads.support.text import existing_file


def lone_matrix(file: Path, options: ReadOptions) -> np.ndarray:
    if existing_file(file).suffix.lower() == ".npy":
        return load_npy(existing_file(file))
    try:
        table = TextTable(file, None, options.encoding)
        places = [place for name, place in table.places.items() if name not in INDEXES]
        return table.read(places, [], options.decimal)[0]
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
