"""Trials from what is already in Python: arrays, DataFrames, and other libraries' objects."""

import inspect
import os
import pkgutil
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from xfads.data import checks
from xfads.data.continuous import SERIES
from xfads.data.trials import Trials
from xfads.io.labelled import described, is_labelled
from xfads.io.readers import noting
from xfads.io.readers.assemble import assemble
from xfads.io.readers.options import ReadOptions
from xfads.support.errors import InputError, suggest

# By the package that an object is from. None of them is imported unless it has been already.
READERS = {"pandas": "tables.frames:read_frame"} | dict.fromkeys(
    ("pynapple", "neo"), "formats.objects:read_object"
)
KEYS = tuple(inspect.signature(checks.make_trials).parameters)


def _reader(value: Any) -> str | None:
    first = value
    while isinstance(first, list | tuple) and first:
        first = first[0]
    packages = [kind.__module__.partition(".")[0] for kind in type(value).__mro__]
    # A list of DataFrames has a trial in each, and is no table.
    packages += {type(first).__module__.partition(".")[0]} - {"pandas"}
    return next((READERS[package] for package in packages if package in READERS), None)


def is_foreign(value: Any) -> bool:
    return _reader(value) is not None or is_labelled(value)


def make_trials(observations: Any, **parts: Any) -> Trials:
    """Check data that are already in Python, and put them into the form that a fit takes.

    Parameters
    ----------
    observations : array, list, DataFrame, or an object of xarray, pynapple or Neo
        Spike counts or signals, with NaN where a value is missing. An array is (trials, time,
        channels), and a list has an array of (time, channels) for each trial. A single array of
        (time, channels) is one continuous recording, and its other series are then (time, D) too.
    **parts
        With arrays, any of these:

        - `bin_size`: the width of a bin, in seconds.
        - `behavior`: (trials, time, D), to be decoded. Inference never sees it.
        - `inputs`: (trials, time, U) or (trials, U), which are known to drive the dynamics, and
          their `input_names`.
        - `split`: "train", "valid", "test" or "unused" for each trial. By default a fixed shuffle
          gives 70%, 15% and 15%.
        - `condition`, and a dict of `labels`: a word or a number for each trial.
        - `heldout`: true for each channel that is predicted, but hidden from inference.
        - `area` and `channel_ids`: a name for each channel.
        - `event_time`: the seconds from a trial's start to its event.

        With a DataFrame they are the options of `load_trials`, and name its columns. The objects
        of pynapple and Neo need `bin_size`, and are cut into trials by `intervals`, or by `align`
        and `window`.

    Returns
    -------
    Trials

    Raises
    ------
    InputError
        If the parts do not go together. The message names the cause and the remedy.

    Examples
    --------
    >>> import numpy as np, xfads
    >>> trials = xfads.make_trials([np.ones((20, 4)), np.zeros((15, 4))], bin_size=0.02)
    >>> trials.shape, trials.lengths.tolist()
    ((2, 20, 4), [20, 15])
    """
    if (reader := _reader(observations)) is None:
        for key in parts.keys() - KEYS:
            raise InputError(f"make_trials has no argument '{key}'. {suggest(key, KEYS)}")
        for key in (key for key in SERIES[1:] if _reader(parts.get(key)) == READERS["neo"]):
            raise InputError(f"'{key}' has a clock of its own, so the observations need one too.")
        try:
            parts = described(observations, parts)
        except InputError as error:
            raise InputError(f"{parts.get('name', 'data')}: {error}") from None
        if _is_recording(observations) and np.ndim(parts["observations"]) == 2:
            parts |= {key: _as_one_trial(key, parts[key]) for key in SERIES if key in parts}
        if _is_recording(observations) and np.shape(parts["observations"])[:-2] == (1,):
            name = Path(parts.pop("name", "data"))
            return assemble(name, parts, ReadOptions(), continuous=True)
        return checks.make_trials(**parts)
    with noting() as remarks:
        trials = pkgutil.resolve_name(f"xfads.io.readers.{reader}")(observations, parts)
    return replace(trials, remarks=tuple(remarks))


def _is_recording(observations: Any) -> bool:
    return getattr(observations, "ndim", 0) == 2


def _as_one_trial(key: str, value: Any) -> np.ndarray:
    """A recording's (time, D), or its (time,), with an axis of trials in front."""
    array = checks.numbers(key, value, None)
    return array.reshape(1, len(array), -1) if array.ndim in (1, 2) else array


def as_trials(data: Any) -> Trials:
    """An array of (time, channels) is one continuous recording."""
    if isinstance(data, Trials):
        return data
    if isinstance(data, str | os.PathLike):
        raise InputError(f"'{data}' is a file's name. Read it first, with xfads.load_trials.")
    return make_trials(data)


def continuous(y: np.ndarray, options: ReadOptions) -> Trials:
    return assemble(Path("data"), {"observations": y[None]}, options, continuous=True)
