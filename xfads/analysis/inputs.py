"""What each known input does to each channel."""

from typing import Any

import numpy as np
from scipy.special import stdtrit

from xfads.analysis.visits import SmoothedTrials
from xfads.io.objects import as_trials
from xfads.methods.base import Model
from xfads.support.errors import InputError

STARTS = 256  # visited states or trials, over which the effect is averaged
LEVELS = (0.16, 0.84)  # the quantiles of an input that are compared
FURTHER_LAGS = 20  # than are asked for, whose effect would else be taken for theirs
FEWEST_TRIALS = 8  # from whose spread an interval can come


def responses(
    model: Model, trials: Any, bins: int = 10, sustained: bool | None = None
) -> np.ndarray:
    """Work out how each channel responds to one unit of each known input.

    The model's mean path is followed from the states that the trials visit. It is run with a low
    and a high value that the input really has, so it is never asked about new values.

    Parameters
    ----------
    model : Model
        A model that was fitted with known inputs.
    trials : Trials
        With those inputs.
    bins : int
        How many bins to follow, from the input's own bin on.
    sustained : bool, optional
        Whether the input stays raised, or is raised for one bin. By default it stays if it always
        lasts a whole trial, and its response is then that from the trial's start.

    Returns
    -------
    ndarray of shape (inputs, bins, channels)
        The change of the expected observation, in the data's units for each unit of the input.
    """
    return _in_order(model, trials, _mean_effects(_checked(model, trials, bins), bins, sustained))


def response_intervals(
    model: Model, trials: Any, bins: int = 10, sustained: bool | None = None
) -> np.ndarray:
    """Give 95% intervals for `responses`.

    They come from a linear regression of the data on the inputs' earlier values, and are widened to
    hold the model's response.

    Parameters
    ----------
    model, trials, bins, sustained
        As for `responses`.

    Returns
    -------
    ndarray of shape (2, inputs, bins, channels)
        The low ends, and the high ones. They are NaN where the trials cannot show the response.
    """
    visits = _checked(model, trials, bins)
    found = _mean_effects(visits, bins, sustained)
    centre, half = _regressed(visits, bins, sustained)
    ends = np.minimum(centre - half, found), np.maximum(centre + half, found)
    return _in_order(model, trials, np.stack(ends))


def are_held(visits: SmoothedTrials, sustained: bool | None) -> np.ndarray:
    """For each input, whether its response is to a lasting change."""
    return _last_a_trial(visits) if sustained is None else np.full(visits.model.inputs, sustained)


def _checked(model: Model, trials: Any, bins: int) -> SmoothedTrials:
    if not isinstance(bins, int | np.integer) or bins < 1:
        raise InputError(f"bins must be a whole number of at least 1, not {bins!r}.")
    visits = SmoothedTrials(model, trials)
    if not model.inputs:
        raise InputError("This model has no known inputs. Fit it to trials with `inputs`.")
    return visits


def _in_order(model: Model, trials: Any, found: np.ndarray) -> np.ndarray:
    return found[..., model.observation.match(as_trials(trials))[1] or slice(None)]


def _last_a_trial(visits: SmoothedTrials) -> np.ndarray:
    changes = (visits.known != visits.known[:, :1])[visits.inside]
    return (
        ~changes.any(0) & (np.ptp(visits.known[:, 0], axis=0) > 0) & (not visits.trials.continuous)
    )


def _mean_effects(visits: SmoothedTrials, bins: int, sustained: bool | None) -> np.ndarray:
    members = visits.model.single_models()
    each = (
        [visits] if len(members) == 1 else [SmoothedTrials(one, visits.trials) for one in members]
    )
    return np.mean([_effects(one, bins, are_held(one, sustained)) for one in each], 0)


def _effects(visits: SmoothedTrials, bins: int, held: np.ndarray) -> np.ndarray:
    rows, times = np.nonzero(visits.inside[:, :-1] & visits.inside[:, 1:])
    if not len(rows):
        raise InputError("Responses need trials with two bins in a row.")
    some = np.random.RandomState(0).permutation(len(rows))[:STARTS]
    rows, times = rows[some], times[some]
    last = np.minimum(visits.trials.lengths[visits.rows[rows]], visits.bins)[:, None] - 1
    course = visits.known[rows[:, None], np.minimum(times[:, None] + 1 + np.arange(bins), last)]

    def from_visited(place: int, level: float) -> np.ndarray:
        z, inputs, seen = visits.smoothed.latents[rows, times], course.copy(), []
        inputs[:, : bins if held[place] else 1, place] = level
        for t in range(bins):
            seen.append(visits.expected(z := visits.step(z, inputs[:, t])).mean(0))
        return np.array(seen)

    def from_the_start(place: int, level: float) -> np.ndarray:
        inputs = visits.known[:STARTS, np.arange(bins).clip(max=visits.bins - 1)]
        inputs = np.where(whole, inputs[:, :1], inputs)
        inputs[..., place] = level
        nothing = np.full((len(inputs), bins, visits.model.channels), np.nan)
        return visits.model.smooth(nothing, inputs).predictions.numpy().mean(0)

    whole = _last_a_trial(visits)
    found = np.zeros((course.shape[2], bins, visits.model.channels))
    for place, values in enumerate(visits.known[visits.inside].T):
        low, high = np.quantile(values, LEVELS, method="nearest")
        if low == high:  # a rare pulse, or an input that is constant here
            far = values[np.abs(values - low).argmax()]
            trained = float(visits.model.standardiser.input_scale[place])
            high = far if far != low else low + (trained if np.isfinite(trained) else 1)
        path = from_the_start if whole[place] and held[place] else from_visited
        found[place] = (path(place, high) - path(place, low)) / (high - low)
    return found


def _regressed(visits: SmoothedTrials, bins: int, sustained: bool | None) -> np.ndarray:
    """The response by a regression of the data alone, and half of its interval's width."""
    model, whole, held = visits.model, _last_a_trial(visits), are_held(visits, sustained)
    found = np.full((2, model.inputs, bins, model.channels), np.nan)
    if (count := len(visits.rows)) < FEWEST_TRIALS:
        return found
    u, time = visits.known - visits.known[visits.inside].mean(0), np.arange(visits.bins)
    lags = time[: bins + FURTHER_LAGS]
    # Each input's columns: itself in each bin of the trial, or else its earlier values.
    x = [
        u[:, :, [place]] * (time[:, None] == lags)
        if whole[place]
        else u[:, (time[:, None] - lags).clip(min=0), place] * (time[:, None] >= lags)
        for place in range(model.inputs)
    ]
    design = np.concatenate([*x, np.ones_like(u[..., :1])], -1) * visits.inside[..., None]
    y = np.where(np.isnan(visits.values), visits.smoothed.predictions, visits.values)
    y, rows = np.nan_to_num(y) * visits.inside[..., None], design.reshape(-1, design.shape[2])
    sizes = np.linalg.norm(rows, axis=0).clip(min=1e-30)
    inverse = (
        np.linalg.pinv((rows / sizes).T @ (rows / sizes), 1e-10, True) / sizes / sizes[:, None]
    )
    weights = inverse @ rows.T @ y.reshape(len(rows), -1)
    errors, asked = y - design @ weights, lags[:bins]
    for place in np.flatnonzero((held | ~whole) & (np.ptp(u[visits.inside], axis=0) > 0)):
        own = np.eye(len(inverse))[place * len(lags) + asked]
        own = own.cumsum(0) if held[place] and not whole[place] else own
        shares = (design @ (own @ inverse).T).swapaxes(1, 2) @ errors  # each trial's
        half = stdtrit(count - 1, 0.975) * np.sqrt(np.square(shares).sum(0))
        found[:, place, asked] = own @ weights, half
    return found
