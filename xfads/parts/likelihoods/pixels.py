"""The likelihood of video frames, as the XFADS paper's authors set it up."""

import math

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config import ModelConfig
from xfads.inference.readout import Expand
from xfads.parts.likelihoods.base import Likelihood
from xfads.parts.networks import Variance
from xfads.scan.functions import filled, total


class Pixels(Likelihood):
    """Gaussian noise around sigmoid(readout), for brightnesses from 0 to 1.

    Pixels stay in their own unit. In units of its spread, one that is rarely lit would be huge.
    """

    raw = True

    @classmethod
    def needs(cls, y: np.ndarray) -> str:
        return "brightnesses from about 0 to 1" * bool((np.abs(y - 0.5) > 1).any())

    def __init__(self, config: ModelConfig, channels: int) -> None:
        super().__init__(config, channels)
        self.noise = Variance(channels, 1.0, 1e-3)

    def expectation(self, readout: Tensor) -> Tensor:
        return readout.sigmoid()

    def log_density(self, readout: Tensor, y: Tensor) -> Tensor:
        noise = self.noise()
        return -((y - readout.sigmoid()).square() / noise + (2 * math.pi * noise).log()) / 2

    def loss(self, z: Tensor, y: Tensor, weight: Tensor) -> Tensor:
        def term(h: Tensor, y: Tensor, weight: Tensor, *own: Tensor) -> Tensor:
            W, b, half_precision = own
            errors = F.linear(h, W, b).sigmoid() - filled(y)
            return total(errors.square().mean(-2, keepdim=True) * half_precision * weight)

        noise, layer = self.noise(), self.output
        constant = (weight.sum(0) * (2 * math.pi * noise).log()).sum() / 2
        return self._summed(term, z, y, weight, layer.weight, layer.bias, 0.5 / noise) + constant

    def draw(self, readout: Tensor) -> Tensor:
        return readout.sigmoid() + self.noise().sqrt() * torch.randn_like(readout)

    def expander(self) -> Expand:
        precision = 1 / self.noise()

        def expand(mean: Tensor, variance: Tensor | None, y: Tensor) -> tuple[Tensor, Tensor]:
            # Gauss–Newton. A first step takes the sigmoid's steepest slope, and so stops short.
            lit = mean.sigmoid()
            slope = lit * (1 - lit)
            steep = 1 / 16 if variance is None else slope.square()
            return (y - lit) * slope * precision, steep * precision

        return expand

    def spreads(self) -> list[nn.Parameter]:
        return [self.noise.log_excess]

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        self.output.bias.copy_(mean.logit(0.01))
