"""Where the standard normal draws come from."""

from collections.abc import Callable

import torch
from jaxtyping import Float
from torch import Tensor

# (like, samples, width) -> draws of shape (len(like), samples, width), on `like`'s device.
Noise = Callable[[Tensor, int, int], Tensor]


def fresh_noise(like: Tensor, samples: int, width: int) -> Float[Tensor, "trials samples width"]:
    """Independent draws from torch's global generator. Training uses these."""
    return torch.randn(len(like), samples, width, dtype=like.dtype, device=like.device)


class SharedNoise:
    """Seeded draws in pairs (ε, −ε), the same for every trial. Inference uses these.

    A trial's result then depends on neither its batch nor its place in it, and the pairs cancel
    the first-order sampling error of every mean.
    """

    def __init__(self, device: torch.device, seed: int = 0) -> None:
        # Devices without a generator of their own (meta) accept the CPU's.
        self.generator = torch.Generator("cpu" if device.type == "meta" else device)
        self.generator.manual_seed(seed)

    def __call__(self, like: Tensor, samples: int, width: int) -> Tensor:
        half = like.new_empty((samples + 1) // 2, width).normal_(generator=self.generator)
        return torch.cat([half, -half])[:samples].expand(len(like), -1, -1)
