"""Observation models: a readout from the latents, and a distribution around it."""

import math

import torch
from jaxtyping import Float
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config import ModelConfig
from xfads.models.hidden_moments import HiddenMoments
from xfads.models.networks import Variance
from xfads.models.summed_rates import SummedRates

CPU_BLOCK = 2**19  # numbers in one temporary; larger ones cost page faults
MAX_LOG_RATE = 30.0  # keeps a runaway forecast finite, so that it can be scored as the miss it is


class Likelihood(nn.Module):
    """Reads the first `readout_latents` latents through an optional hidden layer."""

    def __init__(self, config: ModelConfig, channels: int) -> None:
        super().__init__()
        self.read = config.readout_latents or config.latents
        self.hidden = nn.Linear(self.read, config.hidden) if config.readout == "mlp" else None
        self.output = nn.Linear(config.hidden if self.hidden else self.read, channels)

    def features(self, z: Tensor) -> Tensor:
        z = z[..., : self.read] if self.read < z.shape[-1] else z
        return z if self.hidden is None else F.silu(self.hidden(z))

    def loss(
        self,
        z: Float[Tensor, "bins samples latents"],
        y: Float[Tensor, "bins channels"],
        weight: Float[Tensor, "bins #channels"],
    ) -> Tensor:
        """−Σ weight · log p(y | z), averaged over samples. Where the weight is 0, y may be NaN."""
        width = z.shape[1] * max(self.output.weight.shape)
        size = max(1, CPU_BLOCK // width) if z.device.type == "cpu" else len(z)
        blocks = zip(z.split(size), y.split(size), weight.split(size), strict=True)
        return torch.stack([self._loss(*block) for block in blocks]).sum()

    def _loss(self, z: Tensor, y: Tensor, weight: Tensor) -> Tensor:
        raise NotImplementedError

    def expected(
        self, z: Float[Tensor, "*bins samples latents"]
    ) -> Float[Tensor, "*bins channels"]:
        """The expected observation, in the data's units."""
        raise NotImplementedError

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        """Start from each channel's mean and standard deviation over `counts` training bins."""
        raise NotImplementedError


class Poisson(Likelihood):
    """Counts with the rate exp(readout(z)) a bin."""

    def loss(self, z: Tensor, y: Tensor, weight: Tensor) -> Tensor:
        if z.device.type != "cpu" or not torch.is_grad_enabled():
            return super().loss(z, y, weight)
        h, layer = self.features(z).contiguous(), (self.output.weight, self.output.bias)
        return SummedRates.apply(h, *layer, weight) / z.shape[1] + self._spike_terms(h, y, weight)

    def _loss(self, z: Tensor, y: Tensor, weight: Tensor) -> Tensor:
        h = self.features(z)
        return (weight * self.output(h).exp().mean(1)).sum() + self._spike_terms(h, y, weight)

    def _spike_terms(self, h: Tensor, y: Tensor, weight: Tensor) -> Tensor:
        """Σ weight · (log y! − y log rate). The log rate is linear, so it needs only h's mean."""
        y = y.nan_to_num()
        return (weight * (torch.lgamma(y + 1) - y * self.output(h.mean(1)))).sum()

    def expected(self, z: Tensor) -> Tensor:
        return self.output(self.features(z)).clamp(max=MAX_LOG_RATE).exp().mean(-2)

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        # Half a spike is added, so that a neuron that was silent in training keeps a rate.
        self.output.bias.copy_(((mean * counts + 0.5) / (counts + 1)).log())
        self.output.weight.mul_(0.3)


class Gaussian(Likelihood):
    """Independent noise a channel. It works in units of each channel's standard deviation."""

    offset: Tensor
    scale: Tensor

    def __init__(self, config: ModelConfig, channels: int) -> None:
        super().__init__(config, channels)
        self.noise = Variance(channels, 0.5, 1e-4)
        self.register_buffer("offset", torch.zeros(channels))
        self.register_buffer("scale", torch.ones(channels))

    def loss(self, z: Tensor, y: Tensor, weight: Tensor) -> Tensor:
        whole_bins = weight.shape[1] == 1 < y.shape[1] and z.device.type == "cpu"
        if self.hidden is None or z.shape[1] < 3 or not whole_bins:
            return super().loss(z, y, weight)
        # The samples' spread enters only through WᵀR⁻¹W, so the wide layer runs once a bin.
        layer = (self.hidden.weight, self.hidden.bias)
        mean, scatter = HiddenMoments.apply(z[..., : self.read].contiguous(), *layer, weight[:, 0])
        W = self.output.weight
        spread = (W.T @ (W / self.noise()[:, None]) * scatter).sum() / 2
        return self._total((self.output(mean) - self._standard(y)).square(), weight) + spread

    def _loss(self, z: Tensor, y: Tensor, weight: Tensor) -> Tensor:
        errors = self.output(self.features(z)) - self._standard(y)[:, None]
        squares = errors * errors
        return self._total(squares.mean(1) if z.shape[1] > 1 else squares.squeeze(1), weight)

    def _standard(self, y: Tensor) -> Tensor:
        return (y - self.offset).div_(self.scale).nan_to_num_()

    def _total(self, squares: Tensor, weight: Tensor) -> Tensor:
        noise = self.noise()
        constant = noise.log() + 2 * self.scale.log() + math.log(2 * math.pi)
        summed = weight.T @ squares if weight.shape[1] == 1 else (weight * squares).sum(0)
        return (summed / noise + weight.sum(0) * constant).sum() / 2

    def expected(self, z: Tensor) -> Tensor:
        return self.output(self.features(z).mean(-2)) * self.scale + self.offset

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        self.offset.copy_(mean)
        self.scale.copy_(torch.where(deviation > 0, deviation, 1))
        # A constant channel starts at its value, and has no gradient that would move it away.
        self.output.weight.mul_((deviation > 0)[:, None])
        self.output.bias.zero_()


LIKELIHOODS = {"gaussian": Gaussian, "poisson": Poisson}
