"""Spike times in files of arrays: cells with a unit each, or a vector with a vector of units."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from xfads.data.trials import are_whole
from xfads.io.readers import labels, note
from xfads.io.readers.arrays.axes import arrange, axes_of, named_axes
from xfads.io.readers.arrays.catalogue import Cells
from xfads.io.readers.options import ReadOptions
from xfads.io.readers.timing.spikes import Spikes
from xfads.support.errors import InputError, NeedsChoiceError

TIMES = re.compile(r"(spi?ke?s?.?times?|[^a-z]times|^times|timestamps)([\W_]?[mu]?s)?$", re.I)


def _leaves(value: Any) -> list[np.ndarray]:
    return (
        [leaf for item in value for leaf in _leaves(item)] if isinstance(value, list) else [value]
    )


def are_spike_times(name: str, value: Any, options: ReadOptions) -> bool:
    """Vectors are, if their name says so, or if there are several and each only rises."""
    if options.values is not None:
        return options.values == "times"
    leaves = [leaf for leaf in _leaves(value) if leaf.size]
    if not leaves or any(leaf.dtype.kind not in "iuf" for leaf in leaves):
        return False
    if options.unit_column:
        return True
    if TIMES.search(name):  # unless they are plainly binned
        return any(np.squeeze(x).ndim < 2 or not are_whole(x) or np.nanmax(x) > 100 for x in leaves)
    if not isinstance(value, list) or any(np.squeeze(leaf).ndim > 1 for leaf in leaves):
        return False
    steps = np.concatenate([np.diff(leaf.ravel().astype(float)) for leaf in leaves])
    uneven = len({leaf.size for leaf in leaves}) > 1 and not all(map(are_whole, leaves))
    if len(steps) and (steps >= 0).all() and np.mean(steps > 0) > 0.8:
        return True
    if uneven and options.axes is None:
        raise NeedsChoiceError(
            f"the cells of '{name}' may be spike times that are not in order, or trials of a "
            "signal.",
            "Pass --values times, or --values signal with --axes time.",
        )
    return False


def _train(row: np.ndarray) -> np.ndarray:
    """Without the NaN, zeros or −1 that pad it."""
    row = row[np.isfinite(row)]
    padding = len(row) and row[-1] in (0, -1) and (row[-1] < row.max() or np.ptp(row) == 0)
    return row[: np.flatnonzero(np.r_[True, row != row[-1]])[-1]] if padding else row


def check_not_padded_times(y: np.ndarray) -> None:
    """`y` is (trials, time, channels). Times only rise, and units have unequal numbers of them."""
    if y.dtype.kind not in "iuf":
        return
    for rows in (y[0].T, y[0]):
        trains = [_train(row.astype(float)) for row in rows[:64]]
        rising = all((np.diff(train) >= 0).all() for train in trains)
        steps = sum(np.count_nonzero(np.diff(train)) for train in trains)
        if rising and len(set(map(len, trains))) > 1 and steps >= max(20, 3 * len(trains)):
            raise NeedsChoiceError(
                "each of its rows or columns only rises, and they are padded to one length, as "
                "spike times are.",
                "Pass --values times, with --axes channels,time or time,channels. If they are "
                "not spike times, pass --values signal.",
            )


def from_padded(name: str, y: np.ndarray, options: ReadOptions) -> Spikes:
    """Along the axis that --axes calls time, it has the times of one unit's spikes."""
    axes = axes_of(y, options, False)
    cells = Cells([_train(row) for row in trial.T] for trial in arrange(y, axes))
    if "trials" not in axes:
        return from_cells(name, Cells(cells[0]), replace(options, axes="channels"))
    return from_cells(name, cells, replace(options, axes="trials,channels"))


def from_cells(name: str, cells: Cells, options: ReadOptions) -> Spikes:
    """A cell a unit; or a matrix of them, or a cell of them a trial."""
    axes, grid = [axis for axis in named_axes(options) if axis != "time"], list[list[Any]]()
    if any(np.squeeze(leaf).ndim > 1 for leaf in _leaves(cells) if leaf.size):
        raise InputError(f"each cell of '{name}' must be a vector of spike times.")
    if any(isinstance(item, list) for item in cells):
        # A cell of cells that each hold one spike or none has been read as a vector.
        grid = [item if isinstance(item, list) else list(item.reshape(-1, 1)) for item in cells]
    elif sum(size > 1 for size in cells.shape) > 1:
        grid = [cells[row :: cells.shape[0]] for row in range(cells.shape[0])]
    if not grid:
        is_one_unit = axes == ["trials"]
        grid, by_trial = [[item] for item in cells] if is_one_unit else [cells], is_one_unit
        if not axes:
            note(
                f"The {len(cells)} cells of '{name}' are taken as units. For trials, pass --axes "
                "trials."
            )
    elif sorted(axes) != ["channels", "trials"]:
        raise NeedsChoiceError(
            f"'{name}' holds spike times in {len(grid)} × {len(grid[0])} cells.",
            "Say which is which, with --axes trials,channels or --axes channels,trials.",
        )
    elif len(widths := {len(row) for row in grid if row}) > 1:
        raise InputError(f"the cells of '{name}' hold {min(widths)} to {max(widths)} cells each.")
    else:
        by_trial = True
    found = [
        (i, j, item.ravel())
        for i, row in enumerate(grid)
        for j, item in enumerate(row)
        if item.size
    ]
    if not found:
        raise InputError(f"'{name}' holds no spike times.")
    sizes, shape = [len(times) for *_, times in found], [len(grid), max(map(len, grid))]
    trials, units = (np.repeat([entry[axis] for entry in found], sizes) for axis in (0, 1))
    if axes == ["channels", "trials"] and by_trial:
        trials, units, shape = units, trials, shape[::-1]
    times = np.concatenate([times for *_, times in found])
    return Spikes(
        name,
        times,
        units,
        np.arange(shape[1]),
        trials if by_trial else None,
        shape[0],
        has_ids=False,
    )


def from_vectors(
    name: str, times: np.ndarray, units: np.ndarray | None, trials: np.ndarray | None
) -> tuple[Spikes, np.ndarray | None]:
    """With the trials' ids."""
    if np.squeeze(times).ndim > 1:
        raise InputError(
            f"'{name}' is {times.shape}, and spike times must be a vector or cells of vectors. If "
            "these are binned, pass --values counts or --values signal."
        )
    if units is None:
        raise NeedsChoiceError(
            f"'{name}' holds spike times or sample numbers.",
            "Name each spike's unit with --unit-column ARRAY, or pass --unit-column none if there "
            "is one unit. Sample numbers need their sampling rate, with --sampling-rate HZ. If "
            "these are no times, pass --values signal.",
        )
    for flag, array in (("unit", units), ("trial", trials)):
        if array is not None and np.size(array) != times.size:
            raise InputError(
                f"--{flag}-column has {np.size(array)} values for {times.size} spikes."
            )
    ids, channels = np.unique(np.ravel(units), return_inverse=True)
    spikes = Spikes(name, times.ravel(), channels, labels.identifiers(ids))
    if trials is None:
        return spikes, None
    ids, which = np.unique(np.ravel(trials), return_inverse=True)
    return spikes._replace(trials=which, trial_count=len(ids)), labels.identifiers(ids)
