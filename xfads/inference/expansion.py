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
from xfads.inference.gate import Gate, above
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
    gate: Gate | None

    @classmethod
    def of(
        cls, weight: Tensor, bias: Tensor, expand: Expand, quadratic: bool, gate: Gate | None
    ) -> "Readout":
        outer = (weight[:, :, None] * weight[:, None]).flatten(1)
        return cls(weight, bias, outer, expand, quadratic, gate)

    def moments(self, belief: Gaussian) -> tuple[Tensor, Tensor]:
        """The mean and the variance of η, each (..., channels), for many bins at once."""
        variance = F.linear(belief.covariance.flatten(-2), self.outer).clamp(min=0)
        return F.linear(belief.mean.squeeze(-2), self.weight, self.bias), variance

    def row_moments(self, mean: Tensor, root: Tensor) -> tuple[Tensor, Tensor]:
        """The same as rows, inside a step, for the covariance rootᵀroot."""
        variance = F.linear(root, self.weight).square().sum(-2, keepdim=True)
        return F.linear(mean, self.weight, self.bias), variance

    def memory(self, trials: int) -> Sequence[Tensor]:
        """The gate's, before the first bin."""
        return () if self.gate is None else Gate.start(self.bias, trials, len(self.bias))

    def fixed(self) -> "Readout":
        return self._replace(
            weight=self.weight.detach(), bias=self.bias.detach(), outer=self.outer.detach()
        )


class Conditioned(NamedTuple):
    mean: Float[Tensor, "batch 1 latents"]
    root: Float[Tensor, "batch latents latents"]  # U, with P = UᵀU
    precision: Float[Tensor, "batch latents latents"]  # of the predictive
    kl: Float[Tensor, "batch 1 1"]  # to the predictive
    rejected: Sequence[Tensor]  # with a gate, one mask of the values that it set aside
    memory: Sequence[Tensor]  # the gate's


def condition(
    prior: Gaussian, y: Tensor, seen: Tensor, readouts: Sequence[Readout], memory: Sequence[Tensor]
) -> Conditioned:
    """Newton's method on the values that are `seen`:  P⁻¹ = P̄⁻¹ + Cᵀ diag(curvature) C.

    A cautious first step finds where to expand the likelihood, and what a gate judges the values
    by. No gradient passes through that choice, which is what the second, fixed readout is for.
    """
    (readout, fixed), U_bar = readouts, inverse_root(prior.covariance)
    precision, latents = U_bar.mT @ U_bar, U_bar.shape[-1]

    def newton(by: Readout, at: Tensor, expansion: Sequence[Tensor], *known: Tensor) -> Any:
        (slope, curvature), (mean, precision, weight) = expansion, known
        U = inverse_root(precision + fold((curvature * weight) @ by.outer, latents))
        return at + ((slope * weight) @ by.weight - (at - mean) @ precision) @ U.mT @ U, U

    at, variance, gate, rejected = prior.mean, None, readout.gate, []
    if gate is not None or not readout.quadratic:
        start, weight, first = prior.mean.detach(), seen, y
        eta = F.linear(start, fixed.weight, fixed.bias)
        if gate is not None:
            trust = gate.trust(eta, y)
            weight, first = seen * trust, y * above(trust)
        at, U = newton(
            fixed, start, fixed.expand(eta, None, first), start, precision.detach(), weight
        )
        at, eta, variance = (part.detach() for part in (at, *fixed.row_moments(at, U)))
        if gate is not None:
            aside, memory = gate.judge(eta, variance, y, seen, memory)
            seen, y, rejected = seen - aside, y * (1 - aside), [aside]
    slope, curvature = readout.expand(F.linear(at, readout.weight, readout.bias), variance, y)
    if gate is not None and not readout.quadratic:
        # The first step hardly moved towards a value that it mistrusted, so this one may overshoot.
        cautious = fixed.expand(eta, None, y)[1].detach()
        curvature = curvature + (1 - trust) * (cautious - curvature).relu()
    mean, U = newton(readout, at, (slope, curvature), prior.mean, precision, seen)
    spread = total(((mean - prior.mean) @ U_bar.mT).square()) + total((U @ U_bar.mT).square())
    kl = (spread - latents) / 2 + half_log_det(U) + half_log_det(U_bar)
    return Conditioned(mean, U, precision, kl, rejected, memory)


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
    rejected: Tensor | None = None  # 1 for each value that a gate set aside


def run_filter(
    y: Float[Tensor, "time trials channels"],
    seen: Float[Tensor, "time trials channels"],
    readout: Readout,
    prior: Prior,
    inputs: Tensor | None,
) -> Filtered:
    """`y` must be finite even where it is not seen."""
    readouts = readout, readout.fixed()

    def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
        before = Gaussian(*carry[:2])
        now = condition(before, current[0], current[1], readouts, carry[2:])
        ahead, cross = predict(now.mean, now.root, prior, current[2])
        belief = now.mean, now.root.mT @ now.root
        return (*ahead, *now.memory), (
            *belief,
            now.kl,
            *before,
            now.precision,
            cross,
            *now.rejected,
        )

    sequences = [y[:, :, None], seen[:, :, None], next_inputs(inputs)]
    carry = (*start(prior, y.shape[1]), *readout.memory(y.shape[1]))
    mean, P, kl, m_bar, P_bar, *rest = scan(step, carry, sequences)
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
