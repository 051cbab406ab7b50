"""Labels that change slowly over the trials, which the channels' own drift can seem to tell."""

import numpy as np

from xfads.analysis.curves import drift_knots

STANDARD_ERRORS = 3  # by which a label must resemble its neighbours'
BLOCKS = 100  # that are held out in turn, at most
UNLIKE = 0.1  # the correlation at which trials are half a block apart

Folds = list[tuple[np.ndarray, np.ndarray]]


def block_length(label: np.ndarray) -> int:
    """How many trials in a row are one piece of evidence, for a label of (trials, columns)."""
    count, label = len(label), label - label.mean(0)
    likeness = np.array([np.sum(label[lag:] * label[: count - lag]) for lag in range(count)])
    likeness /= likeness[0]
    is_slow = likeness[1] > STANDARD_ERRORS / np.sqrt(count)
    return 2 * int(np.argmax(likeness < UNLIKE)) if is_slow else 1


def folds_apart(count: int, folds: int, block: int) -> Folds:
    """Stretches of the trials' order, each half a block from the trials that it is fitted to."""
    from sklearn.model_selection import KFold

    return [
        (train[(train < test[0] - block / 2) | (train > test[-1] + block / 2)], test)
        for train, test in KFold(folds).split(range(count))
    ]


def drifts(states: np.ndarray, label: np.ndarray, others: np.ndarray) -> bool:
    """Whether the states move along the label's direction while it, and the others, stay."""
    from sklearn.linear_model import Ridge
    from sklearn.preprocessing import scale

    count, x = len(label), scale(states)
    along = Ridge(count).fit(x, label).predict(x).reshape(count, -1)
    order = np.arange(count)
    return (
        drift_knots(along, order / (count - 1), np.c_[label, others], order * BLOCKS // count) > 1
    )
