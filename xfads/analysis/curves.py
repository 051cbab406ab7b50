"""Piecewise linear curves over the trials or over a trial's time, with as many knots as predict."""

from collections.abc import Iterable

import numpy as np

DRIFT_KNOTS = (2, 3, 5, 9, 17, 33)
TRIALS_A_KNOT = 8  # at least
STANDARD_ERRORS = 3  # by which a curve must predict rows that it has not seen


def curves(places: np.ndarray, knots: int) -> np.ndarray:
    """Triangles over the places from 0 to 1, which add up to one. A single one is a constant."""
    return np.maximum(0, 1 - np.abs(places[..., None] * (knots - 1) - np.arange(knots)))


def kinds(condition: np.ndarray | None, count: int) -> np.ndarray:
    """A centred column for each condition, so that trials in sorted order do not seem to drift."""
    if condition is None or 2 * len(names := np.unique(condition)) > count:
        return np.zeros((count, 0))
    return (flags := (condition[:, None] == names) * 1.0) - flags.mean(0)


def drift_knots(
    means: np.ndarray, places: np.ndarray, others: np.ndarray, blocks: np.ndarray
) -> int:
    """Of the curve through each trial's mean. 1 is no drift."""
    most = min(len(means) / TRIALS_A_KNOT, len(np.unique(blocks)) / 2)
    return knots_for(means, places, others, blocks, (k for k in DRIFT_KNOTS if k <= most))


def knots_for(
    values: np.ndarray,
    places: np.ndarray,
    others: np.ndarray,
    blocks: np.ndarray,
    choices: Iterable[int],
) -> int:
    """The choice whose curve best predicts each block's rows from the rest, or else 1.

    `others` are further columns of the regression, and `blocks` gives each row's.
    """

    def errors(knots: int) -> np.ndarray:
        x, found = np.c_[curves(places, knots), others], []
        gram, products = x.T @ x, x.T @ values
        for rows in (blocks == block for block in np.unique(blocks)):
            own, y = x[rows], values[rows]
            weights = np.linalg.pinv(gram - own.T @ own, 1e-8, True) @ (products - own.T @ y)
            found.append(np.square(y - own @ weights).sum())
        return np.array(found)

    if not (tried := {knots: errors(knots) for knots in choices}):
        return 1
    best = min(tried, key=lambda knots: tried[knots].sum())
    gains = errors(1) - tried[best]
    return best if gains.sum() > STANDARD_ERRORS * gains.std() * np.sqrt(len(gains)) else 1
