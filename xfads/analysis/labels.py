"""When the channels know a trial's label."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xfads.analysis.areas import only_area
from xfads.analysis.blocks import Folds, block_length, drifts, folds_apart
from xfads.analysis.visits import SmoothedTrials
from xfads.data.subsets import some_of
from xfads.data.trials import Trials, has_value
from xfads.evaluation.estimates import estimate
from xfads.evaluation.intervals import uncertain
from xfads.evaluation.terms import Terms
from xfads.methods.base import Model
from xfads.support.errors import InputError, listing
from xfads.support.placement import threads

FOLDS, FEWEST_SCORED = 5, 10
MOST_TRIALS = 2000
RECURRING = 8  # numbers are classes if each comes this often, on average
FREE = 10.0  # the scale of the columns of `given`, which the penalty should hardly shrink
LEVEL = 0.05  # the chance that any bin is `known` by luck
# Trials in a few blocks count as this many, since a drift too faint to find can tell those apart.
SORTED_TRIALS = 20
KINDS = ("classes", "numbers")


def decode(
    model: Model,
    trials: Any,
    label: str,
    given: str | None = None,
    kind: str | None = None,
    area: str | None = None,
) -> pd.DataFrame:
    """Ask when a label is known: how well the channels up to each bin tell it, in held-out trials.

    Parameters
    ----------
    model : Model
        A fitted model.
    trials : Trials
        With the label.
    label : str
        One of their `labels`, or "condition".
    given : str, optional
        Another label. Chance is then what that one yields alone.
    kind : {"classes", "numbers"}, optional
        By default, words and numbers that recur are classes.
    area : str, optional
        Read the channels of this area alone.

    Returns
    -------
    DataFrame
        A row for each bin's `time`, in seconds. `accuracy` is the share that is right for classes,
        and R² for numbers, with a 95% interval from `low` to `high`. `known` says where it is above
        `chance`, allowing for the number of bins. `attrs["onset"]` is when its lead over chance
        first reaches half of its peak, and `attrs["onset_interval"]` is the 95% interval of that.
        Both are NaN if the label is never known.
    """
    return decoded(SmoothedTrials(model, trials), label, given, kind, area)


def decoded(
    visits: SmoothedTrials, label: str, given: str | None, kind: str | None, area: str | None = None
) -> pd.DataFrame:
    trials, model = visits.trials, visits.model
    if kind not in (None, *KINDS):
        raise InputError(f"kind must be 'classes' or 'numbers', not {kind!r}.")
    if given == label:
        raise InputError(f"'{label}' cannot be decoded given itself. Name another, or none.")
    known = has_value(trials.label(label)) & (given is None or has_value(trials.label(given)))
    if len(rows := some_of(np.flatnonzero(known), MOST_TRIALS)) < FEWEST_SCORED:
        raise InputError(f"Only {len(rows)} trials have '{label}'. It needs {FEWEST_SCORED}.")
    y = trials.label(label)[rows]
    is_class = kind == "classes" if kind else label == "condition" or _are_classes(y)
    y = _class_numbers(label, y) if is_class else _numbers(label, y)
    other = None if given is None else _columns(trials.label(given)[rows])
    # The weights have fitted the training trials' noise to their inputs and guiding behaviour.
    is_supervised = model.inputs or any(one.config.model.guide for one in model.single_models())
    scored = trials.split[rows] != "train" if is_supervised else np.ones(len(rows), bool)
    if scored.sum() < FEWEST_SCORED:
        raise InputError(
            f"This model has known inputs or a guide, so '{label}' is scored outside `train`, "
            f"which leaves {scored.sum()} trials. Hold out at least {FEWEST_SCORED}."
        )
    with threads(1):
        table = label_table(label, _features(visits, rows, area), y, other, scored, is_class)
    table.insert(0, "time", visits.times)
    table.attrs["kind"] = KINDS[not is_class]
    table.attrs["onset"], table.attrs["onset_interval"] = onset(table)
    return table


def onset(table: pd.DataFrame) -> tuple[float, tuple[float, float]]:
    """It may be as early as the band's top stays above that half, and as late as its bottom."""
    if not table.known.any():
        return np.nan, (np.nan, np.nan)
    lead, low, high = (
        (table[key] - table.chance).to_numpy() for key in ("accuracy", "low", "high")
    )
    peak, time = int(np.argmax(np.where(table.known, lead, -np.inf))), table.time.to_numpy()

    def rise(values: np.ndarray) -> float:
        """From when they stay above the half up to the peak."""
        below = np.flatnonzero(~(values[:peak] >= lead[peak] / 2))
        return float(time[below[-1] + 1 if len(below) else 0])

    return rise(lead), (rise(high), rise(low))


def label_table(
    label: str,
    features: np.ndarray,
    y: np.ndarray,
    other: np.ndarray | None,
    scored: np.ndarray,
    is_class: bool,
) -> pd.DataFrame:
    """From features of (trials, bins, D)."""
    columns, worth = np.eye(y.max() + 1)[y] if is_class else y[:, None], 1.0
    block = block_length(columns)
    if block > 1 and (len(y) < FEWEST_SCORED * block or not _folds(y, is_class, block)):
        states = np.ma.masked_invalid(features).mean(1, float).filled(0)
        if drifts(states, columns, np.zeros((len(y), 0)) if other is None else other):
            raise InputError(
                f"'{label}' changes only a few times over the trials, and the channels drift, so "
                "the two cannot be told apart. If the trials were sorted after the recording, put "
                "them back in their order."
            )
        block, worth = 1, min(1, SORTED_TRIALS / scored.sum())
    found = [_row(x, y, other, scored, is_class, block, worth) for x in features.swapaxes(0, 1)]
    table = pd.DataFrame(found, columns=["accuracy", "low", "high", "chance", "luck"])
    table["known"] = table.pop("luck") < LEVEL / max(1, table.accuracy.count())
    return table


def _are_classes(values: np.ndarray) -> bool:
    few = len(np.unique(values)) <= max(2, len(values) / RECURRING)
    return few or values.dtype.kind not in "iuf"


def _class_numbers(label: str, values: np.ndarray) -> np.ndarray:
    """By their first trials, so that nothing follows from what they are called."""
    numbers, names = pd.factorize(values)
    if len(names) < 2:
        raise InputError(f"'{label}' is {names[0]} in every trial. Choose a label that varies.")
    if (rare := np.bincount(numbers) < FOLDS).any():
        raise InputError(
            f"These classes of '{label}' have under {FOLDS} trials: {listing(names[rare], 5)}. "
            "Leave their trials out or join them, or if they are amounts, pass kind='numbers'."
        )
    return numbers


def _numbers(label: str, values: np.ndarray) -> np.ndarray:
    if values.dtype.kind not in "biuf" or not np.ptp(values.astype(float)):
        raise InputError(f"'{label}' holds no numbers that vary. Pass kind='classes'.")
    return values.astype(float)


def _columns(values: np.ndarray) -> np.ndarray:
    """In which any smooth function of a label is linear."""
    from sklearn.preprocessing import SplineTransformer  # every fit would wait a second for it

    if _are_classes(values):
        return FREE * (values[:, None] == np.unique(values))
    return FREE * SplineTransformer().fit_transform(values[:, None])


def _features(visits: SmoothedTrials, rows: np.ndarray, area: str | None) -> np.ndarray:
    """The filter's latents. It is given the same inputs in every trial, so they tell it nothing."""
    model, trials = visits.model, visits.trials[rows]
    if area is not None:
        trials = only_area(model, trials, area)
    if trials.inputs is not None:
        trials = _with_mean_inputs(trials)
    found = estimate(model, trials, np.arange(len(rows)), "filter", visits.bins)
    if trials.inputs is None or model.likelihood.hidden is not None:
        return found.latents
    # A filter that trusts its inputs hardly follows the channels there, so what it leaves is added.
    left = np.nan_to_num((trials.observations[:, : visits.bins] - found.predictions) / visits.scale)
    along = (left * ~trials.heldout) @ model.likelihood.output.weight.detach().cpu().numpy()
    return np.concatenate([found.latents, along, along.cumsum(1)], -1)


def _with_mean_inputs(trials: Trials) -> Trials:
    assert trials.inputs is not None
    inside = (np.arange(trials.shape[1]) < trials.lengths[:, None])[..., None]
    mean = trials.inputs.sum(0) / np.maximum(inside.sum(0), 1)
    return replace(trials, inputs=np.broadcast_to(mean, trials.inputs.shape).astype(mean.dtype))


def _row(
    x: np.ndarray,
    y: np.ndarray,
    other: np.ndarray | None,
    scored: np.ndarray,
    is_class: bool,
    block: int,
    worth: float,
) -> list[float]:
    """The accuracy, its interval, chance, and how often luck would give such a lead.

    Each `block` of trials is one piece of evidence, and counts as `worth` of one.
    """
    from scipy.stats import binomtest
    from sklearn.preprocessing import scale

    inside = np.isfinite(x).all(1)
    x, y, scored = x[inside].astype(float), y[inside], scored[inside]
    pieces = np.unique(np.flatnonzero(inside)[scored] // block, return_inverse=True)[1]
    if pieces.max(initial=0) + 1 < FEWEST_SCORED or not (folds := _folds(y, is_class, block)):
        return [np.nan] * 5
    x, truth = scale(x), y[scored]
    if other is None:
        guess = np.full(len(truth), np.bincount(truth).argmax() if is_class else truth.mean())
    else:
        x, guess = np.c_[other[inside], x], _held_out(other[inside], y, is_class, folds)[scored]
    sizes = np.ones(len(truth)) if is_class else np.square(truth - truth.mean())
    gains, alone = (
        1.0 * (one == truth) if is_class else sizes - np.square(truth - one)
        for one in (_held_out(x, y, is_class, folds)[scored], guess)
    )
    accuracy, chance = gains.sum() / sizes.sum(), alone.sum() / sizes.sum()
    if is_class and other is None and block == 1:
        right = round(worth * gains.sum()), round(worth * len(gains))
        luck = binomtest(*right, chance, "greater").pvalue
        return [accuracy, *binomtest(*right).proportion_ci(), chance, luck]
    leads, sizes = (np.bincount(pieces, one) for one in (gains - alone, sizes))
    lead = uncertain([[Terms(leads[:, None], sizes[:, None])]])
    lead = lead._replace(error=lead.error / np.sqrt(worth))
    _, low, high = lead.interval()
    return [accuracy, chance + low, min(chance + high, 1.0), chance, lead.p_value()]


def _folds(y: np.ndarray, is_class: bool, block: int) -> Folds:
    """Stretches of the trials' order, so that neighbours do not tell of each other. Or none."""
    from sklearn.model_selection import KFold, StratifiedKFold

    counts = np.unique(y, return_counts=True)[1]
    if len(counts) < 2 or (is_class and counts.min() < FOLDS):
        return []
    if block == 1:
        return list((StratifiedKFold if is_class else KFold)(FOLDS).split(y, y))
    folds = folds_apart(len(y), FOLDS, block)
    has_all = all(len(set(y[train])) == len(counts) for train, _ in folds)
    return folds if has_all or not is_class else []


def _held_out(x: np.ndarray, y: np.ndarray, is_class: bool, folds: Folds) -> np.ndarray:
    from sklearn.linear_model import LogisticRegression, Ridge

    found = np.empty_like(y)
    for train, test in folds:
        reader = LogisticRegression(C=0.5, max_iter=500) if is_class else Ridge(x.shape[1] / 4)
        found[test] = reader.fit(x[train], y[train]).predict(x[test])
    return found
