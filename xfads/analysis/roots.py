"""The states that a flow leaves where they are."""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor

STARTS, ITERATIONS = 192, 60

Flow = Callable[[Tensor], Tensor]


def starts(states: np.ndarray) -> Tensor:
    """Visited states, and points between two of them, which is where unstable ones often lie."""
    first, second = states[np.random.default_rng(0).integers(len(states), size=(2, STARTS))]
    first[::2] = (first[::2] + second[::2]) / 2
    return torch.from_numpy(np.r_[states.mean(0)[None], first])


def jacobians(f: Flow, z: Tensor) -> Tensor:
    """Row i of each comes from a copy of its state of its own, so one backward pass gives all."""
    copies = z[:, None].repeat(1, z.shape[1], 1).requires_grad_()
    with torch.enable_grad():
        return torch.autograd.grad(f(copies).diagonal(dim1=1, dim2=2).sum(), copies)[0]


def roots(flow: Flow, z: Tensor, tolerance: float) -> np.ndarray:
    """By Levenberg and Marquardt's method. A state that only moves slowly is no root."""
    residual, damping = flow(z), torch.full((len(z),), 1e-3, dtype=z.dtype)
    eye = torch.eye(z.shape[1], dtype=z.dtype)
    for _ in range(ITERATIONS):
        if not len(rows := (residual.norm(dim=1) > tolerance).nonzero()[:, 0]):
            break
        J = jacobians(flow, z[rows])
        system = J.mT @ J + damping[rows, None, None] * eye
        step = torch.linalg.solve_ex(system, J.mT @ residual[rows, :, None]).result[..., 0]
        tried = z[rows] - step.nan_to_num(0, 0, 0)
        better = (after := flow(tried)).norm(dim=1) < residual[rows].norm(dim=1)
        z[rows[better]], residual[rows[better]] = tried[better], after[better]
        damping[rows] = (damping[rows] * torch.where(better, 0.2, 8.0)).clamp(1e-14, 1e6)
    return z[residual.norm(dim=1) <= tolerance].numpy()
