"""Arrays that know their own axes, names, clock or unit: xarray's, lists of frames, quantities."""

import re
from typing import Any, NamedTuple

import numpy as np

from xfads.data import units
from xfads.data.checks import numbers
from xfads.io.readers.tables.columns import is_time
from xfads.io.readers.timing import clocks
from xfads.support.errors import InputError

AXES = {
    "trials": r"(trial|epoch|event|sweep|repeat)s?(.?id)?",
    "time": r"t|(time|bin|frame|sample|step)s?(_\w+)?",
    "channels": r"ch|(channel|neuron|unit|cell|cluster|electrode|roi|feature)s?(.?id)?",
}


class Labelled(NamedTuple):
    values: Any  # (trials, time, D), or a list of (time, D)
    names: list[str] | None = None  # along D
    trial_ids: Any = None
    times: Any = None  # of each trial's bins, in seconds
    unit: str = ""
    more: Any = None  # further arguments of `make_trials`


def is_labelled(value: Any) -> bool:
    first = value[0] if isinstance(value, list | tuple) and value else value
    is_frame = first is not value and hasattr(first, "columns")
    return is_frame or units.has_unit(first) or type(first).__module__.startswith("xarray")


def described(observations: Any, given: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `make_trials`, with all that the objects among them know."""
    y = labelled("observations", observations)
    found = {"observations": y.values, "channel_ids": y.names, "trial_ids": y.trial_ids}
    found |= (y.more or {}) | ({} if y.times is None else _clock(y.times))
    given = {key: value for key, value in given.items() if value is not None}
    for key in given.keys() & {"heldout", "area"}:
        given[key] = units.in_order(key, given[key], y.names)
    given = _by_trial_ids(given, y.trial_ids)
    for key in (key for key in ("behavior", "inputs") if key in given):
        if key == "inputs" and hasattr(given[key], "columns"):  # a row for each trial
            found["input_names"] = units.last_axis_names(given[key])
        elif hasattr(given[key], "columns"):  # of a recording, a row for each bin
            given["notes"] = given.get("notes", {}) | {"behavior_ids": list(map(str, given[key]))}
        elif is_labelled(given[key]):
            own = labelled(key, given[key])
            given[key] = _beside(key, own, y)
            if key == "inputs":
                found["input_names"] = own.names
            elif own.names:
                given["notes"] = given.get("notes", {}) | {"behavior_ids": own.names}
    width, own_width = units.seconds("bin_size", given.get("bin_size")), found.get("bin_size")
    if width and own_width and not np.isclose(width, own_width, rtol=1e-3):
        raise InputError(
            f"its times are {own_width:g} s apart, and bin_size is {width:g} s. Leave bin_size "
            "out, or give the times their unit, as in a name such as time_ms."
        )
    if y.unit:
        given["notes"] = given.get("notes", {}) | {"unit": y.unit}
    if hasattr(given.get("labels"), "items"):
        given["labels"] = found.get("labels", {}) | dict(given["labels"].items())
    return found | given


def _index_of(value: Any) -> list[str] | None:
    """The trial ids that a Series, a DataFrame or a DataArray has along its first axis, if any."""
    if hasattr(value, "dims") and hasattr(value, "coords"):
        has_ids = value.ndim and value.dims[0] in value.coords
        return list(map(str, value.coords[value.dims[0]].values)) if has_ids else None
    if not type(value).__module__.startswith("pandas") or not hasattr(value, "iloc"):
        return None
    ids = list(map(str, value.index))
    return ids if value.index.name or ids != [*map(str, range(len(ids)))] else None


def _by_trial_ids(given: dict[str, Any], own_ids: Any) -> dict[str, Any]:
    """With each value for a trial in the observations' order, where it has their trials' ids."""
    ids = given.get("trial_ids", own_ids)
    wanted = None if ids is None else list(map(str, np.ravel(ids)))
    rows = _index_of(ids)  # of the table that the ids came from, whose other columns are in order

    def in_order(key: str, value: Any) -> Any:
        nonlocal rows
        if (found := _index_of(value)) is None or found == rows:
            return value
        is_named = hasattr(value, "dims") or value.index.name
        if wanted is not None and (is_named or sorted(found) == sorted(wanted)):
            return np.asarray(units.unmasked(value))[units.places(key, found, wanted)]
        if rows is not None and sorted(found) == sorted(rows):
            raise InputError(
                f"'{key}' has its trials in another order than the values before it. Put them all "
                "in the observations' order, or give `trial_ids`."
            )
        rows = rows or found
        return value

    given = given | {
        k: in_order(k, given[k]) for k in ("condition", "split", "lengths") if k in given
    }
    if hasattr(given.get("labels"), "items"):
        labels = given["labels"].items()
        given["labels"] = {name: in_order(f"labels[{name}]", value) for name, value in labels}
    if hasattr(given.get("inputs"), "columns") and wanted is not None:
        found = _index_of(given["inputs"])
        if found is not None and found != rows and sorted(found) == sorted(wanted):
            given["inputs"] = given["inputs"].iloc[units.places("inputs", found, wanted)]
    return given


def labelled(key: str, value: Any) -> Labelled:
    if not is_labelled(value):
        return Labelled(value)
    if not isinstance(value, list | tuple):
        return (
            Labelled(value.magnitude, unit=units.unit_of(value))
            if units.has_unit(value)
            else _array(key, value)
        )
    first, *_ = each = [_trial(key, trial) for trial in value]
    values = []
    for trial, own in zip(value, each, strict=True):
        array = units.in_unit(key, trial, first.unit) if own.unit else own.values
        if first.names or own.names:
            place = range(array.shape[-1])
            array = array[
                :, units.places(key, *(x.names or [*map(str, place)] for x in (own, first)))
            ]
        values.append(array)
    times = None if any(own.times is None for own in each) else [own.times for own in each]
    return Labelled(values, first.names, None, times, first.unit)


def _trial(key: str, value: Any) -> Labelled:
    if type(value).__module__.startswith("xarray"):
        found = _array(key, value)
        return found._replace(values=found.values[0], times=found.times and found.times[0])
    if not hasattr(value, "columns"):
        return Labelled(value, unit=units.unit_of(value))
    if clock := [name for name in value.columns if is_time(str(name))]:
        value = value.set_index(clock[0])
    name, index = str(value.index.name), np.asarray(value.index)
    times = _seconds(name, index) if is_time(name) or index.dtype.kind in "mM" else None
    return Labelled(numbers(key, value, None), units.last_axis_names(value), None, times)


def _array(key: str, array: Any) -> Labelled:
    """An axis with an unknown name is the one that is left, or else is in its usual place."""
    if not hasattr(array, "dims") or not hasattr(array, "ndim"):
        raise InputError(f"'{key}' is a {type(array).__name__}. Give one of its variables.")
    axes = {
        a: d for d in array.dims for a, words in AXES.items() if re.fullmatch(words, str(d), re.I)
    }
    usual = [*AXES][-array.ndim :]
    if array.ndim == 2 and (key != "observations" or "trials" in axes):
        usual = (
            [*axes] if len(axes) == 2 else ["trials" if "trials" in axes else "channels", "time"]
        )
        usual = ["trials", "channels"] if [*axes] == ["trials"] and key != "observations" else usual
    elif array.ndim == 1:
        usual = [*axes] or ["time"]
    left = [d for d in array.dims if d not in axes.values()]
    lacking = [axis for axis in usual if axis not in axes]
    moved = any(array.dims.index(d) != usual.index(a) for a, d in axes.items() if a in usual)
    if len(left) != len(lacking) or (len(left) > 1 and moved):
        raise InputError(f"'{key}' has the axes {array.dims}. Call them trials, time and channels.")
    axes |= dict(zip(lacking, left, strict=True))
    array = array.transpose(*(axes[axis] for axis in AXES if axis in axes))
    values = numbers(key, array.values, None)[
        tuple(slice(None) if a in axes else None for a in AXES)
    ]

    def along(axis: str) -> dict[str, np.ndarray]:
        return {str(n): c.values for n, c in array.coords.items() if c.dims == (axes.get(axis),)}

    by_trial, by_channel, times = along("trials"), along("channels"), None
    if "time" not in axes:
        values = values[:, 0]
    elif (name := axes["time"]) in array.coords:
        unit = str(array[name].attrs.get("units", array[name].attrs.get("unit", "")))
        if (clock := _seconds(f"{name}_{unit}" if unit else name, array[name].values)) is not None:
            times = [clock] * len(values)
    ids = by_trial.pop(str(axes.get("trials")), None)
    more: dict[str, Any] = {k: by_trial.pop(k) for k in ("condition", "split") if k in by_trial}
    more |= {k: by_channel[k] for k in ("area", "heldout") if k in by_channel}
    names = units.last_axis_names(array) if "channels" in axes else None
    return Labelled(values, names, ids, times, more=more | {"labels": by_trial})


def _seconds(name: str, times: np.ndarray) -> np.ndarray | None:
    """Whole numbers without a unit only count the bins, though they still must have no gap."""
    if times.dtype.kind in "mM":
        return units.seconds(name, times - times[0] if times.dtype.kind == "M" else times)
    times, unit = clocks.widened(numbers(name, times, None)), clocks.named_unit(name)
    if unit is None and (times == times.round()).all():
        _clock([times])
        return None
    return times * clocks.SECONDS[unit or "s"]


def _clock(times: list[np.ndarray]) -> dict[str, Any]:
    steps = np.concatenate([np.diff(one) for one in times])
    if not len(steps):
        return {}
    if not (steps > 0).all() or np.abs(steps / np.median(steps) - 1).max() > clocks.JITTER:
        raise InputError(
            "its times do not rise evenly. Fill any gap with NaN, or give one DataFrame with "
            "columns for the time and the trial."
        )
    return {"bin_size": clocks.grid_of(times).step, "start_times": [one[0] for one in times]}


def _beside(key: str, own: Labelled, y: Labelled) -> Any:
    """Its values, for the observations' trials and on their clock."""
    if own.times is not None and y.times is not None:
        for ours, theirs in zip(own.times, y.times, strict=False):
            if len(ours) == len(theirs) > 1 and np.abs(ours - theirs).max() > 0.51 * np.ptp(
                theirs[:2]
            ):
                raise InputError(
                    f"'{key}' has other times than the observations. Align them first."
                )
    values = own.values
    if own.trial_ids is not None and y.trial_ids is not None:
        values = values[units.places(key, own.trial_ids, y.trial_ids)]
    if np.ndim(values[0]) == 1 and own.more is not None:  # no time axis
        return np.repeat(values[:, None], max(map(len, y.values)), 1)
    return values
