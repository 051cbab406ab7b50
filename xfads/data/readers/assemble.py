"""The last steps of every reader: choosing and lagging behaviour, and cutting segments."""

from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.checks import make_trials, split_sizes
from xfads.data.readers import note
from xfads.data.readers.options import ReadOptions, names
from xfads.data.trials import SPLITS, Trials
from xfads.support.errors import InputError

SERIES = ("observations", "behavior", "inputs")
SEGMENT_BINS = 50


def assemble(
    file: Path,
    parts: dict[str, Any],
    options: ReadOptions,
    *,
    continuous: bool,
    lagged: bool = False,
) -> Trials:
    """`parts` are `make_trials`'s arguments. A continuous recording comes as a single trial."""
    own: Any = parts.get("bin_size")
    given = options.bin_size
    if given and np.size(own) == 1 and own and not np.isclose(own, given, rtol=1e-3, atol=0):
        raise InputError(
            f"its bins are {np.ravel(own)[0]:g} s wide, but --bin-size is {given:g}. "
            "Binned data are not binned again: leave the option out."
        )
    parts = parts | {"bin_size": options.bin_size or own, "name": str(file)}
    if parts.get("behavior") is None:
        options.refuse(
            "data without behaviour (name it with --behavior)", "lag", "behavior_columns"
        )
    if not continuous:
        options.refuse("data that are already in trials", "segment", "segment_bins")
    trials = make_trials(**parts)
    parts = vars(trials) | {
        "behavior": _behavior(trials, options, 0 if lagged else options.lag or 0)
    }
    if continuous:
        return _segments(parts, trials, options)
    return trials if parts["behavior"] is trials.behavior else make_trials(**parts)


def _bins(seconds: float, bin_size: float | None, name: str) -> int:
    if bin_size is None:
        raise InputError(f"{name} is in seconds, so it needs --bin-size.")
    if abs(seconds / bin_size - round(seconds / bin_size)) > 1e-3:
        raise InputError(f"{name} ({seconds:g} s) must be a whole number of {bin_size:g} s bins.")
    return round(seconds / bin_size)


def _behavior(trials: Trials, options: ReadOptions, lag: float) -> np.ndarray | None:
    if (behavior := trials.behavior) is None:
        return None
    if columns := names(options.behavior_columns):
        if not all(c.isdecimal() and int(c) < behavior.shape[2] for c in columns):
            raise InputError(f"--behavior-columns must be among 0 to {behavior.shape[2] - 1}.")
        behavior = behavior[..., [int(column) for column in columns]]
    if lag:
        source = np.arange(behavior.shape[1]) + _bins(lag, trials.bin_size, "--lag")
        outside = (source < 0) | (source >= behavior.shape[1])
        behavior = behavior[:, np.where(outside, 0, source)]
        behavior[:, outside] = np.nan
    return behavior


def _segments(parts: dict[str, Any], whole: Trials, options: ReadOptions) -> Trials:
    """Segments never overlap, and each split is one stretch of time: train, valid, then test.

    Interleaving them would let slow drifts and autocorrelation leak from one into another.
    """
    options.refuse("a continuous recording", "condition")
    total, size = int(whole.lengths[0]), options.segment_bins
    if options.segment is not None:
        size = max(1, _bins(options.segment, whole.bin_size, "--segment"))
    if size is None:
        size = min(SEGMENT_BINS, max(2, total // 3))
        note(f"{whole.name}: cut into segments of {size} bins. --segment chooses another length.")
    cuts = np.arange(size, total, size)
    series: Any = {key: np.split(parts[key][0], cuts) for key in SERIES if parts[key] is not None}
    kept = {key: parts[key] for key in ("heldout", "channel_ids", "bin_size", "name", "notes")}
    return make_trials(**series, **kept, split=np.repeat(SPLITS, split_sizes(len(cuts) + 1)))
