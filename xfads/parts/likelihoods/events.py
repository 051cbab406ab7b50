"""The likelihoods of events: whether one happens, and for calcium its size too."""

import math

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config import ModelConfig
from xfads.inference.gate import Surprise
from xfads.inference.readout import Expand
from xfads.parts.likelihoods.base import Likelihood
from xfads.parts.likelihoods.counts import MAX_LOG_RATE

START_SHAPE = 1.5  # of the gamma
SLACK = 4.0  # times the mean size of an event


def _chance(mean: Tensor, variance: Tensor | None) -> Tensor:
    """The mean of a Gaussian's logistic, by the probit approximation."""
    return (mean if variance is None else mean / (variance * (math.pi / 8) + 1).sqrt()).sigmoid()


def _logistic_expansion(mean: Tensor, variance: Tensor | None, y: Tensor) -> tuple[Tensor, Tensor]:
    chance = _chance(mean, variance)
    slope, curvature = y - chance, chance * (1 - chance)
    # Far out on the wrong side there is no curvature, and a first step would have no limit.
    return slope, curvature + (slope.abs() / 4 - curvature).relu() * (variance is None)


class Bernoulli(Likelihood):
    """0 or 1, with the log-odds readout."""

    counts = True
    signed = False

    @classmethod
    def needs(cls, y: np.ndarray) -> str:
        return "" if np.isin(y[~np.isnan(y)], (0, 1)).all() else "only 0 and 1"

    def log_density(self, readout: Tensor, y: Tensor) -> Tensor:
        return y * readout - F.softplus(readout)

    def expectation(self, readout: Tensor) -> Tensor:
        return readout.sigmoid()

    def draw(self, readout: Tensor) -> Tensor:
        return torch.bernoulli(readout.sigmoid())

    def expander(self) -> Expand:
        return _logistic_expansion

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        self.output.bias.copy_(((mean * counts + 0.5) / (counts + 1)).logit())
        self.output.weight.mul_(0.3)


class ZeroInflatedGamma(Likelihood):
    """Deconvolved calcium (Wei et al., 2020): zero, or with the log-odds η a gamma of some size.

    The mean size is exp(aη + c). Each channel has its own a, c and shape.
    """

    signed = False

    def __init__(self, config: ModelConfig, channels: int) -> None:
        super().__init__(config, channels)
        self.size_gain = nn.Parameter(torch.full((channels,), 0.1))
        self.log_size = nn.Parameter(torch.zeros(channels))
        self.log_shape = nn.Parameter(torch.full((channels,), math.log(START_SHAPE)))

    @classmethod
    def needs(cls, y: np.ndarray) -> str:
        return "values that are zero or positive" * bool((y < 0).any())

    def spreads(self) -> list[nn.Parameter]:
        return [self.log_shape]

    def _log_mean_size(self, readout: Tensor) -> Tensor:
        return (readout * self.size_gain + self.log_size).clamp(-MAX_LOG_RATE, MAX_LOG_RATE)

    def log_density(self, readout: Tensor, y: Tensor) -> Tensor:
        k, log_y = self.log_shape.exp(), torch.where(y > 0, y, self.log_size.exp()).log()
        log_ratio = log_y - self._log_mean_size(readout)
        gamma = k * (self.log_shape + log_ratio - log_ratio.exp()) - log_y - k.lgamma()
        return torch.where(y > 0, readout + gamma, 0) - F.softplus(readout)

    def expectation(self, readout: Tensor) -> Tensor:
        return readout.sigmoid() * self._log_mean_size(readout).exp()

    def draw(self, readout: Tensor) -> Tensor:
        k = self.log_shape.exp().expand_as(readout)
        size = torch.distributions.Gamma(k, k).sample() * self._log_mean_size(readout).exp()
        return torch.bernoulli(readout.sigmoid()) * size

    def expander(self) -> Expand:
        a, k = self.size_gain, self.log_shape.exp()
        first, second = a * k, a * a * k

        def expand(mean: Tensor, variance: Tensor | None, y: Tensor) -> tuple[Tensor, Tensor]:
            event, ratio = (y * 1e30).clamp(max=1), y / self._log_mean_size(mean).exp()
            slope, curvature = _logistic_expansion(mean, variance, event)
            bend = event * second * ratio.clamp(min=1)
            return slope + event * first * (ratio - 1), curvature + bend

        return expand

    def surpriser(self) -> Surprise:
        """Of an event's size, as if it had the exponential's tail at a few times its mean."""
        gain, log_size = self.size_gain.detach(), self.log_size.detach()

        def surprise(mean: Tensor, variance: Tensor | None, y: Tensor) -> Tensor:
            return y / (mean * gain + log_size).clamp(-MAX_LOG_RATE, MAX_LOG_RATE).exp() / SLACK

        return surprise

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        # With the first shape, the two moments give the chance of an event and its size.
        power = (mean.square() + deviation.square()).clamp(min=1e-30)
        chance = (mean.square() * (1 + 1 / START_SHAPE) / power).clamp(0.002, 0.95)
        self.output.bias.copy_(chance.logit())
        size = torch.where(mean > 0, mean / chance, mean.mean().clamp(min=1e-12))
        self.log_size.copy_(size.log() - self.size_gain * self.output.bias)
        self.output.weight.mul_(0.3)
