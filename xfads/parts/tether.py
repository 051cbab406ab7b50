"""What keeps a long free run of the dynamics near the states that the data visited.

Short trials never show a model what comes later, so its dynamics may be unstable where they end.
A tether does nothing among the visited states, and nothing in a bin that has data.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import torch
from jaxtyping import Float
from torch import Tensor

LEAKS = (0, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0)  # that are tried, a bin
FAR = 100  # times the largest visited value, at which a latent is cut off
ROOM = 1.5  # the factor by which a long run's mean rate or spread may pass the data's

# From states, and a weight of 1 or 0 for each trial or None, to the states after the leak.
Pull = Callable[[Tensor, Tensor | None], Tensor]


class Tether(NamedTuple):
    """Outside an ellipsoid, the state leaks towards its centre. Inside, nothing changes."""

    centre: np.ndarray  # (latents,)
    axes: np.ndarray  # (latents, latents): a state is inside where ‖(z − centre) axes‖ ≤ 1
    leak: float  # a bin, at √2 times that distance. The state never leaks past the centre.
    bound: float  # on each latent, or 0. It replaces training's, and only prevents overflow.

    @classmethod
    def around(
        cls, visited: Float[Tensor, "states latents"], readout: Tensor, bound: float
    ) -> "Tether":
        """With every one of these states inside, and no leak yet. `bound` is training's.

        Distance is in the spread of each row of the readout, and in that of the states themselves.
        """
        z, readout, latents = visited.cpu().double(), readout.cpu().double(), visited.shape[1]
        away = z - z.mean(0)
        spread = away.T @ away / len(z) + 1e-9 * torch.eye(latents)
        readout = torch.nn.functional.pad(readout, (0, latents - readout.shape[1]))
        readout = readout / ((readout @ spread * readout).sum(1, keepdim=True) + 1e-12).sqrt()
        metric = readout.T @ readout / len(readout) + spread.inverse() / latents
        axes = torch.linalg.cholesky(metric)
        radius = (away @ axes).norm(dim=1).max().clamp(min=1e-6)
        bound = bound and max(bound, FAR * float(z.abs().max()))
        return cls(z.mean(0).numpy(), (axes / radius).numpy(), 0.0, bound)

    def widened(self, factor: float) -> "Tether":
        return self._replace(axes=self.axes / factor)

    def pull(self, like: Tensor) -> Pull:
        """In operations that a step may use."""
        centre, axes = (torch.tensor(x).to(like) for x in (self.centre, self.axes))
        leak = self.leak

        def pulled(z: Tensor, weight: Tensor | None) -> Tensor:
            away = z - centre
            outside = ((away @ axes).square().sum(-1, keepdim=True) - 1).clamp(0, 1)
            share = (outside * leak).clamp(0, 1)
            return z - away * (share if weight is None else share * weight)

        return pulled


def out_of_range(
    found: Float[Tensor, "bins channels"], usual: Tensor, scale: Tensor, counted: Tensor
) -> float:
    """How far a run's predictions are beyond those of the visited states. Up to 1 is in range.

    That is judged by their spread, in the channels' own `scale`, and by the mean rate of those that
    are `counted`. A system may come to rest anywhere that its trials went.
    """

    def spread(values: Tensor) -> Tensor:
        return ((values - usual.mean(0)) / scale).square().mean(1).sqrt()

    ratios = [spread(found).square().mean().sqrt() / spread(usual).quantile(0.99).clamp(min=ROOM)]
    if counted.any():
        rate, rates = found[:, counted].mean(), usual[:, counted].mean(1)
        highest = torch.maximum(ROOM * rates.mean(), rates.quantile(0.99))
        lowest = torch.minimum(rates.mean() / ROOM, rates.quantile(0.01))
        ratios += [rate / highest, lowest / rate]
    return float(torch.stack(ratios).nan_to_num(torch.inf).max())
