"""MATLAB files of both generations, as one tree of structs, cells and arrays.

Each variable is read by itself, so one that cannot be read breaks nothing until it is asked for.
"""

import functools
import io
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from scipy import sparse
from scipy.io import loadmat, matlab, whosmat

from xfads.io.readers.arrays.catalogue import Catalogue, Cells, Entry, check_size, read_dataset
from xfads.support.errors import InputError

MAX_DEPTH = 12
HEADER_BYTES = 128
UNREADABLE = (matlab.MatReadError, ValueError, TypeError, LookupError, OSError, zlib.error)
EMPTY = Entry((0, 0), "empty", lambda: np.zeros((0, 0)))


class Several(NamedTuple):
    """A cell array, or one field of a struct array."""

    shape: tuple[int, ...]
    items: list["Node"]  # column by column


Node = Entry | Several | dict[str, Any]  # the last is a struct


def _refused(name: str, kind: str) -> Entry:
    def load() -> None:
        raise InputError(
            f"'{name}' is a MATLAB {kind}, which cannot be read outside MATLAB. Save it as a "
            "numeric array, a cell array or a struct."
        )

    return Entry((), kind, load)


def _dense(name: str, matrix: Any) -> np.ndarray:
    check_size(name, matrix.shape, 8)
    return matrix.toarray()


def _fields(node: Node) -> dict[str, Node] | None:
    """Cells of structs have their fields, as a struct array does: `a{i}.x` reads as `a(i).x`."""
    if not isinstance(node, Several):
        return node if isinstance(node, dict) else None
    inner = [_fields(item) for item in node.items]
    names = dict.fromkeys(name for fields in inner for name in fields or ())
    columns = {name: [(fields or {}).get(name, EMPTY) for fields in inner] for name in names}
    return {name: Several(node.shape, items) for name, items in columns.items()} or None


def _load(node: Any) -> Any:
    """Cells that each hold a word or a number become one vector."""
    if isinstance(node, Entry):
        return node.load()
    items = Cells(map(_load, node.items))
    items.shape = node.shape
    if not items or any(isinstance(item, list) or item.size > 1 for item in items):
        return items
    blank = "" if any(item.dtype.kind == "U" for item in items) else np.nan
    return np.array([item.item() if item.size else blank for item in items])


def _entries(name: str, node: Node) -> Iterator[tuple[str, Entry]]:
    if (fields := _fields(node)) is not None:
        for field, inner in fields.items():
            yield from _entries(f"{name}.{field}", inner)
    elif isinstance(node, Several):
        yield name, Entry(node.shape, "cells", functools.partial(_load, node))
    elif isinstance(node, Entry):
        yield name, node


def _listed(name: str, build: Callable[[], Node], wanted: set[str] | None) -> Catalogue:
    if wanted is not None and name not in wanted:
        return {name: _refused(name, "struct or cells")}
    try:
        return dict(_entries(name, build()))
    except UNREADABLE:
        if wanted is not None:
            raise
        return {name: _refused(name, "object")}


def _variables(file: Path) -> Iterator[Callable[[], Any]]:
    """For each variable, a function that gives a file which holds it alone."""
    with file.open("rb") as opened:
        if matlab.matfile_version(opened)[0] == 0:  # version 4 has nothing but matrices
            yield lambda: file
            return
        opened.seek(0)
        header, size = opened.read(HEADER_BYTES), file.stat().st_size
        while tag := opened.read(8):
            length = struct.unpack("<II" if header[-2:] == b"IM" else ">II", tag.ljust(8, b"\xff"))[
                1
            ]
            if (start := opened.tell() - 8) + 8 + length > size:
                raise EOFError("a variable runs past its end")
            yield functools.partial(_alone, file, header, start, 8 + length)
            opened.seek(start + 8 + length)


def _alone(file: Path, header: bytes, start: int, length: int) -> io.BytesIO:
    with file.open("rb") as opened:
        opened.seek(start)
        return io.BytesIO(header + opened.read(length))


def version_5(file: Path, wanted: set[str] | None) -> Catalogue:
    def value(alone: Callable[[], Any], name: str, shape: tuple[int, ...], kind: str) -> Node:
        if kind != "sparse":
            check_size(name, shape, 1 if kind in ("logical", "uint8", "int8") else 4)
        with warnings.catch_warnings(action="ignore"):
            return _node_5(name, loadmat(alone(), variable_names=[name])[name], 0)

    catalogue: Catalogue = {}
    for alone in _variables(file):
        try:
            listed = whosmat(alone())
        except UNREADABLE:  # an object, such as a datetime, a string or a table
            continue
        for name, shape, kind in (found for found in listed if not found[0].startswith("__")):
            build = functools.partial(value, alone, name, shape, kind)
            if kind in ("struct", "cell", "object"):
                catalogue |= _listed(name, build, wanted)
            else:
                catalogue[name] = Entry(shape, kind, lambda build=build: _load(build()))  # type: ignore[misc]
    return catalogue


def _node_5(name: str, value: Any, depth: int) -> Node:
    if sparse.issparse(value):
        return Entry(value.shape, "sparse", lambda: _dense(name, value))
    if value is None:
        return EMPTY
    if type(value) not in (np.ndarray, matlab.MatlabObject) or depth > MAX_DEPTH:
        return _refused(name, "object")
    if value.dtype.names:
        items: list[Node] = [
            {key: _node_5(f"{name}.{key}", item[key], depth + 1) for key in value.dtype.names}
            for item in value.ravel("F")
        ]
        return items[0] if len(items) == 1 else Several(value.shape, items)
    if value.dtype == object:
        return Several(value.shape, [_node_5(name, item, depth + 1) for item in value.ravel("F")])
    return Entry(value.shape, str(value.dtype), lambda: value)


def version_7_3(root: h5py.File, wanted: set[str] | None) -> Catalogue:
    catalogue: Catalogue = {}
    for name in (name for name in root if not name.startswith("#")):
        if isinstance(root.get(name, getlink=True), h5py.HardLink):
            node = root[name]
            is_plain = "MATLAB_sparse" in node.attrs or getattr(node, "dtype", "O") != "O"
            build = functools.partial(_node_7_3, name, node, 0)
            catalogue |= _listed(name, build, None if is_plain else wanted)
    return catalogue


def _node_7_3(name: str, node: Any, depth: int) -> Node:
    """MATLAB stores every array's axes in reverse."""
    is_text = node.attrs.get("MATLAB_class") in (b"char", "char")
    if "MATLAB_object_decode" in node.attrs or depth > MAX_DEPTH:
        return _refused(name, "object")
    if "MATLAB_sparse" in node.attrs:
        shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
        return Entry(shape, "sparse", lambda: _sparse_7_3(name, node, shape))
    if isinstance(node, h5py.Group):
        keys = (key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink))
        return {key: _node_7_3(f"{name}.{key}", node[key], depth + 1) for key in keys}
    if node.attrs.get("MATLAB_empty") or node.shape is None:  # it holds its shape, and no value
        return Entry((0,), "text", lambda: np.zeros(0, str)) if is_text else EMPTY
    if h5py.check_ref_dtype(node.dtype):
        links = read_dataset(name, node).ravel()
        items = [_node_7_3(name, node.file[link], depth + 1) if link else EMPTY for link in links]
        return Several(node.shape[::-1], items)

    def load() -> np.ndarray:
        array = read_dataset(name, node).T
        return np.array(["".join(map(chr, row)).strip() for row in array]) if is_text else array

    return Entry(node.shape[::-1], "text" if is_text else str(node.dtype), load)


def _sparse_7_3(name: str, node: Any, shape: tuple[int, int]) -> np.ndarray:
    """Compressed columns. A matrix of zeros has neither values nor rows."""
    values, rows, columns = (
        read_dataset(name, node[key]).ravel() if key in node else np.zeros(0, int)
        for key in ("data", "ir", "jc")
    )
    matrix = sparse.csc_array((values, rows, columns), shape)
    matrix.check_format()
    return _dense(name, matrix)
