"""The one path from what any reader has found to trials: lag, wider bins, segments and doubts."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.checks import gathered, make_trials, split_sizes
from xfads.data.continuous import SERIES, segment_bins, whole
from xfads.data.trials import SPLIT_IN_TIME, SPLITS, Trials
from xfads.io.readers import doubts, note
from xfads.io.readers.options import ReadOptions, names
from xfads.io.readers.timing import angles, binning, clocks
from xfads.io.readers.timing.events import Events, around
from xfads.support.errors import InputError


def assemble(
    file: Path,
    parts: dict[str, Any],
    options: ReadOptions,
    *,
    continuous: bool,
    lagged: bool = False,
    events: Events | None = None,
) -> Trials:
    """`parts` are `make_trials`'s arguments, with the file's own `bin_size` if it has one.

    A continuous recording comes as a single trial, or as the segments of a dataset file.
    """
    if parts.get("behavior") is None:
        options.refuse(
            "data without behaviour (name it with --behavior)", "lag", "behavior_columns"
        )
    if events and not continuous:
        options.refuse("data that are already in trials", "align")
    if events or not continuous:
        kind = "trials around events" if events else "data that are already in trials"
        options.refuse(kind, "segment", "segment_bins")
    if parts.get("bin_size") is None:
        parts = parts | {"bin_size": options.bin_size}
    if events or "window_start" in parts.get("notes", {}):
        options.refuse("trials that are cut around an event", "event_time")
    trials = make_trials(**gathered(parts | _described(parts, options)), name=str(file))
    if continuous:  # which is cut here, and has no trials to split in time later
        trials.notes.pop(SPLIT_IN_TIME, None)
    if options.values == "counts" and not trials.could_be_counts:
        raise InputError("--values is counts, but it has negative or fractional values.")
    own, wanted = trials.bin_size or 1, options.bin_size
    if (factor := clocks.multiple(wanted, own) if wanted else 1) is None:
        raise clocks.not_a_multiple(wanted or 0, own)
    is_cut = continuous and len(trials) > 1
    if is_cut and (factor > 1 or options.lag or options.segment or options.segment_bins):
        trials, is_cut = whole(trials), False
    trials = replace(trials, behavior=_behavior(trials, options, 0 if lagged else options.lag or 0))
    if (
        options.behavior_columns
        and (named := parts.get("notes", {}).get("behavior_ids")) is not None
    ):
        kept = [named[int(place)] for place in names(options.behavior_columns)[: len(named)]]
        trials = replace(trials, notes=trials.notes | {"behavior_ids": kept})
    if options.lag:
        trials = replace(trials, notes=trials.notes | {"lag": trials.lag + options.lag})
    if factor > 1:
        trials = _widened(trials, factor, options)
    trials = replace(trials, bin_size=wanted or trials.bin_size, continuous=continuous)
    if is_cut and (trials.lengths[:-1] < trials.observations.shape[1]).any():
        raise InputError("it is marked 'continuous', but only its last segment may be short.")
    if events:
        trials = around(trials, events)
    elif continuous and not is_cut:
        trials = _segments(trials, options)
    doubts.check_overlap(trials)
    doubts.raise_doubts(trials, options.values is not None)
    return trials


def _described(parts: dict[str, Any], options: ReadOptions) -> dict[str, Any]:
    """What the options say themselves, and so every reader alike."""
    if options.label_names and not gathered(parts)["labels"] and not options.align:
        options.refuse("data without a table or arrays of trials", "labels")
    if options.area and parts.get("area") is None and "," not in options.area:
        raise InputError(f"it has no areas called '{options.area}'. Give a word for each channel.")
    said = {"input_names": names(options.input_names) or None, "event_time": options.event_time}
    said["area"] = names(options.area) or None if parts.get("area") is None else None
    return {key: value for key, value in said.items() if value is not None}


def _widened(trials: Trials, factor: int, options: ReadOptions) -> Trials:
    summed = options.values == "counts" or (options.values is None and trials.holds_counts())
    among = trials.count_channels & (options.values is None and not summed)
    if not (lengths := trials.lengths // factor).all():
        raise InputError(f"a trial of {trials.lengths.min()} bins is shorter than --bin-size.")
    note(
        f"Each bin is the {'sum' if summed else 'mean'} of {factor} of the file's, as for "
        f"{'counts' if summed else 'a signal'}. --values chooses."
    )
    if left := int((trials.lengths % factor).sum()):
        note(f"{left:,} of the file's bins fill no whole bin at a trial's end, and are dropped.")
    series: Any = {
        key: binning.joined(array, factor, True)
        if summed and key == "observations"
        else angles.binned(f"'{key}'", array, lambda x: binning.joined(x, factor, False))
        for key in SERIES
        if (array := getattr(trials, key)) is not None
    }
    if among.any():
        note(f"But {among.sum()} of its channels are counts, and are summed.")
        series["observations"][..., among] = binning.joined(
            trials.observations[..., among], factor, True
        )
    kept = ("split", "condition", "labels", "trial_ids", "start_times")
    described = trials.of_channels | {key: getattr(trials, key) for key in kept}
    return make_trials(**series, **described, lengths=lengths)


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
        behavior = np.ascontiguousarray(behavior[..., [int(column) for column in columns]])
    if lag:
        source = np.arange(behavior.shape[1]) + _bins(lag, trials.bin_size, "--lag")
        outside = (source < 0) | (source >= behavior.shape[1])
        behavior = behavior[:, np.where(outside, 0, source)]
        behavior[:, outside] = np.nan
        behavior[np.arange(behavior.shape[1]) >= trials.lengths[:, None]] = np.nan
    return behavior


def _segments(recording: Trials, options: ReadOptions) -> Trials:
    """Segments never overlap, and each split is one stretch of time: train, valid, then test.

    Interleaving them would let slow drifts and autocorrelation leak from one into another.
    """
    options.refuse("a continuous recording", "condition", "event_time")
    if recording.labels:
        options.refuse("a continuous recording", "labels")
    total, size, width = int(recording.lengths[0]), options.segment_bins, recording.bin_size
    if options.segment is not None:
        size = max(1, _bins(options.segment, width, "--segment"))
    if size is None:
        size = segment_bins([recording.observations[0, :total]])
        note(f"It is cut into segments of {size} bins. --segment chooses another length.")
    cuts = np.arange(size, total, size)
    series: Any = {
        key: np.split(array[0, :total], cuts)
        for key in SERIES
        if (array := getattr(recording, key)) is not None
    }
    start = 0 if recording.start_times is None else recording.start_times[0]
    segments = make_trials(
        **series,
        **recording.of_channels,
        bin_size=width,
        split=np.repeat(SPLITS, split_sizes(len(cuts) + 1)),
        start_times=start + np.r_[0, cuts] * width if width else None,
    )
    return replace(segments, continuous=True)
