"""Fixed points of the dynamics, and the linear system around each."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from scipy.optimize import nnls
from torch import Tensor

from xfads.analysis.visits import Visits
from xfads.methods.base import Model
from xfads.support.errors import note

STARTS, ITERATIONS, HULL_STATES = 192, 60, 2000
# In units of the visited states' spread about their mean:
STILL = 1e-8  # the most that a fixed point may move in a bin
SAME = 1e-3  # two points that are closer are one
NEAR = 0.25  # from a visited state
ENCIRCLED = 1.1  # from one, if they lie all around it, as they do around the centre of a cycle
OUTSIDE = 0.1  # from their convex hull, which still counts as all around

Flow = Callable[[Tensor], Tensor]


@dataclass(frozen=True, eq=False, repr=False)
class FixedPoint:
    """Without a bin size, times are in bins and frequencies in cycles per bin."""

    state: np.ndarray  # (L,)
    eigenvalues: np.ndarray  # of the one-bin map, the largest modulus first
    shares: np.ndarray  # of the predictions' variance in each of those modes
    distance: float  # from the nearest visited state, in units of their spread
    bin_size: float | None

    @property
    def growing(self) -> int:
        """How many directions grow. An attractor has none."""
        return int((np.abs(self.eigenvalues) > 1).sum())

    @property
    def time_constants(self) -> np.ndarray:
        """Seconds for each mode to shrink by a factor of e. Negative for one that grows."""
        with np.errstate(divide="ignore"):
            return -(self.bin_size or 1) / np.log(np.abs(self.eigenvalues))

    @property
    def frequencies(self) -> np.ndarray:
        """In hertz. A rotation is two modes with the same one."""
        return np.abs(np.angle(self.eigenvalues)) / (2 * np.pi * (self.bin_size or 1))

    @property
    def rotation(self) -> int | None:
        """The place of the rotating mode that has the most variance, if any rotates."""
        rotating = np.flatnonzero(self.eigenvalues.imag > 0)
        return int(rotating[self.shares[rotating].argmax()]) if len(rotating) else None

    @property
    def kind(self) -> str:
        unstable = "repeller" if self.growing == len(self.state) else "saddle"
        return unstable if self.growing else "attractor"

    @property
    def units(self) -> tuple[str, str]:
        return ("s", "Hz") if self.bin_size else ("bins", "cycles per bin")

    def __repr__(self) -> str:
        time, rate = self.units
        text = f"{self.kind}, {self.growing} growing, time constant "
        text += f"{self.time_constants[0]:.3g} {time}"
        if (place := self.rotation) is not None:
            text += f", main rotation {self.frequencies[place]:.3g} {rate}"
        return f"FixedPoint({text})"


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
    points = []
    for state in found:
        distance = float(np.linalg.norm(states - state, axis=1).min() / spread)
        if far or distance <= NEAR or (distance <= ENCIRCLED and _is_encircled(state, states)):
            (J,) = _jacobians(lambda z: model.mean_step(z, held), torch.from_numpy(state)[None])
            points.append(FixedPoint(state, *_modes(J.numpy(), visits), distance, visits.bin_size))
    return sorted(points, key=lambda point: point.distance)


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


def _is_encircled(state: np.ndarray, states: np.ndarray) -> bool:
    offsets = (states[:: -(-len(states) // HULL_STATES)] - state) / np.sqrt(states.var(0).sum())
    system = np.r_[offsets.T, np.full((1, len(offsets)), 100.0)]  # weights that add up to one
    return bool(nnls(system, np.r_[np.zeros(len(state)), 100.0])[1] <= OUTSIDE)


def _modes(J: np.ndarray, visits: Visits) -> tuple[np.ndarray, np.ndarray]:
    values, vectors = np.linalg.eig(J)
    amounts = (visits.states - visits.states.mean(0)) @ np.linalg.pinv(vectors).T
    variances = amounts.var(0) * np.square(np.abs(vectors.T @ visits.readout)).sum(1)
    order = np.lexsort((-values.imag, -np.abs(values)))
    return values[order].astype(complex), variances[order] / max(variances.sum(), 1e-300)
