"""The default model's filter and smoother.

An update is Newton's method. A prediction matches the moments of 2L cubature points, and the
backward pass is Rauch, Tung and Striebel's, with its gain from the same points. Nothing is drawn at
random. For linear dynamics and Gaussian noise, this is the Kalman filter and smoother.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import torch
from jaxtyping import Float
from torch import Tensor

from xfads.inference.beliefs import half_log_det
from xfads.inference.drift import Levels
from xfads.inference.filtering import next_inputs
from xfads.inference.gate import Gate, above
from xfads.inference.kalman import Gaussian
from xfads.inference.readout import CachedPrecision, Filtered, Memory, Packed, Readout
from xfads.parts.pairing import PairedPrior
from xfads.scan import scan
from xfads.scan.carry import flat, shaped_like
from xfads.scan.functions import constant, inverse_root, packed, total, unpacked


class Conditioned(NamedTuple):
    mean: Float[Tensor, "batch 1 latents"]
    root: Float[Tensor, "batch latents latents"]  # U, with P = UᵀU
    precision: Float[Tensor, "batch latents latents"]  # of the predictive
    kl: Float[Tensor, "batch 1 1"]  # to the predictive
    narrowed: Float[Tensor, "batch 1 1"]  # L − tr(P P̄⁻¹), which is Σ curvature · variance of η
    judged: Sequence[Tensor] = ()  # with a gate: 1 for each value set aside, and each one's weight
    memory: Memory = Memory()


class Update:
    """Newton's method on one bin:  P⁻¹ = P̄⁻¹ + Cᵀ diag(curvature) C.

    A cautious first step finds where to expand the likelihood. No gradient passes through it.
    """

    def __init__(
        self, prior: Gaussian, seen: Tensor, readout: Readout, usual: CachedPrecision | None
    ) -> None:
        self.mean, self.seen, self.readout, self.usual = prior.mean, seen, readout, usual
        self.U_bar = inverse_root(prior.covariance)
        self.precision = self.U_bar.mT @ self.U_bar

    def _step(self, at: Tensor, slope: Tensor, curvature: Tensor, weight: Tensor) -> Any:
        added = self.readout.added_precision(curvature, weight, self.seen, self.usual)
        U = inverse_root(self.precision + added)
        pull = (slope * weight) @ self.readout.weight - (at - self.mean) @ self.precision
        return at + pull @ U.mT @ U, U

    def first(self, y: Tensor, weight: Tensor) -> Packed:
        expansion = self.readout.expand(self.readout.mean(self.mean), None, y)
        at, U = self._step(self.mean, *expansion, weight)
        return Packed(at.detach(), packed(U.mT @ U))

    def last(self, at: Tensor, slope: Tensor, curvature: Tensor, weight: Tensor) -> Conditioned:
        (mean, U), U_bar = self._step(at, slope, curvature, weight), self.U_bar
        narrowed = U.shape[-1] - total((U @ U_bar.mT).square())
        moved = total(((mean - self.mean) @ U_bar.mT).square())
        kl = (moved - narrowed) / 2 + half_log_det(U) + half_log_det(U_bar)
        return Conditioned(mean, U, self.precision, kl, narrowed)

    def on(self, y: Tensor) -> Conditioned:
        """Every value that is seen is believed."""
        readout, at, variance = self.readout, self.mean, None
        if not readout.quadratic:
            at, covariance = self.first(y, self.seen)
            variance = readout.variance(covariance).detach()
        return self.last(at, *readout.expand(readout.mean(at), variance, y), self.seen)


def gated(update: Update, y: Tensor, gate: Gate, memory: Memory) -> Conditioned:
    """The same update, on the values that a gate lets through. It judges by the first step."""
    readout, seen = update.readout, update.seen
    trust = gate.trust(readout.mean(update.mean), y).detach()
    at, covariance = update.first(y * above(trust), seen * trust)
    eta = readout.mean(at).detach()
    if update.usual is not None:  # then only the gate reads the variance
        covariance = covariance * gate.doubts(eta, y, seen)
    variance = readout.variance(covariance).detach()
    doubt = variance if readout.slack is None else variance + readout.slack
    aside, weight, oddness = gate.judge(eta, doubt, y, seen, memory.gate)
    slope, curvature = readout.expand(readout.mean(at), variance, y := y * (1 - aside))
    if not readout.quadratic:
        # The first step hardly moved towards a value that it mistrusted, so this one may overshoot.
        cautious = readout.expand(eta, None, y)[1].detach()
        curvature = curvature + (1 - trust) * (cautious - curvature).relu()
    now = update.last(at, slope, curvature, weight)
    return now._replace(judged=[aside, weight], memory=Memory(gate=oddness))


def condition(
    prior: Gaussian,
    y: Tensor,
    seen: Tensor,
    readout: Readout,
    usual: CachedPrecision | None,
    memory: Memory,
) -> Conditioned:
    if readout.drift is not None:
        return drifting(prior, y, seen, readout, usual, memory)
    update = Update(prior, seen, readout, usual)
    return update.on(y) if readout.gate is None else gated(update, y, readout.gate, memory)


def drifting(
    prior: Gaussian,
    y: Tensor,
    seen: Tensor,
    readout: Readout,
    usual: CachedPrecision | None,
    memory: Memory,
) -> Conditioned:
    """The same update about each channel's own level, and then a Newton step for that level."""
    drift, levels = readout.drift, memory.levels
    assert drift is not None and levels is not None
    level, variance = levels.mean * drift.keep, drift.widened(levels.variance)
    readout = readout._replace(drift=None, level=level, slack=variance)
    now = condition(prior, y, seen, readout, usual, memory)
    if now.judged:
        y, seen = y * (1 - now.judged[0]), now.judged[1]
    eta = readout.mean(now.mean)
    slope, curvature = readout.expand(eta, None, y)
    if not readout.quadratic:
        slope = readout.expand(eta, readout.variance(packed(now.root.mT @ now.root)), y)[0]
    variance = variance / (1 + variance * (curvature * seen))
    levels = Levels(level + variance * slope * seen, variance)
    return now._replace(memory=now.memory._replace(levels=levels))


@functools.cache  # for good, since a captured step holds the address
def directions(latents: int, dtype: torch.dtype, device: torch.device) -> Tensor:
    """Rows E with EᵀE = L·I. They are cosines, since points on the axes would be far outliers."""
    with torch.inference_mode(False):
        index = torch.arange(latents, dtype=dtype) + 0.5
        cosines = math.sqrt(2) * torch.cos(math.pi / latents * index[:, None] * index)
        return constant(cosines.to(device))


@functools.cache
def _divisors(latents: int, dtype: torch.dtype, device: torch.device) -> Tensor:
    """1 / 4L, and on the diagonal more by what rounding may take away.

    In a long free run some variances can dwarf the noise, and the covariance would then stop being
    positive.
    """
    with torch.inference_mode(False):
        margin = 4 * latents * torch.finfo(dtype).eps * torch.eye(latents, dtype=dtype)
        return constant(((1 + margin) / (4 * latents)).to(device))


def predict(
    mean: Tensor, root: Tensor, prior: PairedPrior, inputs: Tensor | None, empty: Tensor | None
) -> tuple[Gaussian, Float[Tensor, "batch latents latents"]]:
    """The next state's moments from the points m ± EU, and its covariance with this state.

    `empty` is 1 where the next bin has no data, or None if no trial's has. Only there does a tether
    act.
    """
    latents = root.shape[-1]
    offsets = directions(latents, root.dtype, root.device) @ root
    up, down = prior.around(mean, offsets, inputs)
    if prior.pull is not None:
        up, down = prior.pull(up, empty), prior.pull(down, empty)
    even, odd = up + down, up - down
    centre = even.mean(-2, keepdim=True)
    even = even - centre
    scatter = (even.mT @ even + odd.mT @ odd) * _divisors(latents, root.dtype, root.device)
    covariance = scatter + prior.state_noise
    return Gaussian(centre / 2, covariance), offsets.mT @ odd / (2 * latents)


def root_of(covariance: Tensor) -> Tensor:
    """The root that `condition` gives where nothing is seen."""
    U_bar = inverse_root(covariance)
    return inverse_root(U_bar.mT @ U_bar)


def first_belief(prior: PairedPrior, trials: int) -> Gaussian:
    covariance = torch.diag_embed(prior.initial_variance)
    return Gaussian(prior.initial_mean.expand(trials, 1, -1), covariance.expand(trials, -1, -1))


def driven(first: Gaussian, prior: PairedPrior, inputs: Tensor | None) -> Gaussian:
    """The first bin's inputs move the state by as much as they would in any other bin.

    They have a direct effect too, in units of the first state's spread. Otherwise that spread would
    grow to explain what they do, sooner than the dynamics could learn it.
    """
    if inputs is None:
        return first
    at = first.mean + 0 * inputs.sum(-1, keepdim=True)
    moved, unmoved = (prior.around(at, 0 * at, u)[0] for u in (inputs, 0 * inputs))
    share, direct = prior.first_drive
    return first._replace(mean=at + (moved - unmoved) * share + inputs @ direct)


class Carry(NamedTuple):
    """What the filter hands from one bin to the next."""

    predicted: Gaussian
    memory: Memory
    steady: Tensor | None  # the precision that a trial's usual channels add, if it never changes


def run_filter(
    y: Float[Tensor, "time trials channels"],
    seen: Float[Tensor, "time trials channels"],
    readout: Readout,
    prior: PairedPrior,
    inputs: Tensor | None,
    level: Float[Tensor, "time trials channels"] | None = None,
) -> Filtered:
    """`y` must be finite even where it is not seen. `level` is added to the readout."""
    steady, applies, empty = None, None, None
    if readout.noise is not None:
        channels = seen.amax(0)
        steady = channels[:, None] @ readout.outer
        applies = (seen.sum(-1) == channels.sum(-1)).to(seen.dtype)[..., None, None]
    if prior.pull is not None:
        empty = 1 - seen.amax(-1).roll(-1, 0)[..., None, None]
    first_inputs = None if inputs is None else inputs[0, :, None]
    first = driven(first_belief(prior, y.shape[1]), prior, first_inputs)
    start = Carry(first, readout.memory(y.shape[1]), steady)

    def step(tensors: Sequence[Tensor], current: Sequence[Any]) -> Any:
        carry, (y, seen, inputs, applies, empty, level) = shaped_like(start, tensors), current
        usual = None if carry.steady is None else CachedPrecision(carry.steady, applies)
        shifted = readout._replace(level=level)
        now = condition(carry.predicted, y, seen, shifted, usual, carry.memory)
        ahead, cross = predict(now.mean, now.root, prior, inputs, empty)
        belief = now.mean, packed(now.root.mT @ now.root)
        before = carry.predicted.mean, packed(carry.predicted.covariance)
        outputs = belief, before, now.kl, now.narrowed, packed(now.precision), cross
        following = Carry(ahead, now.memory, carry.steady)
        return flat(following), flat((outputs, now.judged, now.memory.levels))

    sequences = [y[:, :, None], seen[:, :, None], next_inputs(inputs), applies, empty]
    sequences.append(None if level is None else level[:, :, None])
    mean, P, m_bar, P_bar, kl, narrowed, precision, cross, *rest = scan(
        step, flat(start), sequences
    )
    judged, levels = (rest[:2], rest[2:]) if readout.gate else ((), rest)
    sums, before = (kl.squeeze((2, 3)), narrowed.squeeze((2, 3))), Packed(m_bar, P_bar)
    drifted = Levels(*levels) if levels else None
    return Filtered(Packed(mean, P), *sums, before, precision, cross, judged, drifted)


def run_smoother(filtered: Filtered, informed: Float[Tensor, "time trials"]) -> Packed:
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
