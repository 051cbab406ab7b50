"""Files of named arrays: the dataset file, other NumPy files, MATLAB and HDF5."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.checks import make_trials
from xfads.data.continuous import SERIES
from xfads.data.readers import note
from xfads.data.readers.arrays import spike_arrays
from xfads.data.readers.arrays.axes import arrange, arrange_companion, axes_of
from xfads.data.readers.arrays.catalogue import Catalogue, describe
from xfads.data.readers.arrays.containers import open_arrays
from xfads.data.readers.arrays.layouts import find_layout
from xfads.data.readers.arrays.side_files import lone_matrix
from xfads.data.readers.assemble import assemble
from xfads.data.readers.options import COLUMNS, TABLE_ONLY, ReadOptions, flag, names
from xfads.data.readers.timing import clocks, rows, spikes
from xfads.data.save import CLOCK, FIELDS, NOTE
from xfads.data.trials import Trials
from xfads.support.errors import InputError, NeedsChoiceError, listing
from xfads.support.formats import check_version

NAMED = (*SERIES, "condition", "split", "heldout")  # by options of the same names
BY_TRIAL = ("behavior", "inputs", "condition", "split", "lengths", "trial_ids")


def read_arrays(file: Path, options: ReadOptions) -> Trials:
    options.refuse("files of arrays", "table", "align", "quality", *TABLE_ONLY)
    asked = (name for key in (*NAMED, *COLUMNS) for name in names(getattr(options, key)))
    wanted = {*FIELDS, *(name.partition(".")[0] for name in asked)}
    with open_arrays(file, wanted if options.observations else None) as catalogue:
        return from_catalogue(file, catalogue, options)


def from_catalogue(file: Path, catalogue: Catalogue, options: ReadOptions) -> Trials:
    numpy_file = file.suffix.lower() in (".npz", ".npy")
    if is_dataset := numpy_file and "format_version" in catalogue:
        check_version("dataset", catalogue["format_version"].load().item(), file)
    if (layout := find_layout(catalogue, options.observations)) is not None:
        options.refuse("this layout", "axes", "window", *NAMED[1:], *COLUMNS)
        return assemble(file, layout | _bin_size(None, options), options, continuous=False)
    name = _observations(catalogue, options, lone_array=not numpy_file)
    parts = {key: _named(file, catalogue, key, options) for key in NAMED[1:]}
    parts = {key: value for key, value in parts.items() if value is not None}
    if len(stacked := [] if name in catalogue else names(name)) > 1:
        y, axes, split = _stacked([_load(catalogue, n, "observations") for n in stacked], options)
        parts |= {} if split is None else {"split": split}
    else:
        y = _load(catalogue, name, "observations")
        if spike_arrays.are_spike_times(file.stem if name == "observations" else name, y, options):
            return _spike_times(file, catalogue, name, y, parts, options)
        if isinstance(y, list):
            y = _without_empty_trials(name, y, parts)
        y = arrange(y, axes := axes_of(y, options, numpy_file))
    options.refuse("binned data", "window", "trial_column", "unit_column")
    for key in SERIES[1:]:
        if key in parts:
            parts[key] = arrange_companion(key, parts[key], axes, y)
    parts = _namesakes(catalogue, y, axes, options, name == "observations") | parts
    parts |= {"observations": y} | _bin_size(parts.get("bin_size"), options)
    continuous = "trials" not in axes and not isinstance(y, list)
    if is_dataset:
        notes = {name: entry.load() for name, entry in catalogue.items() if name.startswith(NOTE)}
        parts["notes"] = {name.removeprefix(NOTE): value[()] for name, value in notes.items()}
        parts["start_times"], flagged = (
            catalogue[k].load() if k in catalogue else None for k in CLOCK
        )
        continuous |= bool(flagged)
    if options.time_column:
        parts = _on_its_clock(_load(catalogue, options.time_column, "time_column"), parts, options)
    return assemble(file, parts, options, continuous=continuous)


def _load(catalogue: Catalogue, name: str, key: str) -> Any:
    if (entry := catalogue.get(name) or catalogue.get(name.lstrip("/"))) is None:
        raise NeedsChoiceError(
            f"it has no array '{name}'. It holds: {listing(describe(catalogue))}.",
            f"Name the right array with {flag(key)}. A MATLAB table, string or other object must "
            "first be saved as an array.",
        )
    return entry.load()


def _observations(catalogue: Catalogue, options: ReadOptions, lone_array: bool) -> str:
    large = [name for name, entry in catalogue.items() if np.prod(entry.shape, dtype=float) > 1]
    is_alone = lone_array and len(large) == 1 and "observations" not in catalogue
    return options.observations or (large[0] if is_alone else "observations")


def _named(file: Path, catalogue: Catalogue, key: str, options: ReadOptions) -> Any:
    """An array that an option names. It may be a file of its own, with a single matrix."""
    name = getattr(options, key)
    if name in (None, "none") or (key == "split" and name not in catalogue and "," in name):
        return None
    if name not in catalogue and re.search(r"\.(npy|csv|tsv|txt|dat)$", name, re.I):
        return lone_matrix(
            next((p for p in [file.parent / name] if p.exists()), Path(name)), options
        )
    return _load(catalogue, name, key)


def _namesakes(
    catalogue: Catalogue, y: Any, axes: list[str], options: ReadOptions, strict: bool
) -> dict[str, Any]:
    """Arrays with the dataset file's names. In another file, one that does not fit is left out."""
    found = {}
    for key in (key for key in FIELDS[1:] if key in catalogue):
        if key in NAMED and getattr(options, key):
            continue
        try:
            value = catalogue[key].load()
            value = arrange_companion(key, value, axes, y) if key in SERIES else value
            if not strict:
                make_trials(y, **{key: value})
            found[key] = value
        except InputError:
            if strict:
                raise
            note(f"Its '{key}' does not fit the observations, and is left out.")
    return found


def _bin_size(own: Any, options: ReadOptions) -> dict[str, Any]:
    if options.sampling_rate and not options.time_column:
        return {"bin_size": 1 / options.sampling_rate}
    if own is None or np.size(own) != 1 or np.asarray(own).dtype.kind not in "iuf":
        if not options.time_column:
            options.refuse("arrays without a clock (give --sampling-rate)", "time_unit")
        return {}
    own = float(np.ravel(own)[0])
    if options.time_unit:
        return {"bin_size": own * clocks.SECONDS[options.time_unit]}
    if options.bin_size and np.isclose(own, 1000 * options.bin_size, rtol=1e-3):
        note(f"Its bin_size of {own:g} is taken to be in ms, since it is then --bin-size.")
        return {"bin_size": options.bin_size}
    return {"bin_size": own}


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
        for key in (key for key in BY_TRIAL if key in parts):
            is_cells = isinstance(parts[key], list)
            values = parts[key] if is_cells else np.atleast_1d(np.squeeze(parts[key]))
            if len(values) == len(cells):
                parts[key] = [values[place] for place in kept] if is_cells else values[kept]
    return [cells[place] for place in kept]


def _spike_times(
    file: Path, catalogue: Catalogue, name: str, y: Any, parts: dict[str, Any], options: ReadOptions
) -> Trials:
    options.refuse("spike times", "behavior", "inputs", "time_column")
    name = file.stem if file.suffix.lower() == ".npy" else name
    if isinstance(y, list):
        options.refuse("cells of spike times", "unit_column", "trial_column")
        found = spike_arrays.from_cells(name, y, options)  # type: ignore[arg-type]
    else:
        units, trials = (
            None
            if (column := getattr(options, key)) in (None, "none")
            else _load(catalogue, column, key)
            for key in ("unit_column", "trial_column")
        )
        units = np.zeros(y.size, int) if options.unit_column == "none" else units
        found, parts["trial_ids"] = spike_arrays.from_vectors(name, y, units, trials)
    parts |= spikes.binned(found, options)
    return assemble(file, parts, options, continuous=found.trials is None)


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
