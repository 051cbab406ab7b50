"""Other cuts of a continuous recording. They are views: no bin is copied."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xfads.data.trials import Trials

SERIES = ("observations", "behavior", "inputs")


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
        lengths=np.minimum(bins, trials.lengths.sum() - starts),
        trial_ids=np.arange(len(starts)),
        start_times=None,
        labels={},
    )
