"""Fixed points of the dynamics, and the linear system around each."""

import copy
from dataclasses import dataclass, fields, replace

import numpy as np
import torch
from scipy.optimize import nnls
from scipy.spatial.distance import cdist

from xfads.analysis.directions import Directions
from xfads.analysis.linear import Closest
from xfads.analysis.modes import Modes, decomposed
from xfads.analysis.rings import ring_of
from xfads.analysis.roots import STARTS, jacobians, roots, starts
from xfads.analysis.visits import SmoothedTrials
from xfads.data.subsets import some_of

HULL_STATES = 2000
# In units of the visited states' spread about their mean:
STILL = 1e-8  # the most that a fixed point may move in a bin
SAME = 0.05  # two points that are closer are one
NEAR = 0.25  # from a visited state
CENTRE = 1.1  # from one, for the centre of a cycle
OUTSIDE = 0.25  # and from their convex hull
AROUND = 0.25  # the states whose steps give a point's intervals
TURNING = 0.5  # of the variance, which the rotation about such a centre must have
SLOW = 2  # trials, for which a line's mode must be shown neither to fade nor to grow
ALONG = 0.25  # of the variance, which must lie along a line where the dynamics curve


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FixedPoint(Modes):
    """A state that the dynamics leave where it is, or a line or a ring of such states.

    It also has every field of `Modes`, for the dynamics close to it.

    Attributes
    ----------
    state : ndarray of shape (latents,)
        Where it is.
    kind : str
        "attractor", "saddle", "repeller", "line attractor" or "ring attractor".
    distance : float
        From the nearest state that a trial visits, in units of the states' spread.
    doubtful : bool
        Whether the trials cannot show that it is there, or that it is of this kind.
    ends : ndarray of shape (2, latents), or None
        Those of a line, as far as the trials go along it.
    ring : ndarray of shape (states, latents), or None
        A path once around a ring.
    dwell : float or None
        For a discrete state, which has no modes, the mean time to a jump, in seconds.
    """

    state: np.ndarray
    distance: float
    doubtful: bool = False
    ends: np.ndarray | None = None
    ring: np.ndarray | None = None
    dwell: float | None = None

    @property
    def is_single(self) -> bool:
        return self.ends is None and self.ring is None

    @property
    def growing(self) -> int:
        """How many directions grow. That along a line or a ring does not count."""
        return super().growing if self.is_single else 0

    @property
    def kind(self) -> str:
        """One of "attractor", "saddle", "repeller", "line attractor" and "ring attractor"."""
        if not self.is_single:
            return "line attractor" if self.ring is None else "ring attractor"
        unstable = "repeller" if self.growing == len(self.eigenvalues) else "saddle"
        return unstable if self.growing else "attractor"

    @property
    def label(self) -> str:
        return f"{self.kind}?" if self.doubtful else self.kind

    @property
    def dwell_text(self) -> str:
        if self.dwell is None:
            return ""
        return f"a discrete state, left by a jump after {self.dwell:.3g} {self.units[0]} on average"

    def __repr__(self) -> str:
        return f"FixedPoint({self.label}, {self.dwell_text or self._described()})"


def own_points(
    visits: SmoothedTrials,
    held: np.ndarray | None,
    far: bool,
    closest: Closest | None,
    is_linear: bool,
) -> list[FixedPoint]:
    """In the model's own latents, the nearest first. With no `closest`, nothing is measured."""
    search = _Search(visits, held, closest)
    if closest is None:
        points = search.points()
    else:
        points = search.of_linear_system(closest) if is_linear else search.points()
        points = search.joined(points, closest)
    kept = (point for point in points if far or search.is_visited(point))
    return sorted(kept, key=lambda point: point.distance)


class _Search:
    def __init__(
        self, visits: SmoothedTrials, held: np.ndarray | None, closest: Closest | None
    ) -> None:
        self.visits, self.held = visits, held
        self.measured = closest.measured if closest else None
        self.model = (
            copy.deepcopy(visits.model.single_models()[0]).cpu().double().requires_grad_(False)
        )
        self.centre = visits.states.mean(0)
        self.directions = closest.directions if closest else Directions.every(len(self.centre))
        self.spread = float(np.sqrt(visits.states.var(0).sum())) or 1.0

    def _step(self, z: torch.Tensor) -> torch.Tensor:
        return self.model.mean_step(z, self.held)

    def _distance(self, state: np.ndarray) -> float:
        return float(np.linalg.norm(self.visits.states - state, axis=1).min() / self.spread)

    def _gap(self, state: np.ndarray, other: np.ndarray) -> float:
        """In units of the spread, in each direction where they all matter."""
        gap = (state - other) @ self.directions.down
        return float(
            np.sqrt(np.square(gap).mean()) if self.measured else np.linalg.norm(gap) / self.spread
        )

    def _roots(self) -> list[np.ndarray]:
        """One for each place: that which is closest to a visited state."""
        bound, found = self.model.config.model.max_state or np.inf, list[np.ndarray]()
        first = starts(self.visits.states)
        every = roots(lambda z: self._step(z) - z, first, STILL * self.spread)
        for root in sorted(
            every[np.abs(every).max(1, initial=0) < bound * (1 - 1e-6)], key=self._distance
        ):
            if not any(self._gap(root, other) < SAME for other in found):
                found.append(root)
        return found

    def points(self) -> list[FixedPoint]:
        visits, measured, points = self.visits, self.measured, []
        for state in self._roots():
            (J,) = jacobians(self._step, torch.from_numpy(state)[None]).numpy()
            place = (state - self.centre) @ self.directions.down
            correction = measured.near(place, AROUND) if measured else None
            lifted = correction.in_latents(self.directions) if correction else None
            modes = Modes(**decomposed(J, Directions.every(len(J)), visits, lifted))
            points.append(self._point(modes, state))
        return points

    def _point(self, modes: Modes, state: np.ndarray, ends: np.ndarray | None = None) -> FixedPoint:
        own = {field.name: getattr(modes, field.name) for field in fields(Modes)}
        doubtful = self._unsure(modes)[int(ends is not None) :].any()
        point = FixedPoint(**own, state=state, distance=self._distance(state), ends=ends)
        return replace(point, doubtful=bool(doubtful))

    def _unsure(self, modes: Modes) -> np.ndarray:
        slow = np.abs(np.abs(modes.eigenvalues) - 1) < 1 / self.visits.bins
        return slow | ((modes.moduli[:, 0] < 1) & (modes.moduli[:, 1] > 1))

    def of_linear_system(self, closest: Closest) -> list[FixedPoint]:
        down, up = self.directions
        moved = self._step(torch.from_numpy(self.centre)).numpy() - self.centre
        shift = np.linalg.lstsq(np.eye(len(up)) - closest.transition, moved @ down)[0]
        return [self._point(closest.modes, self.centre + shift @ up)]

    def _line(self, modes: Modes) -> FixedPoint | None:
        """Where one mode lasts, and all the others fade."""
        first, lasts = (
            modes.eigenvalues[0],
            np.abs(modes.moduli[0] - 1) < 1 / (SLOW * self.visits.bins),
        )
        if np.angle(first) or not lasts.all() or self._unsure(modes)[1:].any():
            return None
        along = self.visits.centred[self.visits.inside] @ self.directions.down
        weights = np.linalg.lstsq(self.directions.down.T @ modes.vectors, along.T)[0][0].real
        ends = self.centre + np.quantile(weights, (0.01, 0.99))[:, None] * modes.vectors[:, 0].real
        return self._point(modes, self.centre, ends)

    def joined(self, points: list[FixedPoint], closest: Closest) -> list[FixedPoint]:
        """Along a line or ring of slow states, a fit puts points where its errors change sign."""
        modes, visited = closest.modes, [point for point in points if self.is_visited(point)]
        slow = 1 / self.visits.bins
        wells = [point for point in visited if (point.moduli[:, 1] < 1 - slow).all()]
        far = [point for point in points if not any(point is one for one in visited)]
        if len(wells) < 2 and (path := ring_of(self.visits, modes)) is not None:
            return [replace(self._point(modes, path[0]), ring=path, doubtful=False), *far]
        line, are_slow = self._line(modes), all(abs(p.eigenvalues[0] - 1) < slow for p in visited)
        return [line, *far] if line and line.shares[0] > ALONG and are_slow else points

    def is_visited(self, point: FixedPoint) -> bool:
        """Or turned around: no trial visits the centre of a cycle."""
        if not point.is_single or self._is_near(point.distance):
            return True
        turning = point.shares[point.eigenvalues.imag > 0].max(initial=0)
        if point.distance > CENTRE or 2 * turning < TURNING:
            return False
        states = self.visits.states
        offsets = (some_of(states, HULL_STATES) - point.state) / self.spread
        system = np.r_[offsets.T, np.full((1, len(offsets)), 100.0)]  # weights that add up to one
        return bool(nnls(system, np.r_[np.zeros(offsets.shape[1]), 100.0])[1] <= OUTSIDE)

    def _is_near(self, distance: float) -> bool:
        return distance <= NEAR or distance <= self._usual_gap() / self.spread

    def _usual_gap(self) -> float:
        """From a state to those of other trials. With many latents, even the data are far apart."""
        trials, states = np.nonzero(self.visits.inside)[0], self.visits.states
        some = np.random.default_rng(0).integers(len(states), size=STARTS)
        gaps = np.where(trials[some, None] == trials, np.inf, cdist(states[some], states)).min(1)
        return float(np.quantile(gaps, 0.75)) if np.isfinite(gaps).all() else 0.0
