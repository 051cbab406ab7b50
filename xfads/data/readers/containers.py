"""Listing the arrays in NumPy, MATLAB and HDF5 files, without loading one that is not wanted."""

import functools
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

import h5py
import numpy as np
from scipy import io, sparse

from xfads.data.readers import as_damage
from xfads.support.errors import InputError
from xfads.support.memory import check_fits

MAX_DEPTH = 8  # of MATLAB structs


class Entry(NamedTuple):
    """An array, or a list of arrays for a MATLAB cell or struct array."""

    shape: tuple[int, ...]
    kind: str
    load: Callable[[], Any]


Catalogue = dict[str, Entry]


def describe(catalogue: Catalogue) -> list[str]:
    return [f"{name} {entry.shape} {entry.kind}" for name, entry in catalogue.items()]


def _check_size(name: str, shape: tuple[int, ...], itemsize: int) -> None:
    check_fits(f"'{name}'", shape, itemsize + 4)  # as stored, and again as float32


@contextmanager
def open_arrays(file: Path) -> Iterator[Catalogue]:
    match file.suffix.lower():
        case ".npz":
            with as_damage("an .npz"), zipfile.ZipFile(file) as archive:
                members = (name for name in archive.namelist() if name.endswith(".npy"))
                yield {m[:-4]: _npy(m[:-4], functools.partial(archive.open, m)) for m in members}
        case ".npy":
            with as_damage("an .npy"):
                yield {"observations": _npy("observations", lambda: file.open("rb"))}
        case ".mat" if not h5py.is_hdf5(file):
            with as_damage("a MATLAB", io.matlab.MatReadError):
                yield _matlab_5(file)
        case _:
            with as_damage("an HDF5"), h5py.File(file, "r") as root:
                yield _hdf5(root, matlab=file.suffix.lower() == ".mat")


def _npy(name: str, opener: Callable[[], IO[bytes]]) -> Entry:
    with opener() as stream:
        major, _ = np.lib.format.read_magic(stream)
        formats = np.lib.format
        header = formats.read_array_header_1_0 if major == 1 else formats.read_array_header_2_0
        shape, _, dtype = header(stream)

    def load() -> np.ndarray:
        if dtype.hasobject:
            raise InputError(
                f"'{name}' is an array of Python objects, stored as a pickle, which is never "
                "opened. Save numbers, with short trials padded by NaN, or text with astype(str)."
            )
        _check_size(name, shape, dtype.itemsize)
        with opener() as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)

    return Entry(shape, str(dtype), load)


def _dense(name: str, value: Any) -> np.ndarray:
    if sparse.issparse(value):
        _check_size(name, value.shape, 8)
        return value.toarray()
    return value


def _cells(items: list[np.ndarray]) -> Any:
    """A list of arrays, or one vector where each cell holds a word or a single number."""
    if items and all(item.size == 1 for item in items):
        return np.array([item.item() for item in items])
    return items


def _matlab_5(file: Path) -> Catalogue:
    for name, shape, kind in io.whosmat(file):
        if kind != "sparse":
            _check_size(name, shape, 1 if kind in ("logical", "uint8", "int8") else 4)
    catalogue: Catalogue = {}

    def add(name: str, value: Any, depth: int = 0) -> None:
        if getattr(value, "dtype", None) is None or depth > MAX_DEPTH:
            return
        if value.dtype.names:
            for field in value.dtype.names:
                inner = value[field].item() if value.size == 1 else value[field]
                add(f"{name}.{field}", inner, depth + 1)
        elif value.dtype == object:
            items = value.ravel("F")
            catalogue[name] = Entry(
                value.shape, "cells", lambda: _cells([_dense(name, item) for item in items])
            )
        else:
            catalogue[name] = Entry(value.shape, str(value.dtype), lambda: _dense(name, value))

    for name, value in io.loadmat(file).items():
        add(name, value)
    return catalogue


def _hdf5(root: h5py.File, matlab: bool) -> Catalogue:
    catalogue: Catalogue = {}

    def read(name: str, node: Any) -> Any:
        if isinstance(node, h5py.Group):  # MATLAB's compressed sparse columns
            values, rows, columns = (read(name, node[key]).ravel() for key in ("data", "ir", "jc"))
            shape = (int(node.attrs["MATLAB_sparse"]), len(columns) - 1)
            matrix = sparse.csc_array((values, rows, columns), shape)
            matrix.check_format()
            return _dense(name, matrix)
        if node.is_virtual or node.external:
            raise InputError(f"'{name}' is stored in other files. Save it in this one.")
        _check_size(name, node.shape, node.dtype.itemsize)
        if h5py.check_string_dtype(node.dtype):
            return np.asarray(node.asstr()[()], str)
        if h5py.check_ref_dtype(node.dtype):
            return _cells([read(name, root[reference]) for reference in node[()].ravel()])
        if node.attrs.get("MATLAB_class") in (b"char", "char"):
            return np.array(["".join(map(chr, row)).strip() for row in node[()].T])
        return np.asarray(node[()]).T if matlab else node[()]  # MATLAB stores axes in reverse

    def visit(path: str, node: Any) -> None:
        name = path.replace("/", ".") if matlab else path
        if path.startswith("#") or "MATLAB_sparse" in node.parent.attrs:
            return
        if "MATLAB_sparse" in node.attrs:
            shape, kind = (int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1), "sparse"
        elif isinstance(node, h5py.Dataset) and node.shape is not None:
            shape = node.shape[::-1] if matlab else node.shape
            kind = "cells" if h5py.check_ref_dtype(node.dtype) else str(node.dtype)
        else:
            return
        catalogue[name] = Entry(shape, kind, functools.partial(read, name, node))

    root.visititems(visit)
    return catalogue
