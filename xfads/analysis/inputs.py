"""What each known input does to each channel."""

from typing import Any

import numpy as np

from xfads.analysis.visits import Visits
from xfads.io.objects import as_trials
from xfads.methods.base import Model
from xfads.support.errors import InputError

STARTS = 256  # visited states, over which the effect is averaged
LEVELS = (0.16, 0.84)  # the quantiles of an input that are compared


def responses(model: Model, trials: Any, bins: int = 10, sustained: bool = False) -> np.ndarray:
    """(inputs, bins, channels): the effect of one unit of an input, from its own bin on.

    The input is raised for one bin, or if `sustained` for all of them. The model's mean path is
    followed from the states that the trials visit, at a low and a high value that the input has
    in them, so a nonlinear model is not asked about values that it has never seen.
    """
    if not isinstance(bins, int | np.integer) or bins < 1:
        raise InputError(f"bins must be a whole number of at least 1, not {bins!r}.")
    first = Visits(model, trials)
    if not model.inputs:
        raise InputError("This model has no known inputs. Fit it to trials with `inputs`.")
    members = model.single_models()
    each = [first] if len(members) == 1 else [Visits(member, trials) for member in members]
    found = np.mean([effects(visits, bins, sustained) for visits in each], 0)
    return found[..., model.observation.match(as_trials(trials))[1] or slice(None)]


def effects(visits: Visits, bins: int, sustained: bool) -> np.ndarray:
    rows, times = np.nonzero(visits.inside[:, :-1] & visits.inside[:, 1:])
    if not len(rows):
        raise InputError("Responses need trials with two bins in a row.")
    some = np.random.RandomState(0).permutation(len(rows))[:STARTS]
    rows, times = rows[some], times[some]
    last = np.minimum(visits.trials.lengths[visits.rows[rows]], visits.bins)[:, None] - 1
    course = visits.known[rows[:, None], np.minimum(times[:, None] + 1 + np.arange(bins), last)]

    def path(place: int, level: float) -> np.ndarray:
        z, inputs, seen = visits.smoothed.latents[rows, times], course.copy(), []
        inputs[:, : bins if sustained else 1, place] = level
        for t in range(bins):
            seen.append(visits.expected(z := visits.step(z, inputs[:, t])).mean(0))
        return np.array(seen)

    found = np.zeros((course.shape[2], bins, visits.model.channels))
    for place, values in enumerate(visits.known[visits.inside].T):
        low, high = np.quantile(values, LEVELS, method="nearest")
        if low == high:  # a rare pulse, or an input that is constant here
            far = values[np.abs(values - low).argmax()]
            trained = float(visits.model.standardiser.input_scale[place])
            high = far if far != low else low + (trained if np.isfinite(trained) else 1)
        found[place] = (path(place, high) - path(place, low)) / (high - low)
    return found
