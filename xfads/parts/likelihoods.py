"""Observation models: a readout from the latents, and a distribution around it."""

import math
from collections.abc import Callable, Sequence
from typing import ClassVar

import torch
from jaxtyping import Float
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config import ResolvedModel
from xfads.parts.networks import Variance
from xfads.scan import summed
from xfads.scan.functions import filled, total

MAX_LOG_RATE = 30.0  # keeps a runaway forecast finite, so that it can be scored as the miss it is

Term = Callable[..., Tensor]


def _features(z: Tensor, layer: Sequence[Tensor]) -> Tensor:
    return F.silu(F.linear(z, *layer)) if layer else z


class Likelihood(nn.Module):
    """Reads the first `readout_latents` latents through an optional hidden layer.

    A subclass supplies `log_density` and `expectation`. One that can do better than to hold every
    sample's readout at once supplies `loss` and `mean` instead.
    """

    counts: ClassVar[bool] = False  # whether it is of counts, and so is scored in bits per spike
    filler: ClassVar[float] = 1.0  # a possible value, which stands in where one is missing

    def __init__(self, config: ResolvedModel, channels: int) -> None:
        super().__init__()
        self.read = config.readout_latents
        self.hidden = nn.Linear(self.read, config.hidden) if config.readout == "mlp" else None
        self.output = nn.Linear(config.hidden if self.hidden else self.read, channels)

    def log_density(
        self,
        readout: Float[Tensor, "bins samples channels"],
        y: Float[Tensor, "bins 1 channels"],
    ) -> Float[Tensor, "bins samples channels"]:
        """log p(y | readout), of observations in the data's units."""
        raise NotImplementedError

    def expectation(self, readout: Float[Tensor, "*bins channels"]) -> Tensor:
        """The mean of that distribution."""
        raise NotImplementedError

    def __init_subclass__(cls) -> None:
        # A parent's faster forms would compute the parent's distribution.
        super().__init_subclass__()
        for fast, plain in (("loss", "log_density"), ("mean", "expectation")):
            if plain in vars(cls) and fast not in vars(cls):
                setattr(cls, fast, getattr(Likelihood, fast))

    def features(self, z: Tensor) -> Tensor:
        return _features(self._seen(z), self._hidden_layer())

    def loss(
        self,
        z: Float[Tensor, "bins samples latents"],
        y: Float[Tensor, "bins channels"],
        weight: Float[Tensor, "bins #channels"],
    ) -> Tensor:
        """−Σ weight · log p(y | z), averaged over samples. Where the weight is 0, y may be NaN."""
        y = y.nan_to_num(self.filler)[:, None]
        return -(self.log_density(self.output(self.features(z)), y).mean(1) * weight).sum()

    def mean(self, z: Float[Tensor, "*bins samples latents"]) -> Float[Tensor, "*bins 1 channels"]:
        """The expected observation, in the data's units."""
        return self.expectation(self.output(self.features(z))).mean(-2, keepdim=True)

    def expected(
        self, z: Float[Tensor, "*bins samples latents"]
    ) -> Float[Tensor, "*bins channels"]:
        return self.mean(z).squeeze(-2)

    def _seen(self, z: Tensor) -> Tensor:
        hidden = z.shape[-1] - self.read
        return z.split([self.read, hidden], -1)[0] if hidden else z

    def _hidden_layer(self) -> list[Tensor]:
        return [] if self.hidden is None else [self.hidden.weight, self.hidden.bias]

    def _summed(self, term: Term, z: Tensor, y: Tensor, weight: Tensor, *own: Tensor) -> Tensor:
        """Σ term(features, y, weight, *own), without holding every sample's predictions at once."""

        def of_bins(bins: Sequence[Tensor], parameters: Sequence[Tensor]) -> Tensor:
            h = _features(bins[0], parameters[len(own) :])
            return term(h, *bins[1:], *parameters[: len(own)])

        tensors = self._seen(z), y[:, None], weight[:, None]
        width = z.shape[1] * max(self.output.weight.shape)
        return summed(of_bins, tensors, [*own, *self._hidden_layer()], width)

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        """Start from each channel's mean and standard deviation over `counts` training bins."""


class Poisson(Likelihood):
    """Counts with the rate exp(readout(z)) a bin."""

    counts = True

    def loss(self, z: Tensor, y: Tensor, weight: Tensor) -> Tensor:
        def term(h: Tensor, y: Tensor, weight: Tensor, W: Tensor, b: Tensor) -> Tensor:
            # The log rate is linear, so its term needs only h's mean.
            rate = F.linear(h, W, b).exp().mean(-2, keepdim=True)
            return total(weight * (rate - y * F.linear(h.mean(-2, keepdim=True), W, b)))

        y = y.nan_to_num()
        constant = (weight * (y + 1).lgamma_()).sum()
        return self._summed(term, z, y, weight, self.output.weight, self.output.bias) + constant

    def expectation(self, readout: Tensor) -> Tensor:
        return readout.clamp(max=MAX_LOG_RATE).exp()

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        # Half a spike is added, so that a neuron that was silent in training keeps a rate.
        self.output.bias.copy_(((mean * counts + 0.5) / (counts + 1)).log())
        self.output.weight.mul_(0.3)


class Gaussian(Likelihood):
    """Independent noise a channel. It works in units of each channel's standard deviation."""

    offset: Tensor
    scale: Tensor

    def __init__(self, config: ResolvedModel, channels: int) -> None:
        super().__init__(config, channels)
        self.noise = Variance(channels, 0.5, 1e-4)
        self.register_buffer("offset", torch.zeros(channels))
        self.register_buffer("scale", torch.ones(channels))

    def loss(self, z: Tensor, y: Tensor, weight: Tensor) -> Tensor:
        def each(h: Tensor, y: Tensor, weight: Tensor, *own: Tensor) -> Tensor:
            W, b, offset, gain, half_precision = own
            errors = F.linear(h, W, b) - filled((y - offset) * gain)
            return total(errors.square().mean(-2, keepdim=True) * half_precision * weight)

        def pooled(h: Tensor, y: Tensor, weight: Tensor, G: Tensor, *own: Tensor) -> Tensor:
            # The samples' spread enters as ½ dᵀGd, so the wide layer runs once a bin. Holding one
            # d fixed saves a product: the value is then doubled, and the gradient by d is right.
            centre = h.mean(-2, keepdim=True)
            d = h - centre
            spread = total((d.detach() @ G) * d) * (weight / h.shape[-2])
            return each(centre, y, weight, *own) + spread - spread.detach() / 2

        W, noise = self.output.weight, self.noise()
        own = W, self.output.bias, self.offset, 1 / self.scale, 0.5 / noise
        log_norm = (noise.log() + math.log(2 * math.pi)) / 2 + self.scale.log()
        constant = (weight.sum(0) * log_norm).sum()
        if weight.shape[1] > 1 or z.shape[1] < 3 or W.shape[1] > W.shape[0]:
            return self._summed(each, z, y, weight, *own) + constant
        G = W.T @ (W / noise[:, None])
        return self._summed(pooled, z, y, weight, (G + G.detach()) / 2, *own) + constant

    def mean(self, z: Tensor) -> Tensor:
        return self.output(self.features(z).mean(-2, keepdim=True)) * self.scale + self.offset

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        self.offset.copy_(mean)
        self.scale.copy_(torch.where(deviation > 0, deviation, 1))
        # A constant channel starts at its value, and has no gradient that would move it away.
        self.output.weight.mul_((deviation > 0)[:, None])
        self.output.bias.zero_()
