"""Rows of small square images."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes


def strip(axes: Axes, images: np.ndarray, row: float, **style: Any) -> Any:
    """Image i is centred on (i, row). Flat images are taken to be square."""
    side = images.shape[-1] if images.ndim == 3 else round(images.shape[-1] ** 0.5)
    for column, image in enumerate(images.reshape(-1, side, side)):
        extent = (column - 0.47, column + 0.47, row + 0.47, row - 0.47)
        drawn = axes.imshow(image, extent=extent, aspect="auto", interpolation="nearest", **style)
    return drawn


def frame_axes(axes: Axes, frames: np.ndarray, rows: list[str], first: float = 0) -> None:
    axes.set(
        xlim=(-0.5, len(frames) - 0.5), ylim=(first + len(rows) - 0.5, first - 0.5), xlabel="Frame"
    )
    axes.set_xticks(range(len(frames)), [str(frame) for frame in frames])
    axes.set_yticks(first + np.arange(len(rows)), rows)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def spaced(start: int, stop: int, count: int) -> np.ndarray:
    return np.unique(np.linspace(start, stop - 1, count).round().astype(int))
