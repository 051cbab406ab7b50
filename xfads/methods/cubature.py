"""The default model: XFADS with no encoder. Each bin's potential is the likelihood's own expansion.

An update is Newton's method. A prediction matches the moments of 2L cubature points, and the
backward pass is Rauch, Tung and Striebel's, with its gain from the same points. Nothing is drawn at
random. For linear dynamics and Gaussian noise, this is the Kalman filter and smoother.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import torch
from jaxtyping import Float
from torch import Tensor
from torch.nn import functional as F

from xfads.config import Config
from xfads.config.settings import within
from xfads.inference.beliefs import half_log_det
from xfads.inference.filtering import next_inputs
from xfads.inference.gate import WITNESSES, Gate, above
from xfads.inference.kalman import Gaussian
from xfads.inference.noise import Noise, fresh_noise
from xfads.inference.readout import Filtered, Packed, Readout, Usual
from xfads.methods.base import MARKOV_KEYS, Estimate, Paths
from xfads.methods.causal import CausalModel, Recursion
from xfads.methods.cubature_loss import ValueLosses
from xfads.parts.dynamics import LinearVelocity, MarkovPrior, PriorSettings, start_stable
from xfads.parts.evidence import Evidence, LocalEvidence
from xfads.parts.pairing import PairedPrior, paired
from xfads.scan import scan
from xfads.scan.functions import constant, inverse_root, packed, total, unpacked

START_BINS = 20_000  # at most this many set the first readout


class Conditioned(NamedTuple):
    mean: Float[Tensor, "batch 1 latents"]
    root: Float[Tensor, "batch latents latents"]  # U, with P = UᵀU
    precision: Float[Tensor, "batch latents latents"]  # of the predictive
    kl: Float[Tensor, "batch 1 1"]  # to the predictive
    narrowed: Float[Tensor, "batch 1 1"]  # L − tr(P P̄⁻¹), which is Σ curvature · variance of η
    judged: Sequence[Tensor] = ()  # with a gate: 1 for each value set aside, and each one's weight
    memory: Sequence[Tensor] = ()  # the gate's
    levels: Sequence[Tensor] = ()  # with drift: their means and their variances


class Update:
    """Newton's method on one bin:  P⁻¹ = P̄⁻¹ + Cᵀ diag(curvature) C.

    A cautious first step finds where to expand the likelihood. No gradient passes through it.
    """

    def __init__(
        self, prior: Gaussian, seen: Tensor, readout: Readout, usual: Usual | None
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


def gated(update: Update, y: Tensor, gate: Gate, memory: Sequence[Tensor]) -> Conditioned:
    """The same update, on the values that a gate lets through. It judges by the first step."""
    readout, seen = update.readout, update.seen
    trust = gate.trust(readout.mean(update.mean), y).detach()
    at, covariance = update.first(y * above(trust), seen * trust)
    eta = readout.mean(at).detach()
    if update.usual is not None:  # then only the gate reads the variance
        covariance = covariance * gate.doubts(eta, y, seen)
    variance = readout.variance(covariance).detach()
    doubt = variance if readout.slack is None else variance + readout.slack
    aside, weight, memory = gate.judge(eta, doubt, y, seen, memory)
    slope, curvature = readout.expand(readout.mean(at), variance, y := y * (1 - aside))
    if not readout.quadratic:
        # The first step hardly moved towards a value that it mistrusted, so this one may overshoot.
        cautious = readout.expand(eta, None, y)[1].detach()
        curvature = curvature + (1 - trust) * (cautious - curvature).relu()
    return update.last(at, slope, curvature, weight)._replace(judged=[aside, weight], memory=memory)


def condition(
    prior: Gaussian,
    y: Tensor,
    seen: Tensor,
    readout: Readout,
    usual: Usual | None,
    memory: Sequence[Tensor],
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
    usual: Usual | None,
    memory: Sequence[Tensor],
) -> Conditioned:
    """The same update about each channel's own level, and then a Newton step for that level."""
    drift, (*memory, level, variance) = readout.drift, memory
    assert drift is not None
    level, variance = level * drift.keep, drift.widened(variance)
    readout = readout._replace(drift=None, level=level, slack=variance)
    now = condition(prior, y, seen, readout, usual, memory)
    if now.judged:
        y, seen = y * (1 - now.judged[0]), now.judged[1]
    eta = readout.mean(now.mean)
    slope, curvature = readout.expand(eta, None, y)
    if not readout.quadratic:
        slope = readout.expand(eta, readout.variance(packed(now.root.mT @ now.root)), y)[0]
    variance = variance / (1 + variance * (curvature * seen))
    return now._replace(levels=[level + variance * slope * seen, variance])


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
        outputs = *beliefs, now.kl, now.narrowed, packed(now.precision), cross
        return (*ahead, *now.memory, *now.levels, *(usual or ())[:1]), (
            *outputs,
            *now.judged,
            *now.levels,
        )

    sequences = [y[:, :, None], seen[:, :, None], next_inputs(inputs), applies]
    first = driven(
        first_belief(prior, y.shape[1]), prior, None if inputs is None else inputs[0, :, None]
    )
    carry = (*first, *readout.memory(y.shape[1]), *steady)
    mean, P, m_bar, P_bar, kl, narrowed, precision, cross, *rest = scan(step, carry, sequences)
    judged, levels = (rest[:2], rest[2:]) if readout.gate else ((), rest)
    sums, before = (kl[..., 0, 0], narrowed[..., 0, 0]), Packed(m_bar, P_bar)
    return Filtered(Packed(mean, P), *sums, before, precision, cross, judged, levels)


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


def _drawn(mean: Tensor, covariance: Tensor, draws: Tensor) -> Tensor:
    values, vectors = torch.linalg.eigh(covariance)
    return mean + (draws * values.clamp(min=0).sqrt().unsqueeze(-2)) @ vectors.mT


def _beside(rows: Tensor, level: Tensor) -> Tensor:
    return torch.cat([rows, level.expand(-1, rows.shape[-2], -1)], -1)


class CubatureXfads(CausalModel):
    """There is no encoder to learn.

    A state of the filter is a mean above the covariance's root. Where channels drift, their levels
    stand to the right of every row, as they do of every sample.
    """

    @dataclass(frozen=True, kw_only=True)
    class Settings(PriorSettings):
        reject_below: float = within(None, 0, 0.01)
        step_size: float = within(None, 0, 1, strict="low")
        templates: float = within(0.9, 0, 1)

    label = "XFADS (default)"
    version = 3
    first_drive: Tensor  # 0 in models of releases whose inputs began in the second bin
    tail_reach: Tensor
    cubic, sampled, kl_ramp = True, False, 0.0
    velocity: ClassVar[type | None] = None  # in place of the class that `model.dynamics` names

    def __init__(self, config: Config, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs)
        self.prior = MarkovPrior(self.settings, inputs, type(self).velocity)
        self.prior.step_size = self.settings.step_size
        start_stable(self.prior.velocity, self.latents, inputs)
        if inputs:  # flat, so that it has no weight decay
            self.first_gain = torch.nn.Parameter(torch.zeros(inputs * self.latents))
        self.register_buffer("first_drive", torch.ones(()))
        self.register_buffer("tail_reach", torch.ones(()))

    def start_from(self, y: Tensor) -> None:
        self.likelihood.start_from(y[: max(1, START_BINS // y.shape[1])])

    def paired(self) -> PairedPrior:
        prior = paired(self.prior)
        if not self.inputs:
            return prior
        direct = self.first_gain.view(self.inputs, -1) * prior.initial_variance.sqrt()
        return prior._replace(first_drive=(self.first_drive, direct))

    def readout(self, as_trained: bool = False) -> Readout:
        """Training leaves out what is only for new data: drift, and the watch for dead channels."""
        likelihood, layer = self.likelihood, self.likelihood.output
        weight = F.pad(layer.weight, (0, self.latents - likelihood.read))
        chance, surprise, gate = self.settings.reject_below, likelihood.surpriser(), None
        if chance and surprise:
            watches = likelihood.counts and self.channels >= WITNESSES and not as_trained
            reach = None if likelihood.counts else self.tail_reach
            gate = Gate(surprise, -math.log(chance), reach, watches)
        readout = Readout.of(weight, layer.bias, likelihood.expander(), likelihood.quadratic, gate)
        return readout if as_trained else readout._replace(drift=self.drift)

    def _rejected(self, y: Tensor, inputs: Tensor | None) -> Tensor:
        if (readout := self.readout()).gate is None:
            return super()._rejected(y, inputs)
        evidence = self.standardiser(y, inputs)
        y, seen = evidence.observations()
        filtered = run_filter(y, seen, readout, self.paired(), evidence.inputs)
        return filtered.judged[0][:, :, 0] > 0

    def _beliefs(self, evidence: Evidence, readout: Readout) -> tuple[Filtered, Packed]:
        y, seen = evidence.observations()
        filtered = run_filter(y, seen, readout, self.paired(), evidence.inputs)
        informed = torch.arange(len(y), device=y.device)[:, None] < evidence.ends
        return filtered, run_smoother(filtered, informed.to(y.dtype))

    def terms(self, evidence: Evidence, y: Tensor, weight: Tensor) -> tuple[Tensor, Tensor]:
        """The filter's bound on the values seen, and the smoother's score of the others."""
        readout, likelihood = self.readout(as_trained=True), self.likelihood
        filtered, smoothed = self._beliefs(evidence, readout)
        y = y.nan_to_num(likelihood.filler)
        losses = ValueLosses(likelihood, readout, filtered, smoothed, y, self.training)
        loss = losses.total(weight, evidence.observations()[1])
        if evidence.guide:
            both = (evidence.guide(one.mean[:, :, 0]) for one in (filtered.belief, smoothed))
            loss = loss + sum(both) / 2
        return loss, filtered.kl

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        filtered, (mean, P) = self._beliefs(evidence, self.readout())
        P = unpacked(P)
        z = _drawn(mean, P, noise(mean, samples, mean.shape[-1]))
        moments = mean[:, :, 0], P.diagonal(dim1=-2, dim2=-1)
        return Paths(z, filtered.kl, z[-1], lambda: moments, lambda: P)

    def last_samples(self, evidence: Evidence, samples: int) -> Tensor:
        filtered, (mean, P) = self._beliefs(evidence, self.readout())
        # Every bin's draws are made, so that a seed gives the samples of `infer`.
        z = _drawn(mean[-1], unpacked(P[-1]), fresh_noise(mean, samples, mean.shape[-1])[-1])
        return _beside(z, filtered.levels[0][-1]) if filtered.levels else z

    def advance(self, state: Tensor, inputs: Tensor | None, noise: Noise) -> tuple[Tensor, Tensor]:
        z, level = self._parted(state)
        z = self.prior.sample_next(z, inputs, noise)
        return z if level is None or not self.drift else _beside(z, level * self.drift.keep), z

    def observe(self, state: Tensor, z: Tensor) -> Tensor:
        level, likelihood = self._parted(state)[1], self.likelihood
        if level is None:
            return likelihood.observe(z)
        return likelihood.draw(likelihood.output(likelihood.features(z)) + level)

    def _parted(self, state: Tensor) -> tuple[Tensor, Tensor | None]:
        if state.shape[-1] == self.latents:
            return state, None
        return state[..., : self.latents], state[:, :1, self.latents :]

    def _smooth(self, y: Tensor, inputs: Tensor | None, first: int = 0) -> Estimate:
        readout = self.readout()
        filtered, belief = self._beliefs(self.standardiser(y, inputs), readout)
        if self.drift:
            readout = readout._replace(level=self.drift.smoothed(*filtered.levels)[:, :, 0])
        variances = unpacked(belief.covariance).diagonal(dim1=-2, dim2=-1).clamp(min=0)
        predictions = self.likelihood.predicted(*readout.moments(belief))
        return Estimate(belief.mean[first:, :, 0], variances[first:], predictions[first:])

    def _estimate(self, mean: Tensor, root: Tensor, readout: Readout) -> tuple[Tensor, ...]:
        prediction = self.likelihood.predicted(
            readout.mean(mean), readout.variance(packed(root.mT @ root))
        )
        return mean, root.square().sum(-2, keepdim=True), prediction

    def recursion(self, trials: int) -> Recursion:
        prior, readout = self.paired(), self.readout()
        first = first_belief(prior, 1)
        shown = self.standardiser.shown.to(readout.bias.dtype)
        steady = None if readout.noise is None else shown[None] @ readout.outer

        def step(carry: Sequence[Tensor], evidence: LocalEvidence, draws: None) -> Any:
            mean, root, begun, *memory = carry
            moved, _ = predict(mean, root, prior, evidence.inputs)
            pairs = zip(moved, driven(first, prior, evidence.inputs), strict=True)
            before = Gaussian(*(begun * new + (1 - begun) * old for new, old in pairs))
            y, seen = evidence.observations()
            whole = 1 - above((shown - seen).sum(-1, keepdim=True))
            usual = None if steady is None else Usual(steady, whole)
            now = condition(before, y, seen, readout, usual, memory)
            state, level = torch.cat([now.mean, now.root], -2), next(iter(now.levels), None)
            mean, variance, prediction = self._estimate(*now[:2], readout._replace(level=level))
            state = state if level is None else _beside(state, level)
            following = mean, now.root, begun * 0 + 1, *now.memory, *now.levels
            return following, (mean, variance, state, prediction, *now.judged[:1])

        mean, covariance = first_belief(prior, trials)
        carry = mean, covariance.sqrt(), mean.new_zeros(trials, 1, 1), *readout.memory(trials)
        return Recursion(step, carry, 0)

    def roll_out(self, state: Tensor, steps: int, inputs: Tensor | None, noise: Noise) -> Estimate:
        """The filter's predictions, with nothing to condition on."""
        prior, readout = self.paired(), self.readout()

        def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
            ahead, _ = predict(carry[0], carry[1], prior, current[1])
            belief = ahead.mean, root_of(ahead.covariance)
            if (drift := readout.drift) is None:
                return belief, self._estimate(*belief, readout)
            level = carry[2] * drift.keep
            return (*belief, level), self._estimate(*belief, readout._replace(level=level))

        inputs = self.standardiser.inputs(inputs)
        clock = state.new_zeros(steps, len(state), 1, 1)
        sequences = [clock, None if inputs is None else inputs[:, :, None]]
        state, level = self._parted(state)
        carry = [*state.split([1, self.latents], 1), *([] if level is None else [level])]
        parts = scan(step, carry, sequences)
        return Estimate(*(part[:, :, 0] for part in parts))


class CubatureLinear(CubatureXfads):
    label, velocity = "Linear system", LinearVelocity
    keys = CubatureXfads.Settings.names() & MARKOV_KEYS | {"reject_below", "step_size", "templates"}


# The methods that have this form as well as one with an encoder network.
WITHOUT_ENCODER = {"xfads": CubatureXfads, "xfads_causal": CubatureXfads, "lds": CubatureLinear}
