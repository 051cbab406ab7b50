"""Panels of the latents and their dynamics."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from xfads.analysis.directions import Directions
from xfads.analysis.linear import closest_modes
from xfads.analysis.modes import Modes
from xfads.analysis.points import find_points
from xfads.data.subsets import some_of
from xfads.plots.study import COLOURS, OURS, Panel, Study, average, plain
from xfads.support.errors import InputError

EXAMPLES, GRID, MOST_POINTS, MOST_BARS = 8, 25, 4, 16
BLUR = 0.06  # of the picture, over which the visited states are averaged
REACH = 0.12  # of the picture: the flow is drawn no further from a visited state
MARKERS = {
    "attractor": ("o", "black"),
    "saddle": ("X", "white"),
    "repeller": ("o", "white"),
    "line attractor": ("s", "black"),
}


def _plane(study: Study, axes: Axes, plane: tuple[int, int]) -> list[int]:
    shares = study.components.shares
    if len(shares) < 2:
        raise InputError("The predictions vary along one component only, so there is no plane.")
    if len(set(plane)) != 2 or not all(n in range(1, len(shares) + 1) for n in plane):
        raise InputError(f"plane must be two of the components, from 1 to {len(shares)}.")
    x, y = (f"Component {n} ({shares[n - 1]:.0%} of variance)" for n in plane)
    axes.set(xlabel=x, ylabel=y)
    return [n - 1 for n in plane]


def _check_supported(study: Study) -> Directions:
    if study.support.measured is None:
        raise InputError("The data support no dynamics: the model forecasts no better with them.")
    return study.support.measured.directions


def _paths(study: Study) -> dict[str, np.ndarray]:
    """Condition averages, or else some single trials."""
    found = study.components(study.smoothed.latents)
    if conditions := study.conditions(study.rows):
        return {name: average(found[mask]) for name, mask in conditions.items()}
    return {f"_{row}": found[row] for row in range(0, len(found), -(-len(found) // EXAMPLES))}


@Panel
def trajectories(study: Study, axes: Axes, *, plane: tuple[int, int] = (1, 2)) -> None:
    """Each condition's mean path from its start, which is a dot. Or else single trials' paths."""
    paths, averaged = _paths(study), bool(study.conditions(study.rows))
    single = len(study.components.shares) < 2
    shown = [0] if single else _plane(study, axes, plane)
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


@Panel
def flow_field(
    study: Study, axes: Axes, *, plane: tuple[int, int] = (1, 2), inputs: Any = None
) -> None:
    """The mean step in a plane of two components, where the trials go, with the fixed points."""
    basis, held = study.components, study.held_input(inputs)
    down, up = _check_supported(study)
    shown = _plane(study, axes, plane)
    points = study.points if inputs is None else find_points(study, inputs)
    states = some_of(study.states, 4000)
    seen = basis(states)[:, shown]
    marks = [basis(point.state)[shown] for point in points]
    corners = np.array([*np.quantile(seen, (0.002, 0.998), axis=0), *marks])
    low, size = corners.min(0) - 0.06 * np.ptp(corners, axis=0), 1.12 * np.ptp(corners, axis=0)
    x, y = (low + size * np.linspace(0, 1, GRID)[:, None]).T
    grid = np.stack(np.meshgrid(x, y), -1).reshape(-1, 2)
    # Off the plane, each place is where the nearby visited states are, or a fixed point if close.
    gaps = np.linalg.norm((grid[:, None] - seen) / size, axis=-1)
    weights = np.exp((gaps.min(1, keepdims=True) ** 2 - gaps**2) / (2 * BLUR**2))
    z = weights @ states / weights.sum(1, keepdims=True)
    for point, mark in zip(points, marks, strict=True):
        gap = np.linalg.norm((grid - mark) / size, axis=-1, keepdims=True)
        z += np.exp(-((gap / BLUR) ** 2) / 2) * (point.state - z)
        gaps = np.c_[gaps, gap]
    z += (grid - basis(z)[:, shown]) @ basis.lift[shown]
    flow = (study.model.mean_step(z, held).numpy() - z) @ down @ up
    step = (flow @ basis.axes)[:, shown]
    step[gaps.min(1) > REACH] = np.nan
    axes.plot(*seen.T, ".", color="0.8", ms=2, mew=0, zorder=0)
    u, v = np.ma.masked_invalid(step.T.reshape(2, GRID, GRID))
    axes.streamplot(x, y, u, v, color=OURS, linewidth=0.7, arrowsize=0.8, density=1.1)
    for number, (point, mark) in enumerate(zip(points, marks, strict=True), 1):
        shape, face = MARKERS[point.kind]
        if point.ends is not None:
            axes.plot(*basis(point.ends)[:, shown].T, color="black", lw=3, zorder=4)
        axes.plot(
            *mark, shape, mfc=face, mec="black", ms=9, zorder=5, label=f"{number}: {point.label}"
        )
        axes.annotate(
            str(number), tuple(mark), (7, 7), textcoords="offset points", weight="bold", zorder=6
        )
    if points:
        axes.legend(fontsize=7, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    at = "" if held is None else f" at input {', '.join(f'{value:.2g}' for value in held[:4])}"
    axes.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]), title=f"Flow{at}, over the visited states")


@Panel
def eigenvalues(study: Study, axes: Axes, *, inputs: Any = None) -> None:
    """The modes around each fixed point, and those of the closest linear system."""
    _check_supported(study)
    points = study.points if inputs is None else find_points(study, inputs)
    linear = closest_modes(study)
    points = [] if study.support.is_linear else points  # whose modes would be the same
    _modes(axes, linear, "0.55" if points else OURS, "closest linear system")
    for number, point in enumerate(points[:MOST_POINTS], 1):
        _modes(axes, point, COLOURS[number - 1], f"point {number}")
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


@Panel
def variances(study: Study, axes: Axes) -> None:
    """Each component's share of the predictions' variance. The shares add up to one."""
    shares = study.components.shares[:MOST_BARS]
    axes.bar(1 + np.arange(len(shares)), shares, color=OURS)
    axes.set_xticks(range(1, len(shares) + 1, 1 + len(shares) // 9))
    axes.set(title="Variance by component", xlabel="Component", ylabel="Share of variance")
