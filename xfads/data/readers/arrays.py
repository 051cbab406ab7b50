"""Files of named arrays: the dataset file, other NumPy files, MATLAB and HDF5."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.readers.assemble import SERIES, assemble
from xfads.data.readers.containers import Catalogue, describe, open_arrays
from xfads.data.readers.layouts import find_layout
from xfads.data.readers.options import TABLE_ONLY, ReadOptions, flag, names
from xfads.data.save import FIELDS, NOTE
from xfads.data.trials import Trials
from xfads.support.errors import InputError, NeedsChoiceError, listing
from xfads.support.formats import check_version

AXES = ("trials", "time", "channels")
SYNONYMS = {
    "trial": "trials",
    "bins": "time",
    "channel": "channels",
    "neurons": "channels",
    "units": "channels",
}


def read_arrays(file: Path, options: ReadOptions) -> Trials:
    options.refuse("files of arrays", "table", "align", "window", *TABLE_ONLY)
    numpy_file = file.suffix.lower() in (".npz", ".npy")
    with open_arrays(file) as catalogue:
        if "format_version" in catalogue:
            check_version("dataset", catalogue["format_version"].load().item(), file)
        if (layout := find_layout(catalogue, options.observations)) is not None:
            options.refuse(
                "this layout", "axes", "behavior", "inputs", "condition", "split", "heldout"
            )
            parts, axes = layout, list(AXES)
        else:
            parts = _choose(catalogue, options, lone_array=not numpy_file)
            axes = _axes(parts["observations"], options, numpy_file)
    y = parts["observations"] = _arrange(parts["observations"], axes)
    for key in SERIES[1:]:
        if key in parts:
            parts[key] = _arrange_companion(key, parts[key], axes, y)
    return assemble(
        file, parts, options, continuous="trials" not in axes and not isinstance(y, list)
    )


def _choose(catalogue: Catalogue, options: ReadOptions, lone_array: bool) -> dict[str, Any]:
    chosen = {key: key for key in FIELDS if key in catalogue}
    large = [name for name, entry in catalogue.items() if np.prod(entry.shape, dtype=float) > 1]
    if lone_array and len(large) == 1:
        chosen.setdefault("observations", large[0])
    for key in (*SERIES, "condition", "split", "heldout"):
        if (name := getattr(options, key)) == "none" and key != "observations":
            chosen.pop(key, None)
        elif name is not None:
            chosen[key] = name if name in catalogue else name.lstrip("/")
    for key, name in ({"observations": "observations"} | chosen).items():
        if name not in catalogue:
            raise NeedsChoiceError(
                f"it has no array '{name}'. It holds: {listing(describe(catalogue))}.",
                f"Name the right array with {flag(key)}.",
            )
    parts = {key: catalogue[name].load() for key, name in chosen.items()}
    if "format_version" in catalogue:
        notes = {name: entry.load() for name, entry in catalogue.items() if name.startswith(NOTE)}
        parts["notes"] = {name.removeprefix(NOTE): value[()] for name, value in notes.items()}
    return parts


def _axes(y: Any, options: ReadOptions, numpy_file: bool) -> list[str]:
    """Only NumPy files have a conventional order. A list's trials are its items, not an axis."""
    shape = y[0].shape if isinstance(y, list) and y else np.shape(y)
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
    axes = [SYNONYMS.get(name.lower(), name.lower()) for name in names(options.axes)]
    if isinstance(y, list) and "trials" in axes:
        axes.remove("trials")
    if len(set(axes) & set(AXES)) != len(axes) or "time" not in axes or len(axes) != len(shape):
        raise InputError(
            f"--axes must name each axis of shape {shape} once, from {', '.join(AXES)}, with time "
            f"among them. It is '{options.axes}'."
        )
    return axes


def _arrange(array: Any, axes: list[str]) -> Any:
    if isinstance(array, list):
        if any(item.ndim != len(axes) for item in array):
            raise InputError(f"each of its cells must have the axes {','.join(axes)}.")
        return [_arrange(item, axes)[0] for item in array]
    named = [*axes, *(axis for axis in AXES if axis not in axes)]
    whole = array.reshape(*array.shape, *[1] * (len(AXES) - array.ndim))
    return whole.transpose([named.index(axis) for axis in AXES])


def _arrange_companion(key: str, array: Any, axes: list[str], y: Any) -> Any:
    """In the observations' order of axes, or else in the only order that fits their shape."""
    if isinstance(array, list) or isinstance(y, list):
        if not (isinstance(array, list) and isinstance(y, list)):
            raise InputError(f"'{key}' and the observations must both be cells, or both arrays.")
        return _arrange(array, axes)
    timed = [axis for axis in axes if axis != "channels"]
    full = axes if "channels" in axes else [*axes, "channels"]
    own = timed if array.ndim == len(timed) else full
    orders = itertools.permutations(own) if array.ndim == len(own) else []
    fitting = {o: a for o in orders if (a := _arrange(array, list(o))).shape[:2] == y.shape[:2]}
    if tuple(own) in fitting or len(fitting) == 1:
        return next(iter(fitting.values()))
    raise InputError(
        f"'{key}' is {array.shape}, but must have the {y.shape[0]} trials and {y.shape[1]} bins of "
        f"the observations, with the axes {','.join(full)}."
    )
