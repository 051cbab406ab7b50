"""What training does to a recording first: it takes out large offsets and gross artefacts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xfads.data.spread import spread_of
from xfads.data.subsets import some_of
from xfads.data.trials import Trials

GAP = 5  # an artefact is this many times as far out as anything in the other trials
SPOILT = 0.25  # the share of trials, at most, in which a channel has artefacts
REPEATS = 3  # trials, in which an event must come to be a response
CHANCE = 0.01  # below which brief events do not come at one time, or in one condition, by luck
ONSET = 1.5  # times as far out as a response lasts, its first bin may be
USUAL = 4  # robust deviations about the median
FEWEST_TRIALS, MOST_NUMBERS, MEDIAN_BINS = 8, 2**24, 2000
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
    What repeats is a response, however selective: an event that lasts and comes again, and a
    brief one that keeps to a time in the trial, to a label's class or to a known input.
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
    for channel in np.flatnonzero(gaps.any(0)):
        odd = np.abs(y[rows, :, channel] - centre[channel]) > limit[channel]
        around = np.pad(odd, ((0, 0), (1, 1)))
        brief = odd & ~(around[:, 2:] | around[:, :-2])
        lasting = odd & ~brief
        if lasting.any(1).sum() >= REPEATS:
            odd = brief
        if _keeps_to_the_task(around[:, 1:-1], trials, rows):
            continue
        trial, time = np.nonzero(odd)
        y[rows[trial], time, channel] = np.nan
    return replace(trials, observations=y)


def recurring_ranges(trials: Trials) -> np.ndarray:
    """(4, channels), rising: the range of the values that repeat, around that of the usual ones.

    Between the two lie a channel's rare responses.
    """
    rows = some_of(
        trials.indices("train"), max(REPEATS, MOST_NUMBERS // trials.observations[0].size)
    )
    y, ends = trials.observations[rows], []
    centre = np.ma.masked_invalid(y).mean((0, 1)).filled(0).astype(y.dtype)
    for away in (np.nan_to_num(centre - y), np.nan_to_num(y - centre)):
        lasting = np.minimum(away[:, 1:], away[:, :-1]).max(1, initial=0)
        reach = ONSET * np.sort(lasting, 0)[-min(REPEATS, len(rows))]
        beyond = away > reach
        for channel in np.flatnonzero(beyond.any(1).sum(0) >= REPEATS):
            if _keeps_to_the_task(beyond[..., channel], trials, rows):
                reach[channel] = away[..., channel].max()
        ends.append(reach)
    values = np.ma.masked_invalid(some_of(y.reshape(-1, y.shape[2]), MEDIAN_BINS))
    median = np.ma.median(values, 0).filled(0)
    usual = USUAL * np.ma.median(np.abs(values - median), 0).filled(0) / 0.6745
    low, high = centre - ends[0], centre + ends[1]
    return np.stack([low, (median - usual).clip(low, high), (median + usual).clip(low, high), high])


def _keeps_to_the_task(events: np.ndarray, trials: Trials, rows: np.ndarray) -> bool:
    """Whether events, a mask of (rows, bins), gather where the design of the trials says."""
    from scipy.special import bdtrc

    trial, time = np.nonzero(events)
    first = np.unique(trial, return_index=True)[1]  # a trial is one piece of evidence
    trial, time = trial[first], time[first]
    if len(trial) < REPEATS:
        return False
    classes = [np.asarray(values)[rows] for values in trials.labels.values()]
    if trials.condition is not None:
        classes.append(trials.condition[rows])
    # For each way to class the bins: the events in each class, and its share of all bins.
    tallies: list[tuple[np.ndarray, np.ndarray]] = []
    for values in classes:
        _, which, sizes = np.unique(values, return_inverse=True, return_counts=True)
        tallies.append((np.bincount(which[trial], minlength=len(sizes)), sizes / len(rows)))
    if not trials.continuous:
        near = np.convolve(np.bincount(time, minlength=events.shape[1]), np.ones(3), "same")
        tallies.append((near, np.full(len(near), min(1, 3 / trials.usual_bins))))
    for u in () if trials.inputs is None else np.moveaxis(trials.inputs[rows], 2, 0):
        on = np.abs(u - np.median(u)) > u.std()
        on[:, 1:] |= on[:, :-1]
        tallies.append((np.array([on[trial, time].sum()]), np.array([on.mean()])))
    chances = [
        len(counts) * bdtrc(counts.astype(int) - 1, len(trial), shares).min()
        for counts, shares in tallies
    ]
    return min(chances, default=1) < CHANCE


def tail_reach(trials: Trials) -> float:
    """How many times the Gaussian's greatest surprise a real value may have. 1 for light tails.

    It fits a power law to the largest steps from bin to bin in `valid`, where those are common.
    """
    rows = some_of(trials.indices("valid" if "valid" in trials.split else "train"), 500)
    steps = np.ma.masked_invalid(np.abs(np.diff(trials.observations[rows], axis=1)))
    if not steps.count():
        return 1.0
    usual = np.ma.median(steps.reshape(-1, steps.shape[2]), 0) / 0.6745
    sizes = (steps / (FAR * usual)).filled(0)
    far = sizes > 1
    if far.mean() < TAIL_BINS or far.any((1, 2)).mean() < TAIL_TRIALS:
        return 1.0
    return min(float(far.mean() / TAIL_CHANCE) ** (2 * np.log(sizes[far]).mean()), MOST_REACH)
