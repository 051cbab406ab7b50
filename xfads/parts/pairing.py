"""The built-in dynamics on cubature points, which come in pairs m ± d.

Whatever is linear in the state is computed once for a pair, and that is half of a small network.
"""

from collections.abc import Callable
from typing import NamedTuple

import torch
from jaxtyping import Float
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.parts.dynamics import (
    COUPLING_GAIN,
    LinearVelocity,
    MarkovPrior,
    NonlinearVelocity,
    SemilinearVelocity,
)
from xfads.parts.networks import with_inputs
from xfads.parts.tether import Pull
from xfads.scan.functions import identity

# A layer's weights on the state and inputs, those on the state alone, and its bias.
Layer = tuple[Tensor, Tensor, Tensor]

# (a mean, offsets from it, inputs) -> the next states from mean + offsets, and from mean − offsets
Around = Callable[[Tensor, Tensor, Tensor | None], tuple[Tensor, Tensor]]


class PairedPrior(NamedTuple):
    """A Markov prior, in the form that cubature needs."""

    around: Around
    state_noise: Float[Tensor, "latents latents"]
    initial_mean: Float[Tensor, " latents"]
    initial_variance: Float[Tensor, " latents"]
    pull: Pull | None = None  # the tether's, which is for bins without data
    # Of the first bin's inputs: the share of their usual effect, and their own (inputs, latents).
    first_drive: tuple[Tensor, ...] = ()


def paired(prior: MarkovPrior) -> PairedPrior:
    _, noise, mean, variance = prior.fixed()
    around = _shared(prior) or _plain(prior)
    return PairedPrior(around, torch.diag_embed(noise), mean, variance, prior.pull())


def _plain(prior: MarkovPrior) -> Around:
    def around(mean: Tensor, offsets: Tensor, inputs: Tensor | None) -> tuple[Tensor, Tensor]:
        z = torch.cat([mean + offsets, mean - offsets], -2)
        up, down = prior(z, inputs).chunk(2, -2)
        return up, down

    return around


def _shared(prior: MarkovPrior) -> Around | None:
    """None for a deeper network, and for any heir, which may compute something else."""
    velocity, latents, most = prior.velocity, len(prior.initial_mean), prior.bound

    def paced(change: Tensor) -> Tensor:
        return change if prior.step_size == 1 else change * prior.step_size

    def layer(weight: Tensor, bias: Tensor) -> Layer:
        return weight, weight[:, :latents], bias

    def plus_state(weight: Tensor, kept: Tensor | float) -> Tensor:
        square = identity(prior.initial_mean) * kept
        return weight + F.pad(square, (0, weight.shape[1] - latents))

    hidden: list[Layer] = []
    outer: list[Tensor] = []
    if type(prior) is not MarkovPrior:
        return None
    if type(velocity) is LinearVelocity:
        linear = layer(plus_state(paced(velocity.weight), 1), paced(velocity.bias))
    elif type(velocity) in (SemilinearVelocity, NonlinearVelocity):
        assert isinstance(velocity, SemilinearVelocity)
        first, bend, last, *deeper = velocity.network
        if deeper:
            return None
        assert isinstance(first, nn.Linear) and isinstance(last, nn.Linear)
        coupling = velocity.coupling.weight * (COUPLING_GAIN * prior.step_size)
        linear = layer(plus_state(coupling, 1 - paced(velocity.decay)), paced(last.bias))
        gain, halves = getattr(bend, "gain", 1), 1 + (type(velocity) is NonlinearVelocity)
        parts = ((part * gain).chunk(halves) for part in (first.weight, first.bias))
        hidden, outer = list(map(layer, *parts)), list(paced(last.weight).chunk(halves, 1))
    else:
        return None

    def around(mean: Tensor, offsets: Tensor, inputs: Tensor | None) -> tuple[Tensor, Tensor]:
        x, sides = with_inputs(mean, inputs), []
        pairs = [(F.linear(x, W, b), F.linear(offsets, own)) for W, own, b in (linear, *hidden)]
        for z, *drives in ([c + d for c, d in pairs], [c - d for c, d in pairs]):
            features = None
            for drive, weight in zip(drives, outer, strict=True):
                features = drive.tanh() if features is None else features * drive.tanh()
                z = z + F.linear(features, weight)
            sides.append(z.clamp(-most, most) if most else z)
        return sides[0], sides[1]

    return around
