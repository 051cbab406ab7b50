"""Templates: a way to raise a benchmark's score, which is no part of any model.

A template is an average of like training trials. Mixing a trial's rates with the templates that
explain its spikes predicts held-out neurons better, where trials are aligned and come in kinds. It
also gives the trial features of other trials, so such rates must not be analysed.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import pdist, squareform
from scipy.special import softmax

from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.evaluation.estimates import estimate, shown
from xfads.io.objects import as_trials
from xfads.methods.base import Model
from xfads.support.errors import InputError, note

FEWEST, MOST, MOST_NUMBERS, FEWEST_VALID, MOST_VALID = 16, 256, 2**22, 5, 48
# A trial's counts, smoothed over this many seconds, have this share beside the model's rates.
SMOOTHING, RAW = 0.05, 0.3
# The reach of the average over like trials, in squared distances between nearest neighbours.
BY_BEHAVIOR, BY_RATES = 2.0, 0.5
TEMPER = 0.1  # on a template's log-likelihood, since it is only near a trial's true rates
PARTS = 4  # of the channels, which are hidden in turn
SHARES = np.array([0.225, 0.45, 0.675, 0.9])  # of the templates in a trial's rates


class Hidden(NamedTuple):
    """Trials in which each part of the channels is hidden in turn."""

    counts: np.ndarray  # (trials, time, channels)
    shown: np.ndarray  # (PARTS, trials, time, channels), with NaN for that part
    rates: np.ndarray  # the model's, from each of those


def template_rates(model: Model, trained: Any, trials: Any) -> np.ndarray:
    """Mix the smoothed rates with averages of like training trials, for a benchmark's submission.

    That scores higher, but copies the training trials' behaviour into the rates, so never
    analyse them.

    Parameters
    ----------
    model : Model
        A fitted model of counts.
    trained : Trials
        The data that it was fitted to. The templates come from its `train` trials, and its `valid`
        trials choose how much of them to use, which may be none.
    trials : Trials or array of shape (trials, time, channels)
        The trials to give rates for. They must be aligned as the others are, and as long.

    Returns
    -------
    ndarray of shape (trials, time, channels)
        Spikes a bin, in the model's order of channels.
    """
    trained, trials = (model.observation.match(as_trials(one))[0] for one in (trained, trials))
    bins = trials.shape[1]
    train, valid = (
        rows[trained.lengths[rows] >= bins] for rows in map(trained.indices, ("train", "valid"))
    )
    if trained.continuous or trials.continuous or not model.likelihood.counts:
        raise InputError("Templates are for aligned trials of counts.")
    if len(train) < FEWEST or len(valid) < FEWEST_VALID:
        raise InputError(
            f"Templates need {FEWEST} train and {FEWEST_VALID} valid trials of at least {bins} "
            f"bins, and {trained.name} has {len(train)} and {len(valid)}."
        )
    train = some_of(train, min(MOST, max(FEWEST, MOST_NUMBERS // (bins * model.channels))))
    hidden = _hidden_in_turn(model, trained[some_of(valid, MOST_VALID)], bins)
    own = estimate(model, trials, np.arange(len(trials)), "smooth", bins).predictions
    best, mixed = 0.0, own
    for templates in _candidates(model, trained[train], bins):
        gains = _gains(templates, hidden)
        gain, error = gains.mean(1), gains.std(1, ddof=1) / np.sqrt(gains.shape[1])
        if (gain > 2 * error).any() and gain.max() > best:
            found = _matched(templates, _read(model, trials, bins))
            best, mixed = gain.max(), own + SHARES[gain.argmax()] * (found - own)
    if not best:
        note("Templates gain nothing on the valid trials, so these are the model's own rates.")
    return mixed.astype(own.dtype)


def _read(model: Model, trials: Trials, bins: int) -> np.ndarray:
    """The counts that inference reads, with NaN for the others."""
    y = shown(model, trials, trials.observations[:, :bins])
    return np.where(model.standardiser.shown.cpu().numpy(), y, np.nan)


def _candidates(model: Model, trials: Trials, bins: int) -> list[np.ndarray]:
    """Each trial is averaged with those of like rates, or with those of like behaviour."""
    own = estimate(model, trials, np.arange(len(trials)), "smooth", bins).predictions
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
        found.append(np.tensordot(softmax(-apart / unit, 1), rates, 1))
    return found


def _matched(templates: np.ndarray, y: np.ndarray) -> np.ndarray:
    """For each trial, the mean of the templates, weighted by how well they explain its counts."""
    rates = templates.reshape(len(templates), -1)
    counts, seen = (x.reshape(len(y), -1) for x in (np.nan_to_num(y), ~np.isnan(y)))
    weights = softmax(TEMPER * (counts @ np.log(rates).T - seen @ rates.T), 1)
    return (weights @ rates).reshape(y.shape)


def _hidden_in_turn(model: Model, trials: Trials, bins: int) -> Hidden:
    y, parts = _read(model, trials, bins), np.arange(model.channels) % PARTS
    each = np.stack([np.where(parts != part, y, np.nan) for part in range(PARTS)])
    rows = np.arange(len(y))
    rates = [
        estimate(model, replace(trials, observations=one), rows, "smooth", bins).predictions
        for one in each
    ]
    return Hidden(trials.observations[:, :bins], each, np.stack(rates))


def _gains(templates: np.ndarray, hidden: Hidden) -> np.ndarray:
    """(SHARES, trials): in the log-likelihood of the hidden values."""
    gains = np.zeros((len(SHARES), len(hidden.counts)))
    for part, (seen, rates) in enumerate(zip(hidden.shown, hidden.rates, strict=True)):
        whole = hidden.counts, rates + 1e-9, _matched(templates, seen)
        counts, before, after = (x[..., part::PARTS] for x in whole)
        mixed = before + SHARES[:, None, None, None] * (after - before)
        gains += np.nansum(counts * np.log(mixed / before) - (mixed - before), (2, 3))
    return gains
