"""Angles, whose mean is not that of their numbers: 359° and 1° are both nearly north."""

from collections.abc import Callable

import numpy as np

from xfads.io.readers import note

RANGES = ((0, 2 * np.pi), (-np.pi, 2 * np.pi), (0, 360), (-180, 360))  # the lowest, and a turn
WRAP, LEAP = 0.75, 0.25  # shares of a turn: a step that wraps, and one that is too long not to


def _range(x: np.ndarray, declared: bool) -> tuple[float, float] | None:
    """Of a column that fills one, and that jumps only from one of its ends to the other."""
    if len(steps := np.abs(np.diff(x, axis=-1)).ravel()) == 0 or np.isnan(steps).all():
        return None
    low, high = np.nanmin(x), np.nanmax(x)
    for start, turn in RANGES:
        if start - 1e-3 * turn <= low and high <= start + 1.001 * turn:
            wraps, leaps = (np.sum(steps > share * turn) for share in (WRAP, LEAP))
            sides = np.sum((steps > 0) & (steps <= LEAP * turn))
            if wraps and (declared or (leaps <= 1.1 * wraps and sides > 3 * wraps)):
                return start, turn
    return None


def binned(
    name: str, values: np.ndarray, mean: Callable[[np.ndarray], np.ndarray], declared: bool = False
) -> np.ndarray:
    """`mean` of (..., time, D), with each column that wraps averaged on its circle."""
    found = mean(values)
    for column in range(values.shape[-1]):
        if circle := _range(values[..., column], declared):
            start, turn = circle
            point = np.exp(2j * np.pi * (values[..., column].astype(float) - start) / turn)
            x, y = np.moveaxis(mean(np.stack([point.real, point.imag], -1)), -1, 0)
            found[..., column] = start + turn * (np.arctan2(y, x) / (2 * np.pi) % 1)
            note(
                f"Column {column} of {name} wraps like an angle, and is averaged on the circle. To "
                "model or decode it, give its sine and cosine instead."
            )
    return found
