"""The flow of the small model that the findings are read from."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from xfads.analysis.components import Components
from xfads.analysis.points import FixedPoint
from xfads.analysis.potential import potential
from xfads.analysis.reading import Reading
from xfads.data.subsets import some_of
from xfads.plots.study import OURS, Study, panel
from xfads.support.errors import InputError

GRID, BARS = 25, 50
BLUR = 0.06  # of the picture, over which the visited states are averaged
REACH = 0.12  # of the picture: the flow is drawn no further from a visited state
MARKERS = {
    "attractor": ("o", "black"),
    "saddle": ("X", "white"),
    "repeller": ("o", "white"),
    "line attractor": ("s", "black"),
    "ring attractor": ("s", "black"),
}


def plane_of(basis: Components, axes: Axes, plane: tuple[int, int]) -> list[int]:
    """The places of two components, after which the axes are then named."""
    shares = basis.shares
    if len(shares) < 2:
        raise InputError("The predictions vary along one component only, so there is no plane.")
    if len(set(plane)) != 2 or not all(n in range(1, len(shares) + 1) for n in plane):
        raise InputError(f"plane must be two of the components, from 1 to {len(shares)}.")
    x, y = (f"Component {n} ({shares[n - 1]:.0%} of variance)" for n in plane)
    axes.set(xlabel=x, ylabel=y)
    return [n - 1 for n in plane]


def with_dynamics(study: Study) -> Reading:
    if not (reading := study.reading).has_dynamics:
        winner = reading.verdict.winner.form.name
        raise InputError(f"The data support no dynamics: none predicts better than {winner}.")
    return reading


@panel
def flow_field(
    study: Study, axes: Axes, *, plane: tuple[int, int] = (1, 2), inputs: Any = None
) -> None:
    """Draw the flow of the state where the trials go, with its fixed points.

    Along a single direction it draws the potential, and for discrete states where they lie.

    Other Parameters
    ----------------
    plane : pair of int
        The two components to draw, counted from 1.
    inputs : array of shape (U,), optional
        The values at which known inputs are held. By default, their means.
    """
    reading, held = with_dynamics(study), study.held_input(inputs)
    points, at = reading.own_points(inputs), ""
    if held is not None:
        at = f" at input {', '.join(f'{value:.2g}' for value in held[:4])}"
    if reading.family == "discrete":
        _discrete_states(reading, axes, points)
    elif len(Components.of(reading.whole.visits).shares) == 1:
        _potential(reading, axes, points, held)
        axes.set_title(f"Potential{at}, with its 95% band")
    else:
        _flow(reading, axes, points, held, plane)
        axes.set_title(f"Flow{at}, over the visited states")
    if points:
        axes.legend(fontsize=7, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _mark(axes: Axes, number: int, point: FixedPoint, place: Any) -> None:
    (shape, face), label = MARKERS[point.kind], f"{number}: {point.label}"
    axes.plot(*place, shape, mfc=face, mec="black", ms=9, zorder=5, label=label)
    axes.annotate(
        str(number), tuple(place), (7, 7), textcoords="offset points", weight="bold", zorder=6
    )


def _discrete_states(reading: Reading, axes: Axes, points: list[FixedPoint]) -> None:
    basis, visits = Components.of(reading.given), reading.whole.visits
    axes.hist(basis(visits.given)[:, 0], BARS, color="0.8")
    for number, point in enumerate(points, 1):
        _mark(axes, number, point, (basis(visits.lifted(point.state))[0], 0))
    axes.margins(y=0.05)
    axes.set(xlabel="Component 1", ylabel="Bins", title="Discrete states, which have no flow")


def _potential(
    reading: Reading, axes: Axes, points: list[FixedPoint], held: np.ndarray | None
) -> None:
    visits = reading.whole.visits
    x, height, half = potential(reading.whole.closest, visits.held_input(held))
    axes.fill_between(x, height - half, height + half, color=OURS, alpha=0.2, lw=0)
    axes.plot(x, height, color=OURS)
    for number, point in enumerate(points, 1):
        place = Components.of(visits)(point.state)[0]
        _mark(axes, number, point, (place, np.interp(place, x, height)))
    axes.set(xlabel="Component 1", ylabel="Potential, whose slope is minus the mean step")


def _flow(
    reading: Reading,
    axes: Axes,
    points: list[FixedPoint],
    held: np.ndarray | None,
    plane: tuple[int, int],
) -> None:
    basis = Components.of(visits := reading.whole.visits)
    shown, states = plane_of(basis, axes, plane), some_of(visits.states, 4000)
    seen, marks = basis(states)[:, shown], [basis(point.state)[shown] for point in points]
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
    flow = visits.model.mean_step(z, visits.held_input(held)).numpy() - z
    step = (flow @ basis.axes)[:, shown]
    step[gaps.min(1) > REACH] = np.nan
    axes.plot(*seen.T, ".", color="0.8", ms=2, mew=0, zorder=0)
    # Across a ring the pull is too quick to be learned, and along it there is none.
    if all(point.ring is None for point in points):
        u, v = np.ma.masked_invalid(step.T.reshape(2, GRID, GRID))
        axes.streamplot(x, y, u, v, color=OURS, linewidth=0.7, arrowsize=0.8, density=1.1)
    for number, (point, mark) in enumerate(zip(points, marks, strict=True), 1):
        path = point.ends if point.ring is None else np.r_[point.ring, point.ring[:1]]
        if path is not None:
            style = ":" if point.doubtful else "-"
            axes.plot(*basis(path)[:, shown].T, style, color="black", lw=3, zorder=4)
        _mark(axes, number, point, mark)
    axes.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
