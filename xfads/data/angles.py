"""Columns that are angles, in which 359° and 1° are neighbours."""

import numpy as np

RANGES = ((0, 2 * np.pi), (-np.pi, 2 * np.pi), (0, 360), (-180, 360))  # the lowest, and a turn
WRAP, LEAP = 0.75, 0.25  # shares of a turn: a step that wraps, and one that is too long not to

# For each column, its lowest value and a whole turn, or NaN if it is no angle. None if none is.
Circles = np.ndarray | None


def circle_of(x: np.ndarray, declared: bool = False) -> tuple[float, float] | None:
    """Of a series (..., time) that fills a range, and jumps only from one end to the other."""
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


def circles_in(values: np.ndarray) -> Circles:
    """Of (trials, time, columns)."""
    found = [circle_of(column) for column in np.moveaxis(values, -1, 0)]
    return np.array([one or (np.nan, np.nan) for one in found], float) if any(found) else None


def unrolled(values: np.ndarray, circles: Circles) -> np.ndarray:
    """With each angle's cosine in its place, and the sines after the last column."""
    if circles is None:
        return values
    is_angle = np.isfinite(circles[:, 0])
    start, turn = circles[is_angle].T
    radians, flat = 2 * np.pi * (values[..., is_angle] - start) / turn, values.astype(float)
    flat[..., is_angle] = np.cos(radians)
    return np.concatenate([flat, np.sin(radians)], -1)


def rolled(values: np.ndarray, circles: Circles) -> np.ndarray:
    """The way back from `unrolled`."""
    if circles is None:
        return values
    is_angle, found = np.isfinite(circles[:, 0]), values[..., : len(circles)].copy()
    start, turn = circles[is_angle].T
    radians = np.arctan2(values[..., len(circles) :], found[..., is_angle])
    found[..., is_angle] = start + turn * (radians / (2 * np.pi) % 1)
    return found
