"""Making templates of the training trials, and keeping them only if `valid` gains by them."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import pdist, squareform
from scipy.special import softmax

from xfads.data.trials import Trials
from xfads.evaluation.estimates import estimate
from xfads.methods.base import Model
from xfads.parts.templates import Templates

FEWEST, MOST, MOST_NUMBERS, FEWEST_VALID, MOST_VALID = 16, 256, 2**22, 5, 48
# A trial's counts, smoothed over this many seconds, have this share beside the model's rates.
SMOOTHING, RAW = 0.05, 0.3
# The reach of the average over like trials, in squared distances between nearest neighbours.
BY_BEHAVIOR, BY_RATES = 2.0, 0.5
PARTS = 4  # of the channels, which are hidden in turn
SHARES = np.array([0.25, 0.5, 0.75, 1.0])  # of the most that is allowed
ROOM = 1.5  # times the greatest distance in `valid`


def add_templates(model: Model, trials: Trials) -> None:
    bins, most = model.config.data.context or trials.shape[1], model.config.model.templates
    train, valid = (
        rows[trials.lengths[rows] >= bins] for rows in map(trials.indices, ("train", "valid"))
    )
    size = min(MOST, MOST_NUMBERS // (bins * model.channels))
    train = np.sort(np.random.RandomState(0).permutation(train)[:size])
    if trials.continuous or not (most and model.likelihood.counts):
        return
    if len(train) < FEWEST or len(valid) < FEWEST_VALID:
        return
    hidden = _hidden_in_turn(model, trials[valid[:MOST_VALID]], bins)
    best = 0.0
    for candidate in _candidates(model, trials[train], bins):
        gains, distance = _gains(candidate, most * SHARES, *hidden)
        gain, error = gains.mean(1), gains.std(1, ddof=1) / np.sqrt(gains.shape[1])
        if (gain > 2 * error).any() and gain.max() > best:
            best, share = gain.max(), float(most * SHARES[gain.argmax()])
            model.templates = candidate._replace(share=share, limit=ROOM * distance)


def _candidates(model: Model, trials: Trials, bins: int) -> list[Templates]:
    """Each trial is averaged with those of like rates, or with those of like behaviour."""
    own = estimate(model, trials, np.arange(len(trials)), "smooth", bins, plain=True).predictions
    y = trials.observations[:, :bins]
    width = SMOOTHING / (trials.bin_size or SMOOTHING / 2)
    counts = gaussian_filter1d(np.where(np.isnan(y), own, y), width, 1, mode="nearest")
    rates = np.maximum((1 - RAW) * own + RAW * counts, 1e-9)
    likenesses = [(np.sqrt(own), BY_RATES)]
    if trials.behavior is not None:
        behavior = np.ma.masked_invalid(trials.behavior[:, :bins])
        scaled = (behavior - behavior.mean((0, 1))) / behavior.std((0, 1))
        likenesses.append((scaled.filled(0), BY_BEHAVIOR))
    found = []
    for features, reach in likenesses:
        apart = squareform(pdist(features.reshape(len(y), -1), "sqeuclidean"))
        unit = reach * np.median(np.sort(apart, 1)[:, 1]) + 1e-12
        found.append(
            Templates(np.tensordot(softmax(-apart / unit, 1), rates, 1).astype(np.float32))
        )
    return found


def _hidden_in_turn(model: Model, trials: Trials, bins: int) -> tuple[np.ndarray, ...]:
    """The counts. Then, for each part of the channels, what is shown and what is predicted."""
    y, parts = trials.observations[:, :bins], np.arange(model.channels) % PARTS
    read = model.standardiser.shown.cpu().numpy()
    shown = np.stack([np.where(read & (parts != part), y, np.nan) for part in range(PARTS)])
    rows = np.arange(len(y))
    own = [
        estimate(model, replace(trials, observations=one), rows, "smooth", bins) for one in shown
    ]
    return y, shown, np.stack([one.predictions for one in own])


def _gains(
    templates: Templates, shares: np.ndarray, y: np.ndarray, shown: np.ndarray, own: np.ndarray
) -> tuple[np.ndarray, float]:
    """(shares, trials): in the hidden values' log-likelihood. And the furthest trial's distance."""
    gains, furthest = np.zeros((len(shares), len(y))), 0.0
    for part, (seen, rates) in enumerate(zip(shown, own, strict=True)):
        found, distance = templates.matched(seen, rates)
        counts, before, after = (x[..., part::PARTS] for x in (y, rates + 1e-9, found))
        mixed = before + shares[:, None, None, None] * (after - before)
        gains += np.nansum(counts * np.log(mixed / before) - (mixed - before), (2, 3))
        furthest = np.max(distance, where=np.isfinite(distance), initial=furthest)
    return gains, float(furthest)
