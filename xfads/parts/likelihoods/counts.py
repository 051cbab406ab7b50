"""The likelihoods of counts."""

import math
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config import ModelConfig
from xfads.inference.gate import Surprise, above
from xfads.inference.readout import Expand
from xfads.parts.likelihoods.base import Likelihood, Term
from xfads.scan.functions import total

MAX_LOG_RATE = 30.0  # keeps a runaway forecast finite, so that it can be scored as the miss it is
MAX_TRAINED_LOG_RATE = 12.0
MOST_COUNTS = 150_000
SLACK = 0.25  # the squared relative spread of a rate that is no surprise


def _tamed_exp(x: Tensor) -> Tensor:
    """Goes on along its tangent, so that a runaway rate has a finite loss that pulls it back."""
    bounded = x.clamp(max=MAX_TRAINED_LOG_RATE)
    return bounded.exp() * (1 + x - bounded)


def _expected(mean: Tensor, variance: Tensor, y: Tensor) -> Tensor:
    return _tamed_exp(mean + variance / 2) - y * mean


def _at_expected_rate(mean: Tensor, variance: Tensor, y: Tensor) -> Tensor:
    log_rate = mean + variance / 2
    return _tamed_exp(log_rate) - y * log_rate


def _rate_and_curvature(mean: Tensor, variance: Tensor | None, y: Tensor) -> tuple[Tensor, Tensor]:
    """Of a Poisson. A first step takes the secant up to log y, and so stops short of it."""
    log_rate = (mean if variance is None else mean + variance / 2).clamp(-20, MAX_TRAINED_LOG_RATE)
    rate = log_rate.exp()
    if variance is not None:
        return rate, rate
    rise = ((y + 1e-9).log() - log_rate).clamp(min=0.01)
    return rate, rate * (rise.exp() - 1) / rise


def _upper_tail(spread: Tensor | float) -> Surprise:
    """Chernoff's bound, for a negative binomial whose rate has this squared relative spread."""
    shape = 1 / spread

    def surprise(mean: Tensor, variance: Tensor | None, y: Tensor) -> Tensor:
        r: Any = shape
        if variance is not None:
            variance = variance.clamp(max=4)
            mean, r = mean + variance / 2, 1 / (variance.exp() - 1 + spread)
        mean = mean.clamp(-20, MAX_TRAINED_LOG_RATE)
        rate = mean.exp()
        bound = y * ((y + 1e-9).log() - mean) - (y + r) * ((y + r) / (rate + r)).log()
        # However rare a channel's events, one of them is no artefact.
        return bound * above(y - rate.clamp(min=1))

    return surprise


class Poisson(Likelihood):
    """Counts with the rate exp(readout(z)) a bin."""

    counts = True
    signed = False

    @classmethod
    def needs(cls, y: np.ndarray) -> str:
        """Above the highest rate that training reaches, the loss would have no floor."""
        return f"counts of at most {MOST_COUNTS:,}" * bool((y > MOST_COUNTS).any())

    def loss(self, z: Tensor, y: Tensor, weight: Tensor) -> Tensor:
        def term(h: Tensor, y: Tensor, weight: Tensor, W: Tensor, b: Tensor) -> Tensor:
            # The log rate is linear, so its term needs only h's mean.
            rate = F.linear(h, W, b).exp().mean(-2, keepdim=True)
            return total(weight * (rate - y * F.linear(h.mean(-2, keepdim=True), W, b)))

        y = y.nan_to_num()
        constant = self.constant_loss(y, weight)
        return self._summed(term, z, y, weight, self.output.weight, self.output.bias) + constant

    def expectation(self, readout: Tensor) -> Tensor:
        return readout.clamp(max=MAX_LOG_RATE).exp()

    def log_density(self, readout: Tensor, y: Tensor) -> Tensor:
        return y * readout - readout.exp() - (y + 1).lgamma()

    def draw(self, readout: Tensor) -> Tensor:
        return torch.poisson(self.expectation(readout))

    def expander(self) -> Expand:
        def expand(mean: Tensor, variance: Tensor | None, y: Tensor) -> tuple[Tensor, Tensor]:
            rate, curvature = _rate_and_curvature(mean, variance, y)
            return y - rate, curvature

        return expand

    def surpriser(self) -> Surprise:
        return _upper_tail(SLACK)

    def expected_loss(self, mean: Tensor, variance: Tensor, y: Tensor) -> Tensor:
        return _expected(mean, variance, y) + (y + 1).lgamma()

    def predictive_loss(self, mean: Tensor, variance: Tensor, y: Tensor) -> Tensor:
        """A Poisson's score at the expected rate, which is proper for that rate."""
        return _at_expected_rate(mean, variance, y) + (y + 1).lgamma()

    def losses_in_step(self) -> tuple[Term, Term]:
        return _expected, _at_expected_rate

    def constant_loss(self, y: Tensor, weight: Tensor) -> Tensor:
        return (weight * (y + 1).lgamma_()).sum()

    def predicted(self, mean: Tensor, variance: Tensor) -> Tensor:
        return self.expectation(mean + variance / 2)

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        # Half a spike is added, so that a neuron that was silent in training keeps a rate.
        self.output.bias.copy_(((mean * counts + 0.5) / (counts + 1)).log())
        self.output.weight.mul_(0.3)


class NegativeBinomial(Poisson):
    """Counts with the mean μ = exp(readout) and the variance μ + μ² / r, with an r a channel."""

    def __init__(self, config: ModelConfig, channels: int) -> None:
        super().__init__(config, channels)
        self.log_dispersion = nn.Parameter(torch.full((channels,), math.log(5.0)))

    def spreads(self) -> list[nn.Parameter]:
        return [self.log_dispersion]

    def _log_r(self) -> Tensor:
        # Beyond this it is a Poisson, and float32 could not tell the gamma functions apart.
        return self.log_dispersion.clamp(max=7)

    def log_density(self, readout: Tensor, y: Tensor) -> Tensor:
        r, odds = self._log_r().exp(), readout - self._log_r()
        return (
            (y + r).lgamma() - r.lgamma() - (y + 1).lgamma() + y * odds - (y + r) * F.softplus(odds)
        )

    def surpriser(self) -> Surprise:
        return _upper_tail(SLACK + (-self._log_r().detach()).exp())

    # Its own density hardly minds a rate that is far too high, and a belief's tail sets the rate.
    predictive_loss = Poisson.predictive_loss

    def draw(self, readout: Tensor) -> Tensor:
        r = self._log_r().exp().expand_as(readout)
        return torch.poisson(torch.distributions.Gamma(r, r).sample() * self.expectation(readout))

    def expander(self) -> Expand:
        r = self._log_r().exp()

        def expand(mean: Tensor, variance: Tensor | None, y: Tensor) -> tuple[Tensor, Tensor]:
            rate, curvature = _rate_and_curvature(mean, variance, y)
            share = r / (rate + r)
            return share * (y - rate), share * curvature * ((y + r) / (rate + r)).clamp(min=1)

        return expand
