"""Putting an array's axes in the order trials, time, channels."""

import itertools
from typing import Any

import numpy as np

from xfads.io.readers import note
from xfads.io.readers.options import ReadOptions, names
from xfads.support.errors import InputError, NeedsChoiceError

AXES = ("trials", "time", "channels")
SYNONYMS = {
    "trial": "trials",
    "bins": "time",
    "frames": "time",
    "channel": "channels",
    "neurons": "channels",
    "units": "channels",
}


def named_axes(options: ReadOptions) -> list[str]:
    return [SYNONYMS.get(name.lower(), name.lower()) for name in names(options.axes)]


def axes_of(y: Any, options: ReadOptions, numpy_file: bool) -> list[str]:
    """Only NumPy files have a conventional order. A list's trials are its items, not an axis."""
    shape = y[0].shape if isinstance(y, list) else np.shape(y)
    if options.axes is None and numpy_file and len(shape) == 3:
        return list(AXES)
    if options.axes is None:
        advice = {
            3: "Give its order, such as --axes trials,time,channels or channels,time,trials.",
            2: "If it is one trial or a continuous recording, say which axis is which: "
            "--axes time,channels or --axes channels,time.",
        }.get(len(shape), "For a single series, pass --axes time." if len(shape) == 1 else "")
        name = options.observations or "observations"
        problem = f"'{name}' has shape {shape}, and is not known to be (trials, time, channels)."
        raise NeedsChoiceError(problem, advice) if advice else InputError(problem)
    axes = named_axes(options)
    if isinstance(y, list) and "trials" in axes:
        axes.remove("trials")
    if axes == ["time"] and len(shape) == 2 and 1 in shape:  # MATLAB has no vectors
        return ["time", "channels"] if shape[1] == 1 else ["channels", "time"]
    if len(set(axes) & set(AXES)) != len(axes) or "time" not in axes or len(axes) != len(shape):
        raise InputError(
            f"--axes must name each axis of shape {shape} once, from {', '.join(AXES)}, with time "
            f"among them. It is '{options.axes}'."
        )
    return axes


def arrange(array: Any, axes: list[str]) -> Any:
    if isinstance(array, list):
        if any(np.ndim(item) != len(axes) for item in array):
            raise InputError(f"each of its cells must have the axes {','.join(axes)}.")
        return [arrange(item, axes)[0] for item in array]
    named = [*axes, *(axis for axis in AXES if axis not in axes)]
    whole = array.reshape(*array.shape, *[1] * (len(AXES) - array.ndim))
    return whole.transpose([named.index(axis) for axis in AXES])


def arrange_companion(key: str, array: Any, axes: list[str], y: Any) -> Any:
    """In the observations' order of axes, or else in the only order that fits their shape."""
    if isinstance(y, list):
        if len(array) != len(y) or not (isinstance(array, list) or array.ndim < 3):
            raise InputError(f"'{key}' must have a cell for each of the {len(y)} trials.")
        return _companion_cells(key, [np.asarray(item) for item in array], axes, y)
    if isinstance(array, list):
        raise InputError(f"'{key}' and the observations must both be cells, or both arrays.")
    timed = [axis for axis in axes if axis != "channels"]
    full = axes if "channels" in axes else [*axes, "channels"]
    own = timed if array.ndim == len(timed) else full
    orders = itertools.permutations(own) if array.ndim == len(own) else []
    fitting = {o: a for o in orders if (a := arrange(array, list(o))).shape[:2] == y.shape[:2]}
    if tuple(own) in fitting or len(fitting) == 1:
        return next(iter(fitting.values()))
    if "trials" in axes and array.ndim in (1, 2) and len(y) in array.shape and not fitting:
        return held(
            key, (array if len(array) == len(y) else array.T).reshape(len(y), -1), y.shape[1]
        )
    raise InputError(
        f"'{key}' is {array.shape}, but must have the {y.shape[0]} trials and {y.shape[1]} bins of "
        f"the observations, with the axes {','.join(full)}."
    )


def held(key: str, values: np.ndarray, bins: int) -> np.ndarray:
    """(trials, D) as a series."""
    note(
        f"'{key}' has no time axis, so each trial's {values.shape[1]} values hold in all its bins."
    )
    return np.repeat(values[:, None], bins, 1)


def _companion_cells(key: str, cells: list[np.ndarray], axes: list[str], y: list[Any]) -> Any:
    pairs = [(cell, len(trial)) for cell, trial in zip(cells, y, strict=True) if cell.size]
    if not pairs:
        raise InputError(f"every cell of '{key}' is empty.")
    for order in (axes, axes[::-1]):
        time = order.index("time")
        if all(cell.ndim == len(order) and cell.shape[time] == bins for cell, bins in pairs):
            found = [arrange(cell, order)[0] for cell, _ in pairs]
            break
    else:
        if len({cell.size for cell, _ in pairs}) > 1 or np.squeeze(pairs[0][0]).ndim > 1:
            raise InputError(
                f"the trials of '{key}' differ in length from those of 'observations'."
            )
        found = [held(key, cell.reshape(1, -1), bins)[0] for cell, bins in pairs]
    rest, width = iter(found), found[0].shape[1]
    return [
        next(rest) if cell.size else np.full((len(trial), width), np.nan)
        for cell, trial in zip(cells, y, strict=True)
    ]
