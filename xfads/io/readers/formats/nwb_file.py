"""The tables and series of an NWB file.

It is read as the HDF5 that it is. pynwb builds every object of a file when it opens it, so that one
malformed series would keep all the others from being read.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from xfads.io.readers import as_damage, note
from xfads.io.readers.arrays.catalogue import read_dataset
from xfads.io.readers.timing import clocks
from xfads.support.errors import InputError, listing, suggest
from xfads.support.memory import check_fits

# What an export repeats of its source.
ABOUT = (
    *(f"subject/{key}" for key in ("subject_id", "species", "sex", "age", "description")),
    "subject/date_of_birth",
    *("experimenter", "institution", "lab", "session_id"),
)
AREAS = ("area", "brain_area", "brain_region", "region", "location", "acronym")
PHYSICAL = re.compile(
    r"[kcmunpµ]?(v|m|a|s|n|g|hz)|.*(volt|met(er|re)|amp|pixel|px|deg|rad|/s|sec|hz|/f).*"
)


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _load(group: h5py.Group, key: str) -> np.ndarray:
    name = f"{group.name}/{key}".lstrip("/")
    if isinstance(group.get(key, getlink=True), h5py.ExternalLink) or group.get(key) is None:
        raise InputError(f"'{name}' is absent, or stored in another file.")
    check_fits(f"'{name}'", group[key].shape, 24)
    return read_dataset(name, group[key])


class Table:
    def __init__(self, group: h5py.Group) -> None:
        self.group, self.name = group, group.name.rpartition("/")[2]
        self.colnames = [_text(name) for name in np.ravel(group.attrs.get("colnames", []))]

    @property
    def intervals(self) -> np.ndarray:
        """(n, 2) of a table of intervals, without those that lack a time."""
        spans = np.stack([clocks.widened(self.column(k)) for k in ("start_time", "stop_time")], 1)
        return spans[np.isfinite(spans).all(1)]

    def __len__(self) -> int:
        return len(self.group["id"])

    @property
    def ids(self) -> np.ndarray:
        return _load(self.group, "id")

    def column(self, name: str) -> np.ndarray:
        """With one value a row."""
        if name not in self.colnames:
            raise InputError(
                f"'{self.name}' has no column '{name}'. {suggest(name, self.colnames)}"
            )
        if f"{name}_index" in self.group:
            raise InputError(f"'{name}' in '{self.name}' has several values a row. Choose another.")
        return _load(self.group, name)

    @property
    def plain(self) -> list[str]:
        """The columns that have one number or word a row."""
        own = {n: self.group.get(n) for n in self.colnames if f"{n}_index" not in self.group}
        return [
            name
            for name, node in own.items()
            if isinstance(node, h5py.Dataset)
            and node.shape == (len(self),)
            and (node.dtype.kind in "biuf" or h5py.check_string_dtype(node.dtype))
        ]

    def areas(self, name: str | None) -> np.ndarray | None:
        """Of units or electrodes: a column of their own, or that of each unit's first electrode."""
        if own := next((n for n in ([name] if name else AREAS) if n in self.plain), None):
            return self.column(own)
        if "electrodes_index" in self.group and all(map(len, rows := self.ragged("electrodes"))):
            return _linked_areas(self.group["electrodes"], np.array([r[0] for r in rows]), name)
        if "electrodes" in self.plain:
            return _linked_areas(self.group["electrodes"], self.column("electrodes"), name)
        if name:
            return self.column(name)
        if h5py.check_ref_dtype(
            getattr(links := self.group.get("electrode_group"), "dtype", np.dtype(int))
        ):
            groups = (self.group.file[link] for link in links[()])
            return np.array([_text(group.attrs.get("location", "")) for group in groups])
        return None

    def ragged(self, name: str) -> list[np.ndarray]:
        # The index may be as narrow as uint8, in which arithmetic would wrap.
        ends = _load(self.group, f"{name}_index").astype(np.int64)
        return np.split(_load(self.group, name), ends)[:-1]


def _linked_areas(region: h5py.Dataset, rows: np.ndarray, name: str | None) -> np.ndarray | None:
    link = region.attrs.get("table")
    found = Table(region.file[link]).areas(name) if link else None
    return found[rows] if found is not None and rows.max(initial=0) < len(found) else None


class Series:
    def __init__(self, group: h5py.Group) -> None:
        self.group, self.name = group, group.name.lstrip("/")

    @property
    def unit(self) -> str:
        return _text(self.group["data"].attrs.get("unit", "")).strip().lower()

    @property
    def says_counts(self) -> bool:
        return bool(re.search("spike|count", self.unit)) and not PHYSICAL.fullmatch(self.unit)

    @property
    def may_count(self) -> bool:
        """Voltages, positions and fluorescence have types or units of their own."""
        plain = _text(self.group.attrs.get("neurodata_type", "")) == "TimeSeries"
        return self.says_counts or (plain and not PHYSICAL.fullmatch(self.unit))

    @property
    def is_angle(self) -> bool:
        kind = _text(self.group.parent.attrs.get("neurodata_type", ""))
        return kind == "CompassDirection" or bool(
            re.fullmatch(r"rad(ians?)?|deg(rees?)?", self.unit)
        )

    def areas(self, name: str | None) -> np.ndarray | None:
        if "electrodes" not in self.group:
            return None
        return _linked_areas(self.group["electrodes"], _load(self.group, "electrodes"), name)

    def regions(self) -> tuple[Table, np.ndarray] | None:
        """For traces of imaged regions: their table, and each column's row in it."""
        if "rois" not in self.group or not (link := self.group["rois"].attrs.get("table")):
            return None
        return Table(self.group.file[link]), _load(self.group, "rois")

    def read(self) -> tuple[np.ndarray, np.ndarray]:
        """Its times, and its values as (samples, D) in their physical units."""
        group, data = self.group, _load(self.group, "data")
        times = _load(group, "timestamps") if "timestamps" in group else None
        if (
            data.dtype.kind not in "biuf"
            or not data.ndim
            or (times is not None and times.ndim != 1)
        ):
            raise InputError(f"'{self.name}' must have numbers, and one row of timestamps.")
        if self._is_transposed(data.shape, times):
            note(f"'{self.name}' is stored transposed, as channels by time, and is read so.")
            data = data.T
        values = data.astype(np.float64).reshape(len(data), -1)
        if "channel_conversion" in group:
            values *= _load(group, "channel_conversion")
        values *= clocks.widened(group["data"].attrs.get("conversion", 1.0))
        values += clocks.widened(group["data"].attrs.get("offset", 0.0))
        if times is None:
            rate = float(clocks.widened(group["starting_time"].attrs.get("rate", 0.0)))
            if not 0 < rate < np.inf:
                raise InputError(f"'{self.name}' has neither timestamps nor a rate.")
            times = clocks.widened(_load(group, "starting_time")) + np.arange(len(values)) / rate
        if len(times) != len(values):
            raise InputError(f"'{self.name}' has {len(values)} samples and {len(times)} times.")
        if not (known := np.isfinite(times)).all():
            note(f"{np.sum(~known):,} samples of '{self.name}' have no time, and are dropped.")
            times, values = times[known], values[known]
        again = np.r_[False, np.diff(times) == 0][: len(times)]
        if 0 < again.sum() <= max(1, clocks.REPEATS * len(times)):
            note(f"{again.sum():,} samples of '{self.name}' repeat a time, and are dropped.")
            times, values = times[~again], values[~again]
        if len(times) < 2 or not (np.diff(times) > 0).all():
            kind = " They are float32, which may be too coarse." * (times.dtype == np.float32)
            raise InputError(f"'{self.name}' needs two or more timestamps that each rise.{kind}")
        return clocks.widened(times), values

    def _is_transposed(self, shape: tuple[int, ...], times: np.ndarray | None) -> bool:
        if len(shape) != 2 or shape[0] == shape[1]:
            return False
        if times is not None:
            return shape[1] == len(times)
        if region := next((key for key in ("rois", "electrodes") if key in self.group), None):
            return shape[0] == len(self.group[region])
        if shape[1] > 4 * shape[0]:
            note(f"'{self.name}' has {shape[0]} samples of {shape[1]} channels. Is it transposed?")
        return False


class NwbFile:
    def __init__(self, root: h5py.File) -> None:
        version = root.attrs.get("nwb_version")
        if version is None and isinstance(root.get("nwb_version"), h5py.Dataset):
            version = root["nwb_version"][()]
        if version is None or _text(version).removeprefix("NWB-").startswith("1"):
            kind = "HDF5, but not NWB" if version is None else f"in NWB 1 ({_text(version)})"
            raise InputError(
                f"it is {kind}, and this reader takes NWB 2. Convert it, or name a copy .h5 to "
                "read its arrays by their paths."
            )
        self.tables, self.units, self.series = (
            dict[str, Table](),
            dict[str, Table](),
            dict[str, Series](),
        )
        root.visititems(self._visit)
        start = root.get("timestamps_reference_time") or root.get("session_start_time")
        self.clock_zero = _text(start[()]) if isinstance(start, h5py.Dataset) else None
        texts = {f"nwb_{path.replace('/', '_')}": root.get(f"general/{path}") for path in ABOUT}
        self.about = {
            key: "; ".join(map(_text, np.ravel(node[()])))
            for key, node in texts.items()
            if isinstance(node, h5py.Dataset) and node.shape is not None
        }
        description = root.get("session_description")
        self.description = _text(description[()]) if isinstance(description, h5py.Dataset) else ""
        self.invalid = self.tables.pop("invalid_times", None)

    def _visit(self, path: str, node: Any) -> None:
        if not isinstance(node, h5py.Group):
            return
        if "id" in node and "spike_times_index" in node:
            self.units[path] = Table(node)
        elif "id" in node and "start_time" in node:
            self.tables[path.removeprefix("intervals/")] = Table(node)
        elif isinstance(node.get("data", getlink=True), h5py.HardLink | h5py.SoftLink) and (
            "timestamps" in node or "starting_time" in node
        ):
            self.series[path] = Series(node)

    def describe(self) -> list[str]:
        tables = (self.tables | self.units).items()
        lines = [f"table {name} ({len(t)} rows): {listing(t.colnames)}" for name, t in tables]
        shapes = {
            name: getattr(s.group.get("data"), "shape", "") for name, s in self.series.items()
        }
        return lines + [f"series {name} {shape}" for name, shape in shapes.items()]

    def find_series(self, name: str) -> Series:
        if len(found := matching(name, self.series)) != 1:
            problem = "several series are" if found else "no series is"
            raise InputError(
                f"{problem} named '{name}'. Choose from: {listing(found or self.series)}."
            )
        return self.series[found[0]]


def matching(name: str, paths: Any) -> list[str]:
    """The paths that end so. What is at the top of a group such as `acquisition` is in `root`."""
    name = name.strip("/")
    if name in paths:
        return [name]
    if name.startswith("root/"):
        return [p for p in paths if p.endswith(name[4:]) and not p.startswith("processing/")]
    return [path for path in paths if path.endswith(f"/{name}")]


@contextmanager
def open_nwb(file: Path) -> Iterator[NwbFile]:
    with as_damage("an NWB"), h5py.File(file, "r") as root:
        yield NwbFile(root)
