"""Telling rates, which are counts times a constant, from counts and from signals."""

import numpy as np

from xfads.data.trials import Trials
from xfads.support.errors import InputError

SAMPLE = 20_000  # bins that are looked at


def check_not_rates(trials: Trials) -> None:
    """A Poisson would take 20 Hz for twenty spikes, and a Gaussian suits sparse counts badly."""
    y = trials.observations[: max(1, SAMPLE // trials.shape[1]), :SAMPLE]
    if (step := quantum(y)) is None or np.isclose(step, 1) or np.mean(y == 0) < 0.02:
        return
    in_hertz = np.isclose(step * (trials.bin_size or 0), 1, rtol=0.01)
    if in_hertz or (step > 1 and (y > 1.5 * step).any()):
        raise InputError(
            f"{trials.name}: its values are all multiples of {step:.6g}, as rates in Hz are. "
            "Divide them by that to get counts. If they are none, set model.likelihood=gaussian."
        )


def quantum(y: np.ndarray) -> float | None:
    """The step of values that are often zero and otherwise a few multiples of it."""
    values = y[~np.isnan(y)]
    if len(values) < 50 or values.min() < 0 or not values.any():
        return None
    levels = np.unique(values[values > 0])
    step = np.diff(levels, prepend=0).min()
    few = len(levels) < len(values) / 10 and levels[-1] / step < 200
    return (
        float(step)
        if few and np.allclose(levels / step, (levels / step).round(), atol=0.01)
        else None
    )
