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

from xfads.inference.beliefs import half_log_det
from xfads.inference.filtering import next_inputs
from xfads.inference.gate import above
from xfads.inference.kalman import Gaussian
from xfads.inference.readout import Packed, Readout, Usual
from xfads.scan import scan
from xfads.scan.functions import constant, inverse_root, packed, total, unpacked

# (a mean, offsets from it, inputs) -> the next states from mean + offsets, and from mean − offsets
Around = Callable[[Tensor, Tensor, Tensor | None], tuple[Tensor, Tensor]]


class PairedPrior(NamedTuple):
    """A Markov prior, in the form that cubature needs."""

    around: Around
    state_noise: Float[Tensor, "latents latents"]
    initial_mean: Float[Tensor, " latents"]
    initial_variance: Float[Tensor, " latents"]


class Conditioned(NamedTuple):
    mean: Float[Tensor, "batch 1 latents"]
    root: Float[Tensor, "batch latents latents"]  # U, with P = UᵀU
    precision: Float[Tensor, "batch latents latents"]  # of the predictive
    kl: Float[Tensor, "batch 1 1"]  # to the predictive
    narrowed: Float[Tensor, "batch 1 1"]  # L − tr(P P̄⁻¹), which is Σ curvature · variance of η
    rejected: Sequence[Tensor]  # with a gate, one mask of the values that it set aside
    memory: Sequence[Tensor]  # the gate's


def condition(
    prior: Gaussian,
    y: Tensor,
    seen: Tensor,
    readout: Readout,
    usual: Usual | None,
    memory: Sequence[Tensor],
) -> Conditioned:
    """Newton's method on the values that are `seen`:  P⁻¹ = P̄⁻¹ + Cᵀ diag(curvature) C.

    A cautious first step finds where to expand the likelihood, and what a gate judges the values
    by. No gradient passes through that choice.
    """
    U_bar = inverse_root(prior.covariance)
    precision, latents = U_bar.mT @ U_bar, U_bar.shape[-1]

    def newton(at: Tensor, slope: Tensor, curvature: Tensor, weight: Tensor) -> Any:
        U = inverse_root(precision + readout.added_precision(curvature, weight, seen, usual))
        pull = (slope * weight) @ readout.weight - (at - prior.mean) @ precision
        return at + pull @ U.mT @ U, U

    at, variance, gate, kept, rejected = prior.mean, None, readout.gate, seen, []
    if gate is not None or not readout.quadratic:
        eta, weight, first = readout.mean(at), seen, y
        if gate is not None:
            trust = gate.trust(eta, y).detach()
            weight, first = seen * trust, y * above(trust)
        at, U = newton(at, *readout.expand(eta, None, first), weight)
        at, covariance = at.detach(), packed(U.mT @ U)
        eta = readout.mean(at).detach()
        if gate is not None and usual is not None:  # then only the gate reads the variance
            covariance = covariance * gate.doubts(eta, y, seen)
        variance = readout.variance(covariance).detach()
        if gate is not None:
            aside, memory = gate.judge(eta, variance, y, seen, memory)
            kept, y, rejected = seen - aside, y * (1 - aside), [aside]
    slope, curvature = readout.expand(readout.mean(at), variance, y)
    if gate is not None and not readout.quadratic:
        # The first step hardly moved towards a value that it mistrusted, so this one may overshoot.
        cautious = readout.expand(eta, None, y)[1].detach()
        curvature = curvature + (1 - trust) * (cautious - curvature).relu()
    mean, U = newton(at, slope, curvature, kept)
    narrowed = latents - total((U @ U_bar.mT).square())
    moved = total(((mean - prior.mean) @ U_bar.mT).square())
    kl = (moved - narrowed) / 2 + half_log_det(U) + half_log_det(U_bar)
    return Conditioned(mean, U, precision, kl, narrowed, rejected, memory)


@functools.cache  # for good, since a captured step holds the address
def directions(latents: int, dtype: torch.dtype, device: torch.device) -> Tensor:
    """Rows E with EᵀE = L·I. They are cosines, since points on the axes would be far outliers."""
    with torch.inference_mode(False):
        index = torch.arange(latents, dtype=dtype) + 0.5
        cosines = math.sqrt(2) * torch.cos(math.pi / latents * index[:, None] * index)
        return constant(cosines.to(device))


def predict(
    mean: Tensor, root: Tensor, prior: PairedPrior, inputs: Tensor | None
) -> tuple[Gaussian, Float[Tensor, "batch latents latents"]]:
    """The next state's moments from the points m ± EU, and its covariance with this state."""
    latents = root.shape[-1]
    offsets = directions(latents, root.dtype, root.device) @ root
    up, down = prior.around(mean, offsets, inputs)
    even, odd = up + down, up - down
    centre = even.mean(-2, keepdim=True)
    even = even - centre
    covariance = (even.mT @ even + odd.mT @ odd) / (4 * latents) + prior.state_noise
    return Gaussian(centre / 2, covariance), offsets.mT @ odd / (2 * latents)


def root_of(covariance: Tensor) -> Tensor:
    """The root that `condition` gives where nothing is seen."""
    U_bar = inverse_root(covariance)
    return inverse_root(U_bar.mT @ U_bar)


def start(prior: PairedPrior, trials: int) -> Gaussian:
    covariance = torch.diag_embed(prior.initial_variance)
    return Gaussian(prior.initial_mean.expand(trials, 1, -1), covariance.expand(trials, -1, -1))


class Filtered(NamedTuple):
    """Each is (time, trials, rows, columns)."""

    belief: Packed
    kl: Float[Tensor, "time trials"]
    narrowed: Float[Tensor, "time trials"]
    before: Packed  # each bin's predictive
    precision: Tensor  # of that, packed
    cross: Tensor  # the covariance of each state with the next
    rejected: Tensor | None = None  # 1 for each value that a gate set aside


def run_filter(
    y: Float[Tensor, "time trials channels"],
    seen: Float[Tensor, "time trials channels"],
    readout: Readout,
    prior: PairedPrior,
    inputs: Tensor | None,
) -> Filtered:
    """`y` must be finite even where it is not seen."""
    steady, applies = [], None
    if readout.noise is not None:
        channels = seen.amax(0)
        steady = [channels[:, None] @ readout.outer]
        applies = (seen.sum(-1) == channels.sum(-1)).to(seen.dtype)[..., None, None]

    def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
        (y, seen, inputs, applies), (mean, covariance, *rest) = current, carry
        usual = None if applies is None else Usual(rest.pop(), applies)
        now = condition(Gaussian(mean, covariance), y, seen, readout, usual, rest)
        ahead, cross = predict(now.mean, now.root, prior, inputs)
        beliefs = now.mean, packed(now.root.mT @ now.root), mean, packed(covariance)
        outputs = *beliefs, now.kl, now.narrowed, packed(now.precision), cross, *now.rejected
        return (*ahead, *now.memory, *(usual or ())[:1]), outputs

    sequences = [y[:, :, None], seen[:, :, None], next_inputs(inputs), applies]
    carry = (*start(prior, y.shape[1]), *readout.memory(y.shape[1]), *steady)
    mean, P, m_bar, P_bar, kl, narrowed, *rest = scan(step, carry, sequences)
    return Filtered(
        Packed(mean, P), kl[..., 0, 0], narrowed[..., 0, 0], Packed(m_bar, P_bar), *rest
    )


def smooth(filtered: Filtered, informed: Float[Tensor, "time trials"]) -> Packed:
    """`informed` is 0 after a trial's last seen value, from where only rounding would come back."""

    def step(carry: Sequence[Tensor], current: Sequence[Tensor]) -> Any:
        moved, shrunk, later_precision = carry
        m, P, m_bar, P_bar, precision, cross, on = current
        gain = cross @ unpacked(later_precision)
        mean, covariance = m + moved @ gain.mT, P + packed(gain @ unpacked(shrunk) @ gain.mT)
        return (mean - m_bar, covariance - P_bar, precision * on), (mean, covariance)

    parts = (*filtered.belief, *filtered.before, filtered.precision, filtered.cross)
    nothing = [part.new_zeros(part.shape[1:]) for part in (*filtered.belief, filtered.precision)]
    return Packed(*scan(step, nothing, [*parts, informed[..., None, None]], reverse=True))
