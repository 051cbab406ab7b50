"""The HDF5 files of pandas, and so of DeepLabCut. pandas itself would unpickle parts of them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from xfads.data.trials import Trials
from xfads.io.readers import as_damage
from xfads.io.readers.arrays.catalogue import read_dataset
from xfads.io.readers.options import ReadOptions
from xfads.support.errors import InputError, NeedsChoiceError, listing

CONVERT = (
    "it is a pandas table that keeps its names or values as pickles, which are never opened. If "
    "you trust it, save it as a csv: pandas.read_hdf(FILE).to_csv('table.csv'). DeepLabCut can "
    "write that itself."
)


def is_pandas(file: Path, options: ReadOptions) -> bool:
    """Unless the options name one of its plain arrays."""
    if file.suffix.lower() not in (".h5", ".hdf5") or not h5py.is_hdf5(file):
        return False
    with as_damage("an HDF5"), h5py.File(file, "r") as root:
        named = root.get(options.observations) if options.observations else None
        return bool(_frames(root)) and not (
            isinstance(named, h5py.Dataset) and not named.dtype.names
        )


def _frames(root: h5py.File) -> dict[str, h5py.Group]:
    found: dict[str, h5py.Group] = {}
    root.visititems(
        lambda path, node: found.update({path: node} if "pandas_type" in node.attrs else {})
    )
    return found


def read_pandas(file: Path, options: ReadOptions) -> Trials:
    import pandas as pd

    from xfads.io.readers.tables.frames import frame_trials

    with as_damage("an HDF5"), h5py.File(file, "r") as root:
        frames = _frames(root)
        if options.table not in frames and (options.table or len(frames) > 1):
            raise NeedsChoiceError(
                f"it has the tables {listing(frames)}.", "Name one with --table."
            )
        group = frames[options.table or next(iter(frames))]
        columns, index = _columns(group), group["axis1"]
        name, kind = (
            np.asarray(index.attrs.get(k, "")).astype(str).item() for k in ("name", "kind")
        )
        if kind.startswith(("datetime", "timedelta", "object")):
            raise InputError(CONVERT)
        # An index without a name has the pickle of None for one.
        rows = pd.Index(read_dataset("axis1", index), name=None if name in ("", "N.") else name)
    return frame_trials(file, pd.DataFrame(columns, rows), replace(options, table=None))


def _columns(group: h5py.Group) -> dict[str, Any]:
    if not {"axis0", "axis1"} <= group.keys():
        raise InputError(CONVERT)
    columns = dict[str, Any]()
    for block in range(int(group.attrs["nblocks"])):
        values = group[f"block{block}_values"]
        if values.dtype.kind not in "biuf" or "value_type" in values.attrs:
            raise InputError(CONVERT)
        names = read_dataset("names", group[f"block{block}_items"]).astype(str)
        columns |= dict(zip(names, read_dataset("values", values).T, strict=True))
    return {name: columns[name] for name in read_dataset("names", group["axis0"]).astype(str)}
