"""Files of named arrays: the dataset file, other NumPy files, MATLAB and HDF5."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.checks import LABEL, gathered, make_trials
from xfads.data.continuous import SERIES
from xfads.data.trials import Trials
from xfads.io.readers import labels, note
from xfads.io.readers.arrays import rejected, spike_arrays
from xfads.io.readers.arrays.axes import arrange, arrange_companion, axes_of
from xfads.io.readers.arrays.catalogue import Catalogue
from xfads.io.readers.arrays.containers import open_arrays
from xfads.io.readers.arrays.layouts import find_layout
from xfads.io.readers.arrays.lookup import load_array, matching, named_array, with_unit
from xfads.io.readers.arrays.own_rate import own_clock
from xfads.io.readers.arrays.side_files import is_side_file
from xfads.io.readers.arrays.spike_files import ALF, read_spike_times
from xfads.io.readers.assemble import assemble
from xfads.io.readers.options import COLUMNS, TABLE_ONLY, ReadOptions, names
from xfads.io.readers.timing import clocks, rows
from xfads.io.readers.timing.events import Events, by_event
from xfads.io.save import CLOCK, DESCRIBING, FIELDS, NOTE
from xfads.support.errors import InputError, listing
from xfads.support.migrations import check_version

NAMED = (*SERIES, "condition", "split", "heldout")  # by options of the same names
BY_TRIAL = ("behavior", "inputs", "condition", "split", "lengths", "trial_ids")


def read_arrays(file: Path, options: ReadOptions) -> Trials:
    options.refuse("files of arrays", "table", *TABLE_ONLY)
    naming = (*NAMED, *COLUMNS, "align", "labels", "area")
    asked = [n for key in naming for n in names(getattr(options, key))]
    wanted = {*FIELDS, *DESCRIBING, rejected.FLAGS, *(name.partition(".")[0] for name in asked)}
    everything = not options.observations or any("*" in name for name in asked)
    with open_arrays(file, None if everything else wanted) as catalogue:
        return from_catalogue(file, catalogue, options)


def read_alf(folder: Path, options: ReadOptions) -> Trials:
    return read_arrays(folder / ALF[0], options)


def from_catalogue(file: Path, catalogue: Catalogue, options: ReadOptions) -> Trials:
    numpy_file = file.suffix.lower() in (".npz", ".npy")
    if is_dataset := numpy_file and "format_version" in catalogue:
        check_version("dataset", catalogue["format_version"].load().item(), file)
    if (layout := find_layout(catalogue, options.observations)) is not None:
        options.refuse("this layout", "axes", "window", "align", "quality", *NAMED[1:], *COLUMNS)
        return assemble(file, layout | _bin_size(None, options), options, continuous=False)
    name = _observations(catalogue, options, lone_array=not numpy_file)
    parts = {key: named_array(file, catalogue, key, options) for key in NAMED[1:]}
    parts = {key: value for key, value in parts.items() if value is not None}
    parts |= _labels_and_area(file, catalogue, options)
    events = None
    if options.align:
        timed = with_unit(options, catalogue, options.align)
        events = Events.of(named_array(file, catalogue, "align", options), by_event(parts), timed)
    if len(several := matching(catalogue, name)) > 1:
        y, axes = _joined(
            [load_array(catalogue, n, "observations") for n in several], several, parts, options
        )
    else:
        y = load_array(catalogue, name := several[0], "observations")
        called = file.stem if name == "observations" else name
        if spike_arrays.are_spike_times(called, y, options):
            return read_spike_times(file, catalogue, name, y, parts, options, events)
        if isinstance(y, list):
            y = _without_empty_trials(name, y, parts)
        y = arrange(y, axes := axes_of(y, options, numpy_file))
        if not (isinstance(y, list) or options.values or is_dataset):
            spike_arrays.check_not_padded_times(y)
    options.refuse(
        "binned data", "absent", "trial_column", "unit_column", *["window"] * (not events)
    )
    for key in SERIES[1:]:
        if key in parts:
            parts[key] = arrange_companion(key, parts[key], axes, y)
    parts = _namesakes(catalogue, y, axes, options, name == "observations") | parts
    if events:
        events.labels.update(by_event(parts))
    own = with_unit(options, catalogue, "bin_size") if "bin_size" in parts else options
    parts |= {"observations": y} | _bin_size(parts.get("bin_size"), own)
    if parts.get("bin_size") is None and not is_dataset:
        parts |= own_clock(catalogue, several[0], y, options)
    parts |= _cells_only(catalogue, name, parts, options)
    continuous = "trials" not in axes and not isinstance(y, list)
    if is_dataset:
        notes = {name: entry.load() for name, entry in catalogue.items() if name.startswith(NOTE)}
        parts["notes"] = {name.removeprefix(NOTE): value[()] for name, value in notes.items()}
        parts["start_times"], flagged = (
            catalogue[k].load() if k in catalogue else None for k in CLOCK
        )
        continuous |= bool(flagged)
    if options.time_column:
        timed = with_unit(options, catalogue, options.time_column)
        parts = _on_its_clock(
            load_array(catalogue, options.time_column, "time_column"), parts, timed
        )
    return assemble(file, parts, options, continuous=continuous, events=events)


def _labels_and_area(file: Path, catalogue: Catalogue, options: ReadOptions) -> dict[str, Any]:
    found = {}
    for name in options.label_names:
        called = Path(name).stem if is_side_file(name) else re.split("[./]", name)[-1]
        own = replace(options, labels=name)
        found[LABEL + called.removeprefix(LABEL)] = named_array(file, catalogue, "labels", own)
    if options.area and "," not in options.area:
        found["area"] = named_array(file, catalogue, "area", options)
    return found


def _cells_only(
    catalogue: Catalogue, name: str, parts: dict[str, Any], options: ReadOptions
) -> dict[str, Any]:
    y = parts["observations"]
    if isinstance(y, list) or (is_cell := rejected.accepted(catalogue, name, y.shape[2])) is None:
        options.refuse("arrays without quality labels", "quality")
        return {}
    keep = labels.good_enough(np.where(is_cell, "cell", "rejected"), options)
    own = {key: np.ravel(parts[key])[keep] for key in ("heldout", "area") if key in parts}
    ids = {"channel_ids": np.flatnonzero(keep), "notes": {"has_ids": True}}
    return {"observations": y[..., keep]} | ids | own


def _observations(catalogue: Catalogue, options: ReadOptions, lone_array: bool) -> str:
    large = [name for name, entry in catalogue.items() if np.prod(entry.shape, dtype=float) > 1]
    is_alone = lone_array and len(large) == 1 and "observations" not in catalogue
    return options.observations or (large[0] if is_alone else "observations")


def _namesakes(
    catalogue: Catalogue, y: Any, axes: list[str], options: ReadOptions, strict: bool
) -> dict[str, Any]:
    """Arrays with the dataset file's names. In another file, one that does not fit is left out."""
    found: dict[str, Any] = {}
    own = [key for key in (*FIELDS[1:], *DESCRIBING) if key in catalogue]
    for key in (*own, *(key for key in catalogue if key.startswith(LABEL))):
        if key in (*NAMED, "area") and getattr(options, key):
            continue
        try:
            value = catalogue[key].load()
            value = arrange_companion(key, value, axes, y) if key in SERIES else value
            if not strict or key not in FIELDS or key == "area":
                make_trials(y, **gathered({"inputs": found.get("inputs"), key: value}))
            found[key] = value
        except InputError:
            if strict and key in FIELDS and key != "area":
                raise
            note(f"Its '{key}' does not fit the observations, and is left out.")
    return found


def _bin_size(own: Any, options: ReadOptions) -> dict[str, Any]:
    if options.sampling_rate and not options.time_column:
        return {"bin_size": 1 / options.sampling_rate}
    if own is None or np.size(own) != 1 or np.asarray(own).dtype.kind not in "iuf":
        if not (options.time_column or options.align):
            options.refuse("arrays without a clock (give --sampling-rate)", "time_unit")
        return {}
    own = float(np.ravel(own)[0])
    if options.time_unit:
        return {"bin_size": own * clocks.SECONDS[options.time_unit]}
    if options.bin_size and np.isclose(own, 1000 * options.bin_size, rtol=1e-3):
        note(f"Its bin_size of {own:g} is taken to be in ms, since it is then --bin-size.")
        return {"bin_size": options.bin_size}
    return {"bin_size": own}


def _joined(
    arrays: list[Any], called: list[str], parts: dict[str, Any], options: ReadOptions
) -> tuple[Any, list[str]]:
    """Side by side, as channels. With --split, or unless their trials are alike, end to end."""
    axes = axes_of(arrays[0], options, False)
    blocks = [arrange(a, axes) for a in arrays if isinstance(a, list) or a.ndim == len(axes)]
    shapes = {tuple(map(len, block)) for block in blocks}
    widths = {block[0].shape[-1] for block in blocks}
    if len(blocks) < len(arrays) or len(shapes) > 1 or (options.split and len(widths) == 1):
        y, axes, split = _stacked(arrays, options)
        parts |= {} if split is None else {"split": split}
        if not options.split:
            note(f"{listing(called)} differ in their trials, so they are taken as more trials.")
        return y, axes
    note(
        f"{listing(called)} are read side by side, as channels. With --split, they are more trials."
    )
    parts["channel_ids"] = labels.column_names(called, blocks)
    if isinstance(blocks[0], list):
        return [np.concatenate(trial, -1) for trial in zip(*blocks, strict=True)], axes
    return np.concatenate(blocks, -1), axes


def _stacked(arrays: list[Any], options: ReadOptions) -> tuple[Any, list[str], Any]:
    """Several arrays of trials, one after another, with the split that --split gives each."""
    axes = axes_of(arrays[0], options, False)
    if "trials" not in axes or any(np.ndim(array) != len(axes) for array in arrays):
        raise InputError("several --observations must each have trials, and the same --axes.")
    blocks, splits = [arrange(array, axes) for array in arrays], names(options.split)
    if len(splits) > 1 and len(splits) != len(blocks):
        raise InputError("--split must give train, valid or test for each of the --observations.")
    split = np.repeat(splits, list(map(len, blocks))) if len(splits) > 1 else None
    same = len({block.shape[1:] for block in blocks}) == 1
    return np.concatenate(blocks) if same else [t for block in blocks for t in block], axes, split


def _without_empty_trials(name: str, cells: list[Any], parts: dict[str, Any]) -> list[Any]:
    if any(isinstance(cell, list) for cell in cells):
        raise InputError(f"'{name}' has cells within cells, which can only be spike times.")
    if not (kept := [place for place, cell in enumerate(cells) if cell.size]):
        raise InputError(f"every cell of '{name}' is empty.")
    if len(kept) < len(cells):
        note(
            f"{len(cells) - len(kept)} of the {len(cells)} trials of '{name}' are empty, and are "
            "dropped."
        )
        parts["trial_ids"] = np.arange(len(cells))
        for key in (key for key in parts if key in BY_TRIAL or key.startswith(LABEL)):
            is_cells = isinstance(parts[key], list)
            values = parts[key] if is_cells else np.atleast_1d(np.squeeze(parts[key]))
            if len(values) == len(cells):
                parts[key] = [values[place] for place in kept] if is_cells else values[kept]
    return [cells[place] for place in kept]


def _on_its_clock(times: Any, parts: dict[str, Any], options: ReadOptions) -> dict[str, Any]:
    """One vector of times serves every trial."""
    y, name = parts["observations"], options.time_column or ""
    if isinstance(y, list) or np.size(times) != y.shape[1] or not np.isfinite(times).all():
        raise InputError(f"'{name}' must have a time for each bin, and the trials equal lengths.")
    count, bins, _ = y.shape
    series = {key: parts[key].reshape(count * bins, -1) for key in SERIES if key in parts}
    groups = list(np.arange(count * bins).reshape(count, bins))
    found = rows.Rows(
        name, np.tile(times.ravel(), count), series, groups, lambda row: f"'{name}'[{row % bins}]"
    )
    return parts | {"lengths": None} | rows.placed(found, options)
