"""Opening NumPy, MATLAB and HDF5 files as catalogues of arrays."""

import functools
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import h5py
import numpy as np
from scipy import io

from xfads.io.readers import as_damage
from xfads.io.readers.arrays import attributes, matlab
from xfads.io.readers.arrays.catalogue import Catalogue, Entry, check_size, read_dataset
from xfads.support.errors import InputError


@contextmanager
def open_arrays(file: Path, wanted: set[str] | None = None) -> Iterator[Catalogue]:
    """Of MATLAB's structs and cells, only the `wanted` variables are looked into."""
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
                yield matlab.version_5(file, wanted)
        case ".nc" if not h5py.is_hdf5(file):
            with as_damage("a NetCDF"), io.netcdf_file(file, mmap=False) as root:
                yield {name: _classic(name, variable) for name, variable in root.variables.items()}
        case suffix:
            with as_damage("an HDF5"), h5py.File(file, "r") as root:
                yield matlab.version_7_3(root, wanted) if suffix == ".mat" else _hdf5(root)


def load_npy(file: Path) -> np.ndarray:
    with as_damage("an .npy"):
        return _npy(file.name, lambda: file.open("rb")).load()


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
        check_size(name, shape, dtype.itemsize)
        with opener() as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)

    return Entry(shape, str(dtype), load)


def _classic(name: str, variable: Any) -> Entry:
    own, kind = variable._attributes, variable.data.dtype.newbyteorder("=")

    def load() -> np.ndarray:
        return attributes.applied(name, variable.data.astype(kind), own)

    return Entry(variable.shape, str(kind), load, attributes.unit_of(own))


def _hdf5(root: h5py.File) -> Catalogue:
    catalogue: Catalogue = {}

    def visit(path: str, node: Any) -> None:
        if isinstance(node, h5py.Dataset) and node.shape is not None:

            def load() -> np.ndarray:
                return attributes.applied(path, read_dataset(path, node), node.attrs)

            catalogue[path] = Entry(
                node.shape, str(node.dtype), load, attributes.unit_of(node.attrs)
            )

    root.visititems(visit)
    return catalogue
