"""Cutting recordings in time: into segments, into overlapping pieces, and back into one."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xfads.data.checks import split_sizes
from xfads.data.trials import SPLIT_IN_TIME, SPLITS, Trials

SERIES = ("observations", "behavior", "inputs")
USUAL_SEGMENT, LONGEST_SEGMENT, FEWEST_SEGMENTS = 50, 1000, 20  # bins, bins and segments
MOVED = 0.1  # of the squared distance between two bins at random


def segment_bins(records: list[np.ndarray]) -> int:
    """The length of segments for these records of (time, channels), by the system's own speed.

    A signal that is sampled far faster than it moves is easy to forecast over a short segment,
    whatever the model. So segments double until it moves well within the half that is forecast.
    """
    total, y = sum(map(len, records)), max(records, key=len)[:100_000]
    size = min(USUAL_SEGMENT, max(2, len(y) // 3))
    spread = 2 * np.ma.masked_invalid(y).var(0, np.float64)
    while 2 * size <= min(LONGEST_SEGMENT, total // FEWEST_SEGMENTS, len(y) // 4):
        change = np.ma.masked_invalid(y[size // 2 :] - y[: -(size // 2)]).var(0, np.float64)
        if not np.ma.median(change / spread) < MOVED:
            break
        size *= 2
    return size


def split_in_time(trials: Trials) -> Trials:
    """A few long trials as segments, of which each trial's last ones validate and test.

    So every trial trains. Trials that were given a split, or are many or short, stay as they are.
    """
    if not trials.notes.get(SPLIT_IN_TIME) or (trials.split != "train").any():
        return trials
    size = segment_bins([y[:n] for y, n in zip(trials.observations, trials.lengths, strict=True)])
    counts = -(-trials.lengths // size)
    source = np.repeat(np.arange(len(trials)), counts)
    starts = np.concatenate([np.arange(count) * size for count in counts])
    lengths = np.minimum(size, trials.lengths[source] - starts)
    bins = np.minimum(starts[:, None] + np.arange(size), trials.shape[1] - 1)
    inside = (np.arange(size) < lengths[:, None])[..., None]
    series: Any = {
        key: np.where(inside, array[source[:, None], bins], 0 if key == "inputs" else np.nan)
        for key in SERIES
        if (array := getattr(trials, key)) is not None
    }
    # Each trial ends outside `train`, so no training piece runs on from one into the next.
    split = [np.repeat(SPLITS, split_sizes(n) if n > 1 else (0, 1, 0)) for n in counts]
    return replace(
        trials,
        **series,
        split=np.concatenate(split),
        lengths=lengths,
        trial_ids=np.arange(len(source)),
        condition=None,  # whose averages would mix all times of a trial
        labels={name: values[source] for name, values in trials.labels.items()},
        start_times=None,
        notes={key: value for key, value in trials.notes.items() if key != SPLIT_IN_TIME},
        continuous=True,
    )


def whole(trials: Trials) -> Trials:
    """Its segments joined into one trial."""
    total = int(trials.lengths.sum())
    series: Any = {
        key: array.reshape(1, -1, array.shape[2])[:, :total]
        for key in SERIES
        if (array := getattr(trials, key)) is not None
    }
    return replace(
        trials,
        **series,
        split=np.array(["train"]),
        lengths=np.array([total]),
        trial_ids=np.zeros(1, int),
        labels={},
        start_times=None if trials.start_times is None else trials.start_times[:1],
    )


def training_pieces(trials: Trials, overlap: float) -> Trials:
    """Pieces as long as its segments, that overlap by this share. Only `train` is of use in it.

    A piece trains only if all of its bins do.
    """
    count, bins, _ = trials.observations.shape
    if not (trials.continuous and overlap and count > 1):
        return trials
    hop = max(1, round(bins * (1 - overlap)))
    series: Any = {
        key: sliding_window_view(array.reshape(-1, array.shape[2]), bins, 0)[::hop].swapaxes(1, 2)
        for key in SERIES
        if (array := getattr(trials, key)) is not None
    }
    starts, trains = np.arange(0, (count - 1) * bins + 1, hop), trials.split == "train"
    inside = trains[starts // bins] & trains[(starts + bins - 1) // bins]
    return replace(
        trials,
        **series,
        split=np.where(inside, "train", "test"),
        lengths=np.minimum(bins, (count - 1) * bins + trials.lengths[-1] - starts),
        trial_ids=np.arange(len(starts)),
        start_times=None,
        labels={},
    )
