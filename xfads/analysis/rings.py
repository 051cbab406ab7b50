"""Telling a ring of states: by where they lie, and by how slowly they move along it.

The pull back to a ring is often too quick for any fit to learn, so the flow alone cannot show one.
"""

import numpy as np

from xfads.analysis.components import Components
from xfads.analysis.modes import Modes
from xfads.analysis.visits import SmoothedTrials

THICKNESS = 0.25  # the radius's deviation, at most, over its mean. A Gaussian cloud has 0.52.
WIDEST_GAP = np.pi / 4  # between the states' angles
SLOW = 0.25  # of a trial, for which a place on the ring must be kept
STATES = 32  # of the path around it


def ring_of(visits: SmoothedTrials, modes: Modes) -> np.ndarray | None:
    """(STATES, latents), once around, if the first two components lie on an ellipse."""
    lasting = np.abs(modes.eigenvalues) > np.exp(-1 / (SLOW * visits.bins))
    if lasting.sum() < 2 or modes.rotation is not None:
        return None
    x = Components.of(visits)(visits.states)[:, :2]
    if x.shape[1] < 2 or (circle := _on_a_circle(x / x.std(0))) is None:
        return None
    radii, angles = np.abs(circle), np.angle(circle)
    gaps = np.diff(np.sort(angles), append=angles.min() + 2 * np.pi)
    if radii.std() > THICKNESS * radii.mean() or gaps.max() > WIDEST_GAP:
        return None
    around = np.linspace(0, 2 * np.pi, STATES, endpoint=False)[:, None]
    weights = np.exp(STATES * np.cos(angles - around))
    return weights @ visits.states / weights.sum(1, keepdims=True)


def _on_a_circle(x: np.ndarray) -> np.ndarray | None:
    """As complex numbers, in the coordinates in which the closest ellipse is a circle about 0."""
    a, b = x.T
    # Of the conic with a trace of 2, whose fit does not depend on where the origin is.
    terms = np.c_[a * a - b * b, 2 * a * b, 2 * x, np.ones(len(x))]
    skew, cross, *linear, _ = np.linalg.lstsq(terms, -(a * a + b * b))[0]
    if np.hypot(skew, cross) >= 1:
        return None
    shape = np.array([[1 + skew, cross], [cross, 1 - skew]])
    return (x + np.linalg.solve(shape, linear)) @ np.linalg.cholesky(shape) @ [1, 1j]
