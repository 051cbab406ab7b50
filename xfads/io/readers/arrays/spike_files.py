"""A file of arrays that holds spike times, and perhaps series on a clock beside them."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.continuous import SERIES
from xfads.data.trials import Trials
from xfads.io.readers import labels, note
from xfads.io.readers.arrays import spike_arrays
from xfads.io.readers.arrays.axes import AXES, arrange_companion
from xfads.io.readers.arrays.catalogue import Catalogue, Entry
from xfads.io.readers.arrays.lookup import load_array, named_array, with_unit
from xfads.io.readers.assemble import assemble
from xfads.io.readers.options import ReadOptions, names
from xfads.io.readers.tables.table_trials import joined_labels
from xfads.io.readers.timing import angles, binning, clocks, spikes
from xfads.io.readers.timing.events import Events
from xfads.support.errors import InputError, NeedsChoiceError

ALF = ("spikes.times.npy", "spikes.clusters.npy")  # the International Brain Laboratory's


def read_spike_times(
    file: Path,
    catalogue: Catalogue,
    name: str,
    y: Any,
    parts: dict[str, Any],
    options: ReadOptions,
    events: Events | None,
) -> Trials:
    options.refuse("spike times", "quality")
    options, name = (
        with_unit(options, catalogue, name),
        file.stem if file.suffix.lower() == ".npy" else name,
    )
    if file.name == ALF[0] and not options.unit_column and file.with_name(ALF[1]).exists():
        options = replace(options, unit_column=ALF[1])
    is_matrix = not isinstance(y, list) and np.squeeze(y).ndim > 1
    if is_matrix and (options.unit_column or "").isdecimal():  # a row a spike, as wave_clus has it
        catalogue = catalogue | {str(n): Entry(c.shape, "", c.copy) for n, c in enumerate(y.T)}
        y, is_matrix = load_array(catalogue, options.time_column or "", "time_column"), False
        options = replace(options, time_column=None)
    if isinstance(y, list):
        options.refuse("cells of spike times", "unit_column", "trial_column")
        found = spike_arrays.from_cells(name, y, options)  # type: ignore[arg-type]
    elif is_matrix and options.values == "times" and not options.unit_column:
        found = spike_arrays.from_padded(name, y, options)
    else:
        trials = named_array(file, catalogue, "trial_column", options)
        units = _units(file, catalogue, y.size, options)
        found, parts["trial_ids"] = spike_arrays.from_vectors(name, y, units, trials)
    parts |= spikes.binned(found, options, events)
    if beside := [key for key in SERIES[1:] if key in parts]:
        parts |= {key: _beside(key, catalogue, parts, options) for key in beside}
    else:
        options.refuse("spike times", "time_column")
    continuous = found.trials is None and not events
    return assemble(file, parts, options, continuous=continuous, lagged=bool(options.time_column))


def _units(file: Path, catalogue: Catalogue, count: int, options: ReadOptions) -> np.ndarray | None:
    """Each spike's. Several arrays, such as an electrode and a unit on it, name one together."""
    if options.unit_column in (None, "none"):
        return np.zeros(count, int) if options.unit_column else None
    given = options.unit_column or ""
    columns = [
        np.ravel(named_array(file, catalogue, "unit_column", replace(options, unit_column=name)))
        for name in ([given] if given in catalogue else names(given))
    ]
    if len(columns) > 1 and all(len(column) == count for column in columns):
        return joined_labels([labels.identifiers(column).astype(str) for column in columns])
    for name, entry in catalogue.items() if len(columns) == 1 == len(columns[0]) / count else ():
        is_other = name != given and np.prod(entry.shape) == count
        if is_other and labels.ELECTRODE.fullmatch(re.split("[./]", name)[-1]):
            try:
                labels.check_units_are_distinct(columns[0], np.ravel(entry.load()), name, given)
            except NeedsChoiceError as error:  # the units were named, so this is only a doubt
                note(str(error).partition(" If they are the same")[0].replace("the", "The", 1))
    return next((column for column in columns if len(column) != count), columns[0])


def _beside(key: str, catalogue: Catalogue, parts: dict[str, Any], options: ReadOptions) -> Any:
    """A series beside spike times: on the clock of --time-column, or with a row for each bin."""
    values, (count, bins, _) = parts[key], parts["observations"].shape
    if not options.time_column:
        try:
            return arrange_companion(
                key, values, ["trials"] * (count > 1) + list(AXES[1:]), parts["observations"]
            )
        except InputError:
            raise InputError(
                f"'{key}' does not have a row for each of the {bins} bins. Name the times of its "
                "samples with --time-column."
            ) from None
    name, clock = options.time_column, load_array(catalogue, options.time_column, "time_column")
    own = with_unit(replace(options, sampling_rate=None), catalogue, name)
    scale, width = clocks.scale_of(name, own) or 1, options.bin_size or 0
    edges = (
        parts["start_times"][:, None]
        + width * np.arange(bins + 1)
        + (options.lag or 0) * (key == "behavior")
    )

    def binned(times: Any, series: Any, edges: np.ndarray) -> np.ndarray:
        times, series = clocks.widened(np.ravel(times)) * scale, np.squeeze(series)
        if len(times) not in series.shape or series.ndim > 2:
            raise InputError(f"'{key}' is {series.shape}, and '{name}' has {len(times)} times.")
        series = np.moveaxis(series, series.shape.index(len(times)), 0).reshape(len(times), -1)
        return angles.binned(
            f"'{key}'", series.astype(float), lambda x: binning.resample(times, x, edges)
        )

    if not isinstance(values, list) and np.squeeze(values).ndim < 3:
        found = binned(clock, values, edges)
    elif len(values) == count:
        own_clocks = clock if isinstance(clock, list) else [clock] * count
        found = np.concatenate([*map(binned, own_clocks, values, edges[:, None])])
    else:
        raise InputError(f"'{key}' must have each of the {count} trials along its first axis.")
    if np.isnan(found).mean() > 0.9:
        raise InputError(f"'{name}' hardly overlaps the spikes in time. Is it in the same unit?")
    return found
