"""Fixed points of the dynamics, and the linear system around each."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from scipy.optimize import nnls
from scipy.spatial.distance import cdist
from torch import Tensor

from xfads.analysis.modes import Modes, decomposed
from xfads.analysis.visits import Visits
from xfads.methods.base import Model
from xfads.support.errors import note

STARTS, ITERATIONS, HULL_STATES = 192, 60, 2000
# In units of the visited states' spread about their mean:
STILL = 1e-8  # the most that a fixed point may move in a bin
SAME = 1e-3  # two points that are closer are one
NEAR = 0.25  # from a visited state
CENTRE = 1.1  # from one, for the centre of a cycle
OUTSIDE = 0.25  # and from their convex hull
TURNING = 0.5  # of the variance, which the rotation about such a centre must have

Flow = Callable[[Tensor], Tensor]


@dataclass(frozen=True, eq=False, repr=False)
class FixedPoint(Modes):
    """A state that the dynamics leave where it is, with the modes around it."""

    state: np.ndarray  # (L,)
    distance: float  # from the nearest visited state, in units of their spread
    doubtful: bool = False  # whether a mode is too slow for one trial to show if it grows or fades

    @property
    def kind(self) -> str:
        unstable = "repeller" if self.growing == len(self.state) else "saddle"
        return unstable if self.growing else "attractor"

    @property
    def label(self) -> str:
        return self.kind + "?" * self.doubtful

    def __repr__(self) -> str:
        return f"FixedPoint({self.label}, {self._described()})"


def fixed_points(
    model: Model, trials: Any, inputs: Any = None, *, far: bool = False
) -> list[FixedPoint]:
    """Those among the states that the trials visit, the nearest first. `far` adds the others.

    Known inputs are held at `inputs`, or else at their mean over the trials.
    """
    visits = Visits(model, trials)
    if len(members := model.single_models()) > 1:
        note("These are the first member's points. xfads.analysis.agreement compares them all.")
    return find_points(visits if len(members) == 1 else Visits(members[0], trials), inputs, far)


def find_points(visits: Visits, inputs: Any = None, far: bool = False) -> list[FixedPoint]:
    model = copy.deepcopy(visits.model.single_models()[0]).cpu().double().requires_grad_(False)
    held, states = visits.held_input(inputs), visits.states
    spread = float(np.sqrt(states.var(0).sum())) or 1.0
    roots = _roots(lambda z: model.mean_step(z, held) - z, _starts(states), STILL * spread)
    bound, found = model.config.model.max_state or np.inf, list[np.ndarray]()
    for root in roots[np.abs(roots).max(1, initial=0) < bound * (1 - 1e-6)]:
        if not any(np.linalg.norm(root - other) < SAME * spread for other in found):
            found.append(root)
    points, near = [], max(NEAR, _usual_gap(visits) / spread)
    for state in found:
        (J,) = _jacobians(lambda z: model.mean_step(z, held), torch.from_numpy(state)[None])
        distance = float(np.linalg.norm(states - state, axis=1).min() / spread)
        modes = decomposed(J.numpy(), visits)
        doubtful = np.isclose(np.abs(modes[0]), 1, rtol=0, atol=1 / visits.bins).any()
        point = FixedPoint(*modes, state, distance, bool(doubtful))
        if far or distance <= near or _is_centre(point, states):
            points.append(point)
    return sorted(points, key=lambda point: point.distance)


def _usual_gap(visits: Visits) -> float:
    """From a state to those of other trials. With many latents, even the data are far apart."""
    trials, states = np.nonzero(visits.inside)[0], visits.states
    some = np.random.default_rng(0).integers(len(states), size=STARTS)
    gaps = np.where(trials[some, None] == trials, np.inf, cdist(states[some], states)).min(1)
    return float(np.quantile(gaps, 0.75)) if np.isfinite(gaps).all() else 0.0


def _starts(states: np.ndarray) -> Tensor:
    """Visited states, and points between two of them, which is where unstable ones often lie."""
    first, second = states[np.random.default_rng(0).integers(len(states), size=(2, STARTS))]
    first[::2] = (first[::2] + second[::2]) / 2
    return torch.from_numpy(np.r_[states.mean(0)[None], first])


def _jacobians(f: Flow, z: Tensor) -> Tensor:
    """Row i of each comes from a copy of its state of its own, so one backward pass gives all."""
    copies = z[:, None].repeat(1, z.shape[1], 1).requires_grad_()
    with torch.enable_grad():
        return torch.autograd.grad(f(copies).diagonal(dim1=1, dim2=2).sum(), copies)[0]


def _roots(flow: Flow, z: Tensor, tolerance: float) -> np.ndarray:
    """By Levenberg and Marquardt's method. A state that only moves slowly is no root."""
    residual, damping = flow(z), torch.full((len(z),), 1e-3, dtype=z.dtype)
    eye = torch.eye(z.shape[1], dtype=z.dtype)
    for _ in range(ITERATIONS):
        if not len(rows := (residual.norm(dim=1) > tolerance).nonzero()[:, 0]):
            break
        J = _jacobians(flow, z[rows])
        system = J.mT @ J + damping[rows, None, None] * eye
        step = torch.linalg.solve_ex(system, J.mT @ residual[rows, :, None]).result[..., 0]
        tried = z[rows] - step.nan_to_num(0, 0, 0)
        better = (after := flow(tried)).norm(dim=1) < residual[rows].norm(dim=1)
        z[rows[better]], residual[rows[better]] = tried[better], after[better]
        damping[rows] = (damping[rows] * torch.where(better, 0.2, 8.0)).clamp(1e-14, 1e6)
    return z[residual.norm(dim=1) <= tolerance].numpy()


def _is_centre(point: FixedPoint, states: np.ndarray) -> bool:
    """Whether the trials turn around it. They never visit the centre of a cycle."""
    place = point.rotation
    if point.distance > CENTRE or place is None or 2 * point.shares[place] < TURNING:
        return False
    some = states[:: -(-len(states) // HULL_STATES)]
    offsets = (some - point.state) / np.sqrt(states.var(0).sum())
    system = np.r_[offsets.T, np.full((1, len(offsets)), 100.0)]  # weights that add up to one
    return bool(nnls(system, np.r_[np.zeros(len(point.state)), 100.0])[1] <= OUTSIDE)
