"""What training does to a recording first: it takes out large offsets and gross artefacts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xfads.data.spread import spread_of
from xfads.data.trials import Trials

GAP = 5  # an artefact is this many times as far out as anything in the other trials
# The share of trials, at most, in which a channel has artefacts of one bin, and longer ones.
SPOILT, LASTING = 0.25, 0.1
FEWEST_TRIALS = 8
# Heavy tails: steps over this many robust deviations, in over this share of bins and of trials.
FAR, TAIL_BINS, TAIL_TRIALS = 8.6, 5e-4, 0.5
TAIL_CHANCE, MOST_REACH = 1e-5, 1000


class Origin(NamedTuple):
    """What is taken from values that float32 could not hold, before the model sees them."""

    observations: np.ndarray
    inputs: np.ndarray

    @classmethod
    def of(cls, trials: Trials) -> "Origin | None":
        series = trials.observations, trials.inputs
        if all(x is None or x.dtype == np.float32 for x in series):
            return None

        def mean(x: np.ndarray | None, moves: bool) -> np.ndarray:
            if x is None:
                return np.zeros(0)
            found = spread_of(x, trials.indices("train"), trials.lengths)
            return found.mean * (np.abs(found.mean) > 1000 * np.sqrt(found.variance)) * moves

        return cls(mean(series[0], not trials.are_counts), mean(series[1], True))

    def taken_from(self, trials: Trials) -> Trials:
        y, inputs = trials.observations - self.observations, trials.inputs
        inputs = None if inputs is None else (inputs - self.inputs).astype(np.float32)
        return replace(trials, observations=y.astype(np.float32), inputs=inputs)


def without_artefacts(trials: Trials) -> Trials:
    """With NaN for the values that would decide a channel's scale by themselves.

    They are known by a gap, which real rare events do not leave, since those come in all sizes.
    What lasts, shows in several channels and comes again is taken for a response in any case.
    """
    y, rows = trials.observations, np.flatnonzero(np.isin(trials.split, ("train", "valid")))
    if len(rows) < FEWEST_TRIALS:
        return trials
    high, low = (np.stack([f.reduce(y[row]) for row in rows]) for f in (np.fmax, np.fmin))
    centre = np.ma.median(np.ma.masked_invalid(high / 2 + low / 2), 0).filled(0)
    peaks = -np.sort(-np.nan_to_num(np.maximum(high - centre, centre - low)), 0)
    peaks = peaks[: max(1, int(SPOILT * len(rows))) + 1]
    peaks = np.maximum(peaks, 4 * trials.count_channels)  # a burst in a sparse unit is real
    gaps = (peaks[:-1] > GAP * peaks[1:]) & (peaks[1:] > 0)
    if not gaps.any():
        return trials
    limit, y = np.where(gaps, 2 * peaks[1:], np.inf).min(0), y.copy()
    trials_with_one = (peaks > limit).sum(0)
    for row in rows:
        odd = np.abs(y[row] - centre) > limit
        around = np.pad(odd, ((1, 1), (0, 0)))
        is_brief, is_alone = ~(around[2:] | around[:-2]), odd.sum(1, keepdims=True) == 1
        is_rare = trials_with_one <= np.where(is_alone, max(2, LASTING * len(rows)), 2)
        y[row][odd & (is_brief | is_rare)] = np.nan
    return replace(trials, observations=y)


def tail_reach(trials: Trials) -> float:
    """How many times the Gaussian's greatest surprise a real value may have. 1 for light tails.

    It fits a power law to the largest steps from bin to bin in `valid`, where those are common.
    """
    rows = trials.indices("valid" if "valid" in trials.split else "train")[:500]
    steps = np.ma.masked_invalid(np.abs(np.diff(trials.observations[rows], axis=1)))
    if not steps.count():
        return 1.0
    usual = np.ma.median(steps.reshape(-1, steps.shape[2]), 0) / 0.6745
    sizes = (steps / (FAR * usual)).filled(0)
    far = sizes > 1
    if far.mean() < TAIL_BINS or far.any((1, 2)).mean() < TAIL_TRIALS:
        return 1.0
    return min(float(far.mean() / TAIL_CHANCE) ** (2 * np.log(sizes[far]).mean()), MOST_REACH)
