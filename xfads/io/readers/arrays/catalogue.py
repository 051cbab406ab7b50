"""What a file of named arrays holds, listed without loading one that is not wanted."""

from collections.abc import Callable
from typing import Any, NamedTuple

import h5py
import numpy as np

from xfads.support.errors import InputError
from xfads.support.memory import check_fits


class Entry(NamedTuple):
    shape: tuple[int, ...]
    kind: str
    load: Callable[[], Any]  # gives an array, or Cells
    unit: str = ""  # that its attributes give


class Cells(list[Any]):
    """The arrays of a MATLAB cell array, or of one field of a struct array, column by column."""

    shape: tuple[int, ...] = ()


Catalogue = dict[str, Entry]


def describe(catalogue: Catalogue) -> list[str]:
    return [f"{name} {entry.shape} {entry.kind}" for name, entry in catalogue.items()]


def check_size(name: str, shape: tuple[int, ...], itemsize: int) -> None:
    check_fits(f"'{name}'", shape, itemsize + 4)  # as stored, and again as float32


def read_dataset(name: str, node: Any) -> np.ndarray:
    """Of an HDF5 file."""
    if node.is_virtual or node.external:
        raise InputError(f"'{name}' is stored in other files. Save it in this one.")
    check_size(name, node.shape, node.dtype.itemsize)
    if h5py.check_string_dtype(node.dtype):
        return np.asarray(node.asstr("utf-8", errors="replace")[()], str)
    return np.asarray(node[()])
