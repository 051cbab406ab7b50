"""Averaging angles, whose mean is not that of their numbers: 359° and 1° are both nearly north."""

from collections.abc import Callable

import numpy as np

from xfads.data.angles import circle_of, rolled, unrolled
from xfads.io.readers import note


def binned(
    name: str, values: np.ndarray, mean: Callable[[np.ndarray], np.ndarray], declared: bool = False
) -> np.ndarray:
    """`mean` of (..., time, D), with each column that wraps averaged on its circle."""
    found = mean(values)
    for column in range(values.shape[-1]):
        series = values[..., column]
        logged = ~np.isnan(series).reshape(-1, series.shape[-1]).all(0)  # it may have a slower rate
        if circle := circle_of(series[..., logged], declared):
            circles = np.array([circle], float)
            found[..., column] = rolled(mean(unrolled(series[..., None], circles)), circles)[..., 0]
            note(
                f"Column {column} of {name} wraps like an angle, and is averaged on the circle. If "
                "it is a channel or an input, give its sine and cosine instead."
            )
    return found
