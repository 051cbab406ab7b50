"""Whether an input that nobody recorded drives the state.

A fit learns such an input's shape as dynamics, but cannot know when it comes. So a few bins ahead,
its forecasts are mostly close and now and then far out, and those misses are much of all that the
state does. Noise gives even errors, and nonlinear dynamics give uneven but small ones.
"""

import numpy as np
from scipy.special import chdtri

from xfads.analysis.visits import SmoothedTrials
from xfads.evaluation.estimates import shown

AHEAD, ORIGINS, FEWEST = 4, 8, 200  # bins, forecasts in a trial, and forecasts in all
RARE = 0.97
UNEVEN = 2.5  # times a Gaussian's ratio of its rare squared errors to its usual ones
LARGE = 0.3  # of the states' variance


def shows_unrecorded_input(visits: SmoothedTrials, down: np.ndarray) -> bool:
    """In the directions that `down` gives, each of which has unit variance."""
    model, trials, rows, errors = visits.model, visits.trials, visits.rows, []
    if visits.bins < 2 * AHEAD:
        return False
    # In a trial's first bins, errors are large only since little has been seen.
    for start in np.unique(np.linspace(visits.bins / 5, visits.bins - AHEAD, ORIGINS).astype(int)):
        y, end = shown(model, trials, trials.observations[rows, :start]), start + AHEAD - 1
        inputs = visits.known[:, : end + 1] if model.inputs else None
        expected = model.forecast(y, AHEAD, inputs).latents[:, -1].numpy()
        errors.append((visits.smoothed.latents[:, end] - expected)[visits.inside[:, end]] @ down)
    sizes = np.square(np.concatenate(errors)).mean(1)
    if len(sizes) < FEWEST or not sizes.mean() > LARGE:
        return False
    usual, rare = np.quantile(sizes, (0.5, RARE)) / chdtri(down.shape[1], (0.5, 1 - RARE))
    return bool(rare > UNEVEN * usual)
