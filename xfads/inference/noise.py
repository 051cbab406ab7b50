"""Where the standard normal draws come from."""

from collections.abc import Callable

import torch
from jaxtyping import Float
from torch import Tensor

# (like, samples, width) -> draws (time, trials, samples, width), for `like` (time, trials, ...).
Noise = Callable[[Tensor, int, int], Tensor]


def fresh_noise(like: Tensor, samples: int, width: int) -> Float[Tensor, "time trials S width"]:
    """Independent draws from torch's global generator. Training uses these."""
    return torch.randn(*like.shape[:2], samples, width, dtype=like.dtype, device=like.device)


class SharedNoise:
    """Seeded draws in pairs (ε, −ε), the same for every trial. Inference uses these.

    A trial's result then depends on neither its batch nor its place in it, and the pairs cancel
    the first-order sampling error of every mean. Bins are drawn one by one, so that a longer
    sequence starts with the draws of a shorter one.
    """

    def __init__(self, device: torch.device, seed: int = 0) -> None:
        # Devices without a generator of their own (meta) accept the CPU's.
        self.generator = torch.Generator("cpu" if device.type == "meta" else device)
        self.generator.manual_seed(seed)

    def __call__(self, like: Tensor, samples: int, width: int) -> Tensor:
        draws = like.new_empty(len(like), samples, width)
        for one_bin in draws:
            self.fill(one_bin)
        return draws[:, None].expand(-1, like.shape[1], -1, -1)

    def fill(self, draws: Float[Tensor, "samples width"]) -> None:
        """Write the next bin's draws in place."""
        half = (len(draws) + 1) // 2
        first = draws[:half].normal_(generator=self.generator)
        torch.neg(first if len(draws) % 2 == 0 else first[:-1], out=draws[half:])
