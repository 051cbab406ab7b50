"""What keeps a long run of the dynamics among the states that the data visited."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor


class Tether(NamedTuple):
    """Outside an ellipsoid, the state leaks towards its centre. Inside, nothing changes."""

    centre: np.ndarray  # (latents,)
    axes: np.ndarray  # (latents, latents): a state is inside where ‖(z − centre) axes‖ ≤ 1
    leak: float  # a bin, which is reached at √2 times that distance
    bound: float  # on each latent. It takes the place of training's, and only prevents overflow.

    def pull(self, like: Tensor) -> Callable[[Tensor], Tensor]:
        """In operations that a step may use."""
        centre, axes = (torch.tensor(x).to(like) for x in (self.centre, self.axes))
        leak = self.leak

        def pulled(z: Tensor) -> Tensor:
            away = z - centre
            outside = ((away @ axes).square().sum(-1, keepdim=True) - 1).clamp(0, 1)
            return z - away * (outside * leak)

        return pulled
