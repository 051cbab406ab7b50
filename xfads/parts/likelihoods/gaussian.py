"""The likelihood of signals."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config import ModelConfig
from xfads.inference.gate import Surprise
from xfads.inference.readout import Expand
from xfads.parts.likelihoods.base import Likelihood, Term
from xfads.parts.networks import Variance
from xfads.scan.functions import filled, total

SLACK = 4.0  # times the predicted variance, that is no surprise


class Gaussian(Likelihood):
    """Independent noise a channel. It works in units of each channel's standard deviation."""

    quadratic = True
    offset: Tensor
    scale: Tensor

    def __init__(self, config: ModelConfig, channels: int) -> None:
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

    def expectation(self, readout: Tensor) -> Tensor:
        return readout * self.scale + self.offset

    def log_density(self, readout: Tensor, y: Tensor) -> Tensor:
        return -self._normal_loss((y - self.offset) / self.scale - readout, self.noise())

    def _normal_loss(self, error: Tensor, variance: Tensor) -> Tensor:
        norm = variance.log().add(math.log(2 * math.pi) + 2 * self.scale.log()) / 2
        return norm.addcmul(error, error / variance, value=0.5)

    def draw(self, readout: Tensor) -> Tensor:
        return self.expectation(readout + self.noise().sqrt() * torch.randn_like(readout))

    def expander(self) -> Expand:
        offset, gain, precision = self.offset, 1 / self.scale, 1 / self.noise()
        return lambda mean, _, y: (((y - offset) * gain - mean) * precision, precision)

    def surpriser(self) -> Surprise:
        offset, gain, slack = self.offset, 1 / self.scale, self.noise().detach() * (2 * SLACK)

        def surprise(mean: Tensor, variance: Tensor | None, y: Tensor) -> Tensor:
            error = ((y - offset) * gain - mean).clamp(-1e9, 1e9)
            return error.square() / (slack if variance is None else variance * (2 * SLACK) + slack)

        return surprise

    def spreads(self) -> list[nn.Parameter]:
        return [self.noise.log_excess]

    def expected_loss(self, mean: Tensor, variance: Tensor, y: Tensor) -> Tensor:
        noise = self.noise()
        return self._normal_loss((y - self.offset) / self.scale - mean, noise) + variance / (
            2 * noise
        )

    def predictive_loss(self, mean: Tensor, variance: Tensor, y: Tensor) -> Tensor:
        return self._normal_loss((y - self.offset) / self.scale - mean, variance + self.noise())

    def losses_in_step(self) -> tuple[Term, Term]:
        offset, scale, noise = self.offset, self.scale, self.noise()
        log_norm = 2 * scale.log() + math.log(2 * math.pi)

        def normal(error: Tensor, variance: Tensor) -> Tensor:
            return (error.square() / variance + variance.log() + log_norm) / 2

        def expected(mean: Tensor, variance: Tensor, y: Tensor) -> Tensor:
            return (
                normal((y - offset) / scale - mean, 0 * mean.detach() + noise)
                + variance / noise / 2
            )

        def predictive(mean: Tensor, variance: Tensor, y: Tensor) -> Tensor:
            return normal((y - offset) / scale - mean, variance + noise)

        return expected, predictive

    def predicted(self, mean: Tensor, variance: Tensor) -> Tensor:
        return self.expectation(mean)

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        self.offset.copy_(mean)
        self.scale.copy_(torch.where(deviation > 0, deviation, 1))
        # A constant channel starts at its value, and has no gradient that would move it away.
        self.output.weight.mul_((deviation > 0)[:, None])
        self.output.bias.zero_()
