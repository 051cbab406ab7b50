"""Where the standard normal draws come from."""

import zlib
from collections.abc import Callable

import torch
from jaxtyping import Float
from torch import Tensor

from xfads.support.randomness import generator

# (like, samples, width) -> draws (time, trials, samples, width), for `like` (time, trials, ...).
Noise = Callable[[Tensor, int, int], Tensor]


def fresh_noise(like: Tensor, samples: int, width: int) -> Float[Tensor, "time trials S width"]:
    """Independent draws from the run's generator. Training uses these."""
    shape, device = (*like.shape[:2], samples, width), like.device
    return torch.randn(*shape, dtype=like.dtype, device=device, generator=generator(device))


class SharedNoise:
    """Seeded draws in pairs (ε, −ε), the same for every trial.

    The pairs cancel the first-order sampling error of every mean. Bins are drawn one by one, so
    that a longer sequence starts with the draws of a shorter one.
    """

    def __init__(self, device: torch.device, seed: int = 0) -> None:
        # Devices without a generator of their own (meta) accept the CPU's.
        self.generator = torch.Generator("cpu" if device.type == "meta" else device)
        self.generator.manual_seed(seed)

    def __call__(self, like: Tensor, samples: int, width: int) -> Tensor:
        half = like.new_empty(len(like), 1, (samples + 1) // 2, width)
        for one_bin in half:
            one_bin.normal_(generator=self.generator)
        return torch.cat([half, -half], 2)[:, :, :samples].expand(-1, like.shape[1], -1, -1)


class OwnNoise:
    """The same, but each trial has its own seed, so that errors average out over trials.

    The seed is a hash of the trial's first bin. So its result depends on neither its batch, its
    place in it nor its later bins, and a stream draws what the filter does.
    """

    def __init__(self, first_bins: Float[Tensor, "trials channels"], seed: int = 0) -> None:
        self.first_bins, self.seed = first_bins, seed
        self.generators: list[torch.Generator] = []

    def __call__(self, like: Tensor, samples: int, width: int) -> Tensor:
        if not self.generators:  # only now, so that a method that draws nothing reads no values
            known = self.first_bins.detach().float().cpu() + 0.0  # no negative zero
            seeds = (zlib.crc32(row.tobytes(), self.seed) for row in known.contiguous().numpy())
            self.generators = [torch.Generator().manual_seed(own) for own in seeds]
        # On the CPU, whole blocks of 16 are drawn alike whether in one call or in many.
        half = (samples + 1) // 2
        size = -(-half * width // 16) * 16
        drawn = torch.empty(len(self.generators), len(like), size, dtype=like.dtype)
        for trial, own in zip(drawn, self.generators, strict=True):
            trial.normal_(generator=own)
        first = drawn[..., : half * width].unflatten(-1, (half, width)).transpose(0, 1).to(like)
        return torch.cat([first, -first[:, :, : samples - half]], 2)
