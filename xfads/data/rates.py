"""Telling rates, which are counts times a constant, from counts and from signals."""

import numpy as np

from xfads.data.trials import Trials
from xfads.support.errors import InputError

SAMPLE = 20_000  # bins that are looked at


def check_not_rates(trials: Trials, channels: np.ndarray | None = None) -> None:
    """A Poisson would take 20 Hz for twenty spikes, and a Gaussian suits sparse counts badly.

    It looks at a mask of channels, or else at all those that might be counts or rates.
    """
    y = trials.observations[: max(1, SAMPLE // trials.shape[1]), :SAMPLE]
    everything = channels is None and quantum(y) is not None
    if channels is None and not everything:
        channels = np.array([quantum(column) is not None for column in np.moveaxis(y, 2, 0)])
    y = y if everything else y[..., channels]
    if (step := quantum(y)) is None or np.isclose(step, 1) or np.mean(y == 0) < 0.02:
        return
    in_hertz = np.isclose(step * (trials.bin_size or 0), 1, rtol=0.01)
    # One channel of even steps among signals is more likely a coarse sensor.
    several = everything or y.shape[2] > 1
    if in_hertz or (step > 1 and several and (y > 1.5 * step).any()):
        whose = "its values" if everything else f"the values of {y.shape[2]} of its channels"
        raise InputError(
            f"{trials.name}: {whose} are all multiples of {step:.6g}, as rates in Hz are. "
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
