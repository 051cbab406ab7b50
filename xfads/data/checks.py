"""Turning arrays from any source into Trials, or saying what is wrong with them."""

from dataclasses import replace
from typing import Any

import numpy as np

from xfads.data.overlap import kept_apart, split_by_time
from xfads.data.trials import SPLIT_IN_TIME, SPLITS, UNUSED, Trials
from xfads.data.units import seconds, unmasked
from xfads.support.errors import InputError, listing, note

SPLIT_NAMES = {name: name for name in (*SPLITS, UNUSED)} | {"val": "valid", "validation": "valid"}
LABEL = "label_"  # before a label's name, among a file's keys
LARGEST = 1e30  # NetCDF and others fill gaps with 1e30 or more
SAMPLE = 100  # trials that decide the precision
HELD_BACK = 0.15  # the share of trials in `valid`, and again in `test`, where no split is given
# Of so few trials, holding out whole ones would cost far more than that, so long ones are cut.
FEW_TRIALS, LONG_TRIAL = 6, 200


def make_trials(
    observations: Any,
    *,
    behavior: Any = None,
    inputs: Any = None,
    split: Any = None,
    condition: Any = None,
    heldout: Any = None,
    bin_size: Any = None,
    lengths: Any = None,
    trial_ids: Any = None,
    channel_ids: Any = None,
    name: str = "data",
    notes: dict[str, Any] | None = None,
    start_times: Any = None,
    labels: Any = None,
    area: Any = None,
    input_names: Any = None,
    event_time: Any = None,
) -> Trials:
    """Check the arrays of a dataset. A series is (trials, time, D), or a list of (time, D)."""
    try:
        y, own_lengths = _series("observations", observations)
        count, bins, channels = y.shape
        lengths = _lengths(own_lengths if lengths is None else lengths, count, bins)
        y = _pad(y, lengths, np.nan)
        if all(np.isnan(trial).all() for trial in y):
            raise InputError("'observations' holds nothing but NaN.")
        inputs = _companion("inputs", _for_each_bin(inputs, input_names, lengths, bins), y, lengths)
        notes = (
            (notes or {})
            | _input_names(input_names, inputs)
            | _event_time(seconds("event_time", event_time))
        )
        is_given = split is not None
        if not is_given and count <= FEW_TRIALS and np.median(lengths) >= LONG_TRIAL:
            split, notes = ["train"] * count, notes | {SPLIT_IN_TIME: True}
        trials = Trials(
            observations=y,
            split=default_split(count) if split is None else _split(split, count),
            lengths=lengths,
            trial_ids=_labels("trial_ids", trial_ids, count, "trial"),
            channel_ids=_labels("channel_ids", channel_ids, channels, "channel"),
            heldout=_heldout(heldout, channels),
            behavior=_companion("behavior", behavior, y, lengths),
            inputs=inputs,
            condition=None
            if condition is None
            else _labels("condition", condition, count, "trial"),
            bin_size=_bin_size(seconds("bin_size", bin_size)),
            name=name,
            notes=notes,
            labels=_named_labels(labels, count),
            area=None if area is None else _vector("area", area, channels, "channel").astype(str),
            start_times=None
            if start_times is None
            else _vector("start_times", seconds("start_times", start_times), count, "trial").astype(
                float
            ),
        )
        return _without_shared_bins(trials, is_given)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _without_shared_bins(trials: Trials, is_given: bool) -> Trials:
    """Where trials overlap, most splits put the same bins in `train` and in `test`."""
    if (starts := trials.starts) is None:
        return trials
    trials.notes.pop(SPLIT_IN_TIME, None)
    if is_given:
        split = kept_apart(starts, trials.lengths, trials.split)
        if not (leaking := (split != trials.split).sum()):
            return trials
        cause = f"In its split, {leaking} trials share bins with trials that are scored"
        if all(2 * (split == name).sum() >= (trials.split == name).sum() for name in SPLITS):
            note(f"{cause}, so they are unused.")
            return replace(trials, split=split)
        note(f"{cause}. Too few are left without them, so it is split by time instead.")
    return replace(trials, split=split_by_time(starts, trials.lengths, split_sizes(len(trials))[1]))


def gathered(parts: dict[str, Any]) -> dict[str, Any]:
    """Files and readers have a key for each label, which `make_trials` takes together."""
    labels = {k.removeprefix(LABEL): value for k, value in parts.items() if k.startswith(LABEL)}
    rest = {key: value for key, value in parts.items() if not key.startswith(LABEL)}
    return rest | {"labels": labels | dict(rest.get("labels", {}))}


def _named_labels(labels: Any, count: int) -> dict[str, np.ndarray]:
    if labels is not None and not hasattr(labels, "items"):
        raise InputError("'labels' must have names, as in {'choice': choice}.")
    found = {}
    for name, values in () if labels is None else labels.items():
        if (
            array := np.asarray(values := unmasked(values))
        ).dtype.kind == "O":  # as of a DataFrame with gaps
            import pandas as pd

            own = pd.Series(array.ravel()).convert_dtypes()
            numeric = pd.api.types.is_numeric_dtype(own)
            values = (
                own.to_numpy(float, na_value=np.nan) if numeric else own.astype("string").fillna("")
            )
        found[str(name)] = _vector(f"labels[{name}]", values, count, "trial")
    return found


def _for_each_bin(inputs: Any, names: Any, lengths: np.ndarray, bins: int) -> Any:
    """Inputs of (trials,) or (trials, U) hold in all bins. (trials, bins) is one input a bin."""
    inputs = as_list_of_trials(inputs)
    if inputs is None or (isinstance(inputs, list | tuple) and len({*map(np.shape, inputs)}) != 1):
        return inputs
    array = numbers("inputs", inputs, None)
    if array.ndim not in (1, 2) or len(array) != len(lengths):
        return inputs
    array = array.reshape(len(array), -1)
    if array.shape[1] == bins and np.size(names) != bins:
        return inputs
    if array.shape[1] > bins / 2 and array.shape[1] > 4 and np.size(names) != array.shape[1]:
        raise InputError(
            f"'inputs' is {array.shape}, but the trials have {bins} bins. If these are "
            f"{array.shape[1]} inputs that hold for a whole trial, give their input_names."
        )
    return np.repeat(array[:, None], bins, 1)


def _input_names(names: Any, inputs: np.ndarray | None) -> dict[str, Any]:
    if names is None:
        return {}
    found = _vector("input_names", names, 0 if inputs is None else inputs.shape[2], "column")
    if len(set(found)) < len(found):
        raise InputError("'input_names' must differ from each other.")
    return {"input_ids": found.astype(str).tolist()}


def _event_time(value: Any) -> dict[str, Any]:
    if value is None:
        return {}
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "iuf" or not np.isfinite(array):
        raise InputError("'event_time' must be one number: seconds from a trial's start.")
    return {"window_start": 0 - float(array.item())}


def split_sizes(count: int) -> tuple[int, int, int]:
    """Training takes the first trial, validation the second and testing the third."""
    held = max(1, round(HELD_BACK * count))
    valid, test = held * (count >= 2), held * (count >= 3)
    return count - valid - test, valid, test


def default_split(count: int) -> np.ndarray:
    """A shuffled split that depends on the number of trials alone."""
    # RandomState's stream is frozen across NumPy releases; Generator's is not.
    return np.random.RandomState(0).permutation(np.repeat(SPLITS, split_sizes(count)))


def numbers(key: str, value: Any, dtype: Any = np.float32) -> np.ndarray:
    """As an array. With no `dtype`, it keeps its own."""
    try:
        array = np.asarray(value.detach().cpu() if hasattr(value, "detach") else unmasked(value))
    except ValueError:
        raise InputError(f"'{key}' must be an array, but its rows differ in length.") from None
    if array.dtype.kind not in "biuf":
        kind = array.dtype if array.ndim else type(value).__name__
        raise InputError(f"'{key}' must hold real numbers, but its type is {kind}.")
    with np.errstate(over="ignore"):
        return array.astype(dtype or array.dtype, copy=False)


def precision(trials: Any) -> Any:
    """float32, unless its seven digits would blur a channel's small changes on a large base."""
    parts = [x.reshape(len(x), -1)[:10_000] for x in trials if x.size and x.ndim]
    if not parts or parts[0].dtype.itemsize < 4 or parts[0].dtype == np.float32:
        return np.float32
    if len({part.shape[1] for part in parts}) > 1:
        return np.float32
    low, high = (f.reduce([f.reduce(x) for x in parts]).astype(float) for f in (np.fmin, np.fmax))
    with np.errstate(invalid="ignore"):
        faint = (high - low > 1e-12 * np.abs(high)) & (high - low < 1e-3 * np.abs(high))
    return np.float64 if faint.any() else np.float32


def as_list_of_trials(value: Any) -> Any:
    """An array of arrays, which is how NumPy and MATLAB hold unequal trials, as a list."""
    is_nested = isinstance(value, np.ndarray) and value.dtype.kind == "O" and value.ndim == 1
    return list(value) if is_nested else value


def padded(key: str, value: Any, dtype: Any = np.float32) -> tuple[np.ndarray, np.ndarray]:
    """A list of trials as one array with NaN past their ends, and their lengths."""
    parts = [numbers(key, part, dtype) for part in value]
    parts = [part[:, None] if part.ndim == 1 else part for part in parts]
    if not parts or any(p.ndim != 2 or p.shape[1] != parts[0].shape[1] for p in parts):
        shapes = listing(dict.fromkeys(part.shape for part in parts), 5)
        raise InputError(f"the trials of '{key}' must be (time, D) with one D, not {shapes}.")
    lengths = np.array([len(part) for part in parts])
    array = np.full((len(parts), lengths.max(), parts[0].shape[1]), np.nan, dtype)
    for row, part in zip(array, parts, strict=True):
        row[: len(part)] = part
    return array, lengths


def _series(key: str, value: Any) -> tuple[np.ndarray, np.ndarray | None]:
    lengths, value = None, as_list_of_trials(value)
    if isinstance(value, list | tuple):
        array, lengths = padded(
            key, value, precision([numbers(key, x, None) for x in value[:SAMPLE]])
        )
    else:
        array = numbers(key, value, None)
        array = numbers(key, array, precision(array[:SAMPLE] if array.ndim > 1 else []))
        if array.ndim == 2 and key != "observations":
            array = array[..., None]
    if array.ndim != 3 or 0 in array.shape:
        raise InputError(f"'{key}' must be (trials, time, channels), but is {array.shape}.")
    for index, trial in enumerate(array):
        if (beyond := np.abs(trial) >= LARGEST).any():
            time, channel = np.argwhere(beyond)[0]
            raise InputError(
                f"'{key}' is infinite, or beyond {LARGEST:g} as a code for a missing value is, at "
                f"trial {index}, bin {time}, channel {channel}. Mark missing values as NaN."
            )
    return np.ascontiguousarray(array), lengths


def _pad(array: np.ndarray, lengths: np.ndarray, value: float) -> np.ndarray:
    beyond = np.arange(array.shape[1]) >= lengths[:, None]
    if not np.array_equal(array[beyond], np.full_like(array[beyond], value), equal_nan=True):
        array = array.copy()
        array[beyond] = value
    return array


def _companion(key: str, value: Any, y: np.ndarray, lengths: np.ndarray) -> np.ndarray | None:
    if value is None:
        return None
    array, own_lengths = _series(key, value)
    if array.shape[:2] != y.shape[:2]:
        raise InputError(
            f"'{key}' is {array.shape}, but must have the {y.shape[0]} trials and {y.shape[1]} "
            "bins of 'observations'."
        )
    if own_lengths is not None and (own_lengths != lengths).any():
        raise InputError(f"the trials of '{key}' differ in length from those of 'observations'.")
    array = _pad(array, lengths, 0 if key == "inputs" else np.nan)
    if key == "inputs" and np.isnan(array).any():
        raise InputError("'inputs' has NaN inside a trial. Known inputs cannot be missing.")
    return array


def _vector(key: str, value: Any, size: int, unit: str) -> np.ndarray:
    # In a list that has words too, NumPy would turn NaN into the word "nan".
    has_words = isinstance(value, list | tuple) and any(isinstance(one, str) for one in value)
    try:
        array = np.asarray(value, object if has_words else None)
    except ValueError:
        raise InputError(f"'{key}' must have one entry a {unit}, but has lists of them.") from None
    if key == "condition" and size in array.shape and size < array.size:
        # A vector, such as a target's position.
        array = np.moveaxis(array, array.shape.index(size), 0).reshape(size, -1)
        words = np.char.mod("%.6g", array + 0.0) if array.dtype.kind in "iuf" else array.astype(str)
        array = np.array([" ".join(row) for row in words])
    if array.size != size or np.squeeze(array).ndim > 1:
        raise InputError(f"'{key}' must have one entry a {unit} ({size}), but is {array.shape}.")
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8", "replace")
    if array.dtype.kind == "O" or (key == "area" and array.dtype.kind == "f"):
        import pandas as pd

        array = np.where(pd.isna(array), "", array.astype(str))
    return array.reshape(size)


def _labels(key: str, value: Any, size: int, unit: str) -> np.ndarray:
    return np.arange(size) if value is None else _vector(key, value, size, unit)


def _lengths(value: Any, count: int, bins: int) -> np.ndarray:
    if value is None:
        return np.full(count, bins, np.int64)
    lengths = numbers("lengths", _vector("lengths", value, count, "trial"))
    if not ((lengths >= 1) & (lengths <= bins) & (lengths == np.floor(lengths))).all():
        raise InputError(f"'lengths' must be whole numbers from 1 to {bins}: no trial is empty.")
    return lengths.astype(np.int64)


def _split(value: Any, count: int) -> np.ndarray:
    names = [str(name).strip().lower() for name in _vector("split", value, count, "trial")]
    if unknown := sorted(set(names) - set(SPLIT_NAMES)):
        raise InputError(f"'split' holds {listing(unknown, 5)}. Use train, valid, test and unused.")
    return np.array([SPLIT_NAMES[name] for name in names])


def _heldout(value: Any, channels: int) -> np.ndarray:
    if value is None:
        return np.zeros(channels, bool)
    flags = _vector("heldout", value, channels, "channel")
    if flags.dtype.kind not in "biuf" or not np.isin(flags, (0, 1)).all():
        raise InputError("'heldout' must be true or false for each channel.")
    if flags.all():
        raise InputError("'heldout' marks every channel, which leaves the encoder nothing.")
    return flags.astype(bool)


def _bin_size(value: Any) -> float | None:
    if value is None:
        return None
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "iuf" or not 0 < array.item() < np.inf:
        raise InputError("'bin_size' must be one positive number of seconds.")
    return float(array.item())
