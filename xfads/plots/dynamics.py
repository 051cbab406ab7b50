"""Panels of the latents and their dynamics."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from xfads.analysis.modes import Modes
from xfads.plots.flow import plane_of, with_dynamics
from xfads.plots.study import COLOURS, OURS, Study, average, panel, plain

EXAMPLES, MOST_POINTS, MOST_BARS = 8, 4, 16


def _paths(study: Study) -> dict[str, np.ndarray]:
    """Condition averages, or else some single trials."""
    found = study.components(study.smoothed.latents)
    if conditions := study.conditions(study.rows):
        return {name: average(found[mask]) for name, mask in conditions.items()}
    return {f"_{row}": found[row] for row in range(0, len(found), -(-len(found) // EXAMPLES))}


@panel
def trajectories(study: Study, axes: Axes, *, plane: tuple[int, int] = (1, 2)) -> None:
    """Draw each condition's mean path from its start, which is a dot, or else single trials' paths.

    Other Parameters
    ----------------
    plane : pair of int
        The two components to draw, counted from 1.
    """
    paths, averaged = _paths(study), bool(study.conditions(study.rows))
    single = len(study.components.shares) < 2
    shown = [0] if single else plane_of(study.components, axes, plane)
    for place, (name, path) in enumerate(paths.items()):
        x, y = (study.times, path[:, 0]) if single else path[:, shown].T
        colour = study.colour(name) if averaged else COLOURS[place]
        axes.plot(x, y, color=colour, lw=1.6 if averaged else 1, label=plain(name))
        axes.plot(x[0], y[0], "o", color=colour, ms=4)
    if single:
        axes.set(xlabel=plain(study.time_label), ylabel="Component 1")
    if averaged:
        axes.legend(
            title=study.legend_title,
            fontsize=7,
            title_fontsize=8,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
        )
    axes.set_title("Condition averages" if averaged else "Single trials")


@panel
def eigenvalues(study: Study, axes: Axes, *, inputs: Any = None) -> None:
    """Draw the modes around each fixed point, and those of the closest linear system.

    Other Parameters
    ----------------
    inputs : array of shape (U,), optional
        The values at which known inputs are held. By default, their means.
    """
    reading = with_dynamics(study)
    linear, points = reading.modes, reading.points(inputs)
    # Any others have no modes, or the same ones.
    points = points if reading.family == "curved" else []
    _modes(axes, linear, "0.55" if points else OURS, "closest linear system")
    for number, point in enumerate(points[:MOST_POINTS], 1):
        _modes(axes, point, COLOURS[number - 1], f"{number}: {point.label}")
    time, rate = linear.units
    length = study.bins * (study.bin_size or 1)
    axes.axhline(length, color="0.4", ls=":", lw=1, label="a trial's length")
    axes.plot([], [], "^", color="0.4", label="a growing mode")
    axes.set(xlabel=f"Frequency ({rate})", ylabel=f"Time constant ({time})", yscale="log")
    axes.yaxis.set_major_formatter("{x:g}")
    if np.ptp(np.log10(axes.get_ylim())) < 1:
        axes.yaxis.set_minor_formatter("{x:g}")
    axes.margins(0.12)
    legend = axes.legend(fontsize=7, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for handle in legend.legend_handles:
        getattr(handle, "set_sizes", lambda sizes: None)([30])
    axes.set_title("Modes, with their variance as area and 95% intervals")


def _modes(axes: Axes, point: Modes, colour: str, label: str) -> None:
    once = (point.eigenvalues.imag >= 0) & (np.abs(point.eigenvalues) > 1e-6)
    sizes = 6 + 400 * point.shares * (1 + (point.eigenvalues.imag > 0))
    for marker, grows in (("o", False), ("^", True)):
        rows = once & ((point.time_constants < 0) == grows)
        x, y = point.frequencies[rows], np.abs(point.time_constants[rows])
        name = f"_{label}" if grows else label
        axes.scatter(x, y, sizes[rows], colour, marker=marker, alpha=0.6, lw=0, label=name)
    # The bars are left out of the axes' limits, since a faint mode's may be endless.
    for place in np.flatnonzero(once & np.isfinite(point.moduli[:, 0])):
        x, y = point.frequencies[place], abs(point.time_constants[place])
        spans = np.abs(point.time_constant_intervals[place]).clip(1e-9, 1e9)
        for ends in ((point.frequency_intervals[place], [y, y]), ([x, x], spans)):
            axes.add_artist(Line2D(*ends, color=colour, lw=0.7, alpha=0.6))


@panel
def variances(study: Study, axes: Axes) -> None:
    """Draw each component's share of the predictions' variance. The shares add up to one."""
    shares = study.components.shares[:MOST_BARS]
    axes.bar(1 + np.arange(len(shares)), shares, color=OURS)
    axes.set_xticks(range(1, len(shares) + 1, 1 + len(shares) // 9))
    axes.set(title="Variance by component", xlabel="Component", ylabel="Share of variance")
