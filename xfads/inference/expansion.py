"""Filtering with no encoder: each bin's potential is the likelihood's own expansion.

A prediction matches the moments of 2L cubature points, and the backward pass is Rauch, Tung and
Striebel's, with its gain from the same points. Nothing is drawn at random. For linear dynamics and
Gaussian noise, this is the Kalman filter and smoother.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import torch
from jaxtyping import Float
from torch import Tensor
from torch.nn import functional as F

from xfads.inference import beliefs
from xfads.inference.beliefs import half_log_det
from xfads.inference.filtering import Prior, next_inputs
from xfads.inference.kalman import Gaussian
from xfads.scan import scan
from xfads.scan.functions import fold, inverse_root, total

# (the readout's mean, its variance or None, y) -> the log-likelihood's slope and curvature there
Expand = Callable[[Tensor, Tensor | None, Tensor], tuple[Tensor, Tensor]]


class Readout(NamedTuple):
    """η = Cz + b, and the likelihood of y around it."""

    weight: Float[Tensor, "channels latents"]
    bias: Float[Tensor, " channels"]
    outer: Float[Tensor, "channels latents*latents"]  # each row of C times itself
    expand: Expand
    quadratic: bool  # whether one Newton step is exact

    @classmethod
    def of(cls, weight: Tensor, bias: Tensor, expand: Expand, quadratic: bool) -> "Readout":
        outer = (weight[:, :, None] * weight[:, None]).flatten(1)
        return cls(weight, bias, outer, expand, quadratic)

    def moments(self, belief: Gaussian) -> tuple[Tensor, Tensor]:
        """The mean and the variance of η, each (..., channels), for many bins at once."""
        variance = F.linear(belief.covariance.flatten(-2), self.outer).clamp(min=0)
        return F.linear(belief.mean.squeeze(-2), self.weight, self.bias), variance

    def row_moments(self, mean: Tensor, root: Tensor) -> tuple[Tensor, Tensor]:
        """The same as rows, inside a step, for the covariance rootᵀroot."""
        variance = F.linear(root, self.weight).square().sum(-2, keepdim=True)
        return F.linear(mean, self.weight, self.bias), variance

    def fixed(self) -> "Readout":
        return self._replace(
            weight=self.weight.detach(), bias=self.bias.detach(), outer=self.outer.detach()
        )


class Conditioned(NamedTuple):
    mean: Float[Tensor, "batch 1 latents"]
    root: Float[Tensor, "batch latents latents"]  # U, with P = UᵀU
    precision: Float[Tensor, "batch latents latents"]  # of the predictive
    kl: Float[Tensor, "batch 1 1"]  # to the predictive


def condition(
    prior: Gaussian, y: Tensor, seen: Tensor, readout: Readout, fixed: Readout
) -> Conditioned:
    """Newton's method on the values that are `seen`:  P⁻¹ = P̄⁻¹ + Cᵀ diag(curvature) C.

    Unless the likelihood is quadratic, a cautious first step finds where to expand it. No gradient
    passes through that choice, which is what `fixed` is for.
    """
    U_bar = inverse_root(prior.covariance)
    precision, latents = U_bar.mT @ U_bar, U_bar.shape[-1]

    def newton(by: Readout, at: Tensor, variance: Tensor | None, *known: Tensor) -> Any:
        mean, precision = known
        slope, curvature = by.expand(F.linear(at, by.weight, by.bias), variance, y)
        U = inverse_root(precision + fold((curvature * seen) @ by.outer, latents))
        return at + ((slope * seen) @ by.weight - (at - mean) @ precision) @ U.mT @ U, U

    at, variance = prior.mean, None
    if not readout.quadratic:
        start = prior.mean.detach()
        at, U = newton(fixed, start, None, start, precision.detach())
        at, variance = (part.detach() for part in (at, fixed.row_moments(at, U)[1]))
    mean, U = newton(readout, at, variance, prior.mean, precision)
    spread = total(((mean - prior.mean) @ U_bar.mT).square()) + total((U @ U_bar.mT).square())
    kl = (spread - latents) / 2 + half_log_det(U) + half_log_det(U_bar)
    return Conditioned(mean, U, precision, kl)


@functools.lru_cache(maxsize=16)
def directions(latents: int, dtype: torch.dtype, device: torch.device) -> Tensor:
    """Rows E with EᵀE = L·I. They are cosines, since points on the axes would be far outliers."""
    with torch.inference_mode(False):
        index = torch.arange(latents, dtype=dtype, device=device) + 0.5
        return math.sqrt(2) * torch.cos(math.pi / latents * index[:, None] * index)


def predict(
    mean: Tensor, root: Tensor, prior: Prior, inputs: Tensor | None
) -> tuple[Gaussian, Float[Tensor, "batch latents latents"]]:
    """The next state's moments from the points m ± EU, and its covariance with this state."""
    latents = root.shape[-1]
    offsets = directions(latents, root.dtype, root.device) @ root
    pushed = prior.dynamics(torch.cat([mean + offsets, mean - offsets], -2), inputs)
    predictive, (up, down) = beliefs.predict(pushed, prior.state_noise), pushed.chunk(2, -2)
    cross = offsets.mT @ (up - down) / (2 * latents)
    return Gaussian(predictive.mean, predictive.covariance()), cross


def root_of(covariance: Tensor) -> Tensor:
    """The root that `condition` gives where nothing is seen."""
    U_bar = inverse_root(covariance)
    return inverse_root(U_bar.mT @ U_bar)


def start(prior: Prior, trials: int) -> Gaussian:
    covariance = torch.diag_embed(prior.initial_variance)
    return Gaussian(prior.initial_mean.expand(trials, 1, -1), covariance.expand(trials, -1, -1))


class Filtered(NamedTuple):
    """Each is (time, trials, rows, columns)."""

    belief: Gaussian
    kl: Float[Tensor, "time trials"]
    before: Gaussian  # each bin's predictive
    precision: Tensor  # of that
    cross: Tensor  # the covariance of each state with the next


def run_filter(
    y: Float[Tensor, "time trials channels"],
    seen: Float[Tensor, "time trials channels"],
    readout: Readout,
    prior: Prior,
    inputs: Tensor | None,
) -> Filtered:
    """`y` must be finite even where it is not seen."""
    fixed = readout.fixed()

    def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
        mean, U, precision, kl = condition(Gaussian(*carry), current[0], current[1], readout, fixed)
        ahead, cross = predict(mean, U, prior, current[2])
        return ahead, (mean, U.mT @ U, kl, *carry, precision, cross)

    sequences = [y[:, :, None], seen[:, :, None], next_inputs(inputs)]
    mean, P, kl, m_bar, P_bar, *rest = scan(step, start(prior, y.shape[1]), sequences)
    return Filtered(Gaussian(mean, P), kl[..., 0, 0], Gaussian(m_bar, P_bar), *rest)


def smooth(filtered: Filtered, informed: Float[Tensor, "time trials"]) -> Gaussian:
    """`informed` is 0 after a trial's last seen value, from where only rounding would come back."""

    def step(carry: Sequence[Tensor], current: Sequence[Tensor]) -> Any:
        (moved, shrunk, later_precision), (m, P, m_bar, P_bar, precision, cross, on) = (
            carry,
            current,
        )
        gain = cross @ later_precision
        mean, covariance = m + moved @ gain.mT, P + gain @ shrunk @ gain.mT
        return (mean - m_bar, covariance - P_bar, precision * on), (mean, covariance)

    parts = (*filtered.belief, *filtered.before, filtered.precision, filtered.cross)
    nothing = [part.new_zeros(part.shape[1:]) for part in (*filtered.belief, filtered.precision)]
    sequences = [part.flip(0) for part in (*parts, informed[..., None, None])]
    return Gaussian(*(part.flip(0) for part in scan(step, nothing, sequences)))
