"""Whether a model's error bars hold, and whether they are narrower than no model's."""

import numpy as np

from xfads.data.trials import Trials
from xfads.evaluation.estimates import shown
from xfads.methods.base import Model

LEVELS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
DRAWS, MOST_BINS, MOST_NUMBERS = 100, 20, 2**22


def calibrate(
    model: Model, trials: Trials, rows: np.ndarray, start: int
) -> tuple[np.ndarray, float]:
    """For each of LEVELS, the share of the values after `start` in that central interval.

    Ties, which counts are full of, are broken at random, so that a true model covers as it says.
    It also gives the share by which the CRPS is below that of each channel's own distribution.
    """
    steps = min(MOST_BINS, trials.observations.shape[1] - start)
    rows = rows[: max(1, MOST_NUMBERS // (DRAWS * steps * model.channels))]
    y = trials.observations[rows, : start + steps]
    inputs = None if trials.inputs is None else trials.inputs[rows, : start + steps]
    drawn = (
        model.sample(shown(model, trials, y[:, :start]), steps, DRAWS, inputs=inputs).cpu().numpy()
    )
    truth = y[:, None, start:]
    below, tied = (drawn < truth).sum(1), (drawn == truth).sum(1)
    place = (below + np.random.default_rng(0).random(below.shape) * (tied + 1)) / (DRAWS + 1)
    place = place[~np.isnan(truth[:, 0])]
    covered = (np.abs(place[:, None] - 0.5) < LEVELS / 2).sum(0) / (len(place) or np.nan)
    own, blind = _crps(drawn, y[:, start:]), np.zeros(model.channels)
    for channel in range(model.channels):
        values = np.sort(y[:, start:, channel][~np.isnan(y[:, start:, channel])])
        # Each value, against the distribution of all the others.
        blind[channel] = (
            values @ (2 * np.arange(len(values)) - len(values) + 1) / max(1, len(values) - 1)
        )
    scale = model.standardiser.scale.cpu().numpy()
    return covered, float(
        1 - (np.nansum(own, (0, 1)) / scale).sum() / ((blind / scale).sum() or np.nan)
    )


def _crps(drawn: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The continuous ranked probability score, E|X − y| − ½ E|X − X′|, from draws along axis 1."""
    count = drawn.shape[1]
    ranks = (2 * np.arange(count) - count + 1) / (count * (count - 1))
    return np.abs(drawn - y[:, None]).mean(1) - np.tensordot(np.sort(drawn, 1), ranks, (1, 0))
