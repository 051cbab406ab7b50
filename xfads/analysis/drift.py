"""Slow change across trials, which is no part of the dynamics within one."""

import numpy as np

KNOTS = (2, 3, 5, 9, 17, 33)
TRIALS_A_KNOT = 8  # at least
STANDARD_ERRORS = 3  # by which a curve must predict trials that it has not seen


def curves(places: np.ndarray, knots: int) -> np.ndarray:
    """Triangles over the places from 0 to 1, which add up to one. A single one is a constant."""
    return np.maximum(0, 1 - np.abs(places[:, None] * (knots - 1) - np.arange(knots)))


def kinds(condition: np.ndarray | None, count: int) -> np.ndarray:
    """A centred column for each condition, so that trials in sorted order do not seem to drift."""
    if condition is None or 2 * len(names := np.unique(condition)) > count:
        return np.zeros((count, 0))
    return (flags := (condition[:, None] == names) * 1.0) - flags.mean(0)


def knots_for(means: np.ndarray, places: np.ndarray, others: np.ndarray) -> int:
    """Of the curve that best predicts each trial's mean from the other trials. 1 is no drift."""

    def errors(knots: int) -> np.ndarray:
        x = np.c_[curves(places, knots), others]
        inverse = np.linalg.pinv(x)
        unseen = np.maximum(1 - (x * inverse.T).sum(1), 1e-6)
        return np.square(means - x @ (inverse @ means)).sum(1) / unseen**2

    tried = {knots: errors(knots) for knots in KNOTS if knots * TRIALS_A_KNOT <= len(means)}
    if not tried:
        return 1
    best = min(tried, key=lambda knots: tried[knots].sum())
    gains = errors(1) - tried[best]
    return best if gains.sum() > STANDARD_ERRORS * gains.std() * np.sqrt(len(gains)) else 1
