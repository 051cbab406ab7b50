"""The default model: XFADS with no encoder. A bin's potential is the likelihood's own expansion."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional as F

from xfads.config import Config
from xfads.config.settings import switch, within
from xfads.data.cleaning import recurring_ranges, tail_reach
from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.inference.gate import WITNESSES, Gate, above, only_beyond
from xfads.inference.kalman import Gaussian
from xfads.inference.noise import Noise, fresh_noise
from xfads.inference.readout import CachedPrecision, Filtered, Memory, Packed, Readout
from xfads.methods.base import MARKOV_KEYS, Estimate, Paths
from xfads.methods.causal import CausalModel, Recursion
from xfads.methods.cubature_filter import (
    condition,
    driven,
    first_belief,
    predict,
    root_of,
    run_filter,
    run_smoother,
)
from xfads.methods.cubature_loss import ValueLosses
from xfads.parts.dynamics import LinearVelocity, MarkovPrior, PriorSettings, start_stable
from xfads.parts.evidence import Evidence, LocalEvidence
from xfads.parts.pairing import PairedPrior, paired
from xfads.scan import scan
from xfads.scan.carry import flat, shaped_like
from xfads.scan.functions import packed, unpacked

START_BINS = 20_000  # at most this many set the first readout
NO_RANGE = 1e30


def _drawn(mean: Tensor, covariance: Tensor, draws: Tensor) -> Tensor:
    values, vectors = torch.linalg.eigh(covariance)
    return mean + (draws * values.clamp(min=0).sqrt().unsqueeze(-2)) @ vectors.mT


def _beside(rows: Tensor, level: Tensor) -> Tensor:
    return torch.cat([rows, level.expand(-1, rows.shape[-2], -1)], -1)


class _Running(NamedTuple):
    """What a stream hands from one bin to the next."""

    mean: Tensor
    root: Tensor
    begun: Tensor  # 0 before the first bin, and then 1
    memory: Memory


class CubatureXfads(CausalModel):
    """The default model: a cubature Kalman filter and smoother, with learned dynamics.

    It takes each bin's potential from the likelihood, so it has no encoder to learn. The filter's
    state is an array whose first row is the mean, and whose other rows are a square root of the
    covariance. If channels drift, their levels are further columns of every row and every sample.

    Parameters
    ----------
    config, channels, inputs
        As for `Model`. A subclass passes them on, and may add options of its own.
    """

    @dataclass(frozen=True, kw_only=True)
    class Settings(PriorSettings):
        reject_below: float = within(None, 0, 0.01)
        step_size: float = within(None, 0, 1, strict="low")
        drift: bool = switch()

    label = "XFADS (default)"
    version = 4
    first_drive: Tensor  # 0 in models of releases whose inputs began in the second bin
    tail_reach: Tensor
    recurring: Tensor  # as `recurring_ranges` gives them
    cubic, sampled, kl_ramp = True, False, 0.0
    additions = (*CausalModel.additions, "drift")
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
        self.register_buffer("recurring", torch.full((4, channels), NO_RANGE))

    def scale_to(self, trials: Trials) -> None:
        self.recurring.copy_(torch.from_numpy(recurring_ranges(trials)))
        if not self.likelihood.counts:
            self.tail_reach.fill_(tail_reach(trials))

    def start_from(self, y: Tensor) -> None:
        self.start_guided(y, None)

    def start_guided(self, y: Tensor, behavior: Tensor | None) -> None:
        rows = some_of(np.arange(len(y)), START_BINS // y.shape[1])
        self.likelihood.start_from(y[rows], None if behavior is None else behavior[rows])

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
            low, usual_low, usual_high, high = self.recurring
            # A model that cannot yet predict a response would set it aside, and never learn it.
            surprise = only_beyond(surprise, low, high) if self.training else surprise
            watches = likelihood.any_counts and self.channels >= WITNESSES and not as_trained
            reach = None if likelihood.counts else self.tail_reach
            if reach is not None and likelihood.any_counts:
                reach = torch.where(likelihood.counted > 0, 1, reach)
            watched = likelihood.counted if watches else None
            responses = () if self.training else ((low, usual_low), (usual_high, high))
            gate = Gate(surprise, -math.log(chance), reach, watched, responses)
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
        return _beside(z, filtered.levels.mean[-1]) if filtered.levels else z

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
        if self.drift and filtered.levels:
            readout = readout._replace(level=self.drift.smoothed(*filtered.levels)[:, :, 0])
        variances = unpacked(belief.covariance).diagonal(dim1=-2, dim2=-1).clamp(min=0)
        predictions = self.likelihood.predicted(*readout.moments(belief))
        return Estimate(belief.mean[first:, :, 0], variances[first:], predictions[first:])

    def _covariance(self, y: Tensor, inputs: Tensor | None) -> Tensor:
        return unpacked(self._beliefs(self.standardiser(y, inputs), self.readout())[1].covariance)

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

        mean, covariance = first_belief(prior, trials)
        start = _Running(
            mean, covariance.sqrt(), mean.new_zeros(trials, 1, 1), readout.memory(trials)
        )

        def step(tensors: Sequence[Tensor], evidence: LocalEvidence, draws: None) -> Any:
            mean, root, begun, memory = shaped_like(start, tensors)
            moved, _ = predict(mean, root, prior, evidence.inputs, 1 - evidence.visible)
            pairs = zip(moved, driven(first, prior, evidence.inputs), strict=True)
            before = Gaussian(*(begun * new + (1 - begun) * old for new, old in pairs))
            y, seen = evidence.observations()
            whole = 1 - above((shown - seen).sum(-1, keepdim=True))
            usual = None if steady is None else CachedPrecision(steady, whole)
            now = condition(before, y, seen, readout, usual, memory)
            level = None if now.memory.levels is None else now.memory.levels.mean
            mean, variance, prediction = self._estimate(*now[:2], readout._replace(level=level))
            state = torch.cat([now.mean, now.root], -2)
            state = state if level is None else _beside(state, level)
            following = _Running(mean, now.root, begun * 0 + 1, now.memory)
            return flat(following), (mean, variance, state, prediction, *now.judged[:1])

        return Recursion(step, flat(start), 0)

    def roll_out(self, state: Tensor, steps: int, inputs: Tensor | None, noise: Noise) -> Estimate:
        """The filter's predictions, with nothing to condition on."""
        prior, readout = self.paired(), self.readout()

        def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
            ahead, _ = predict(carry[0], carry[1], prior, current[1], None)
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
    keys = CubatureXfads.Settings.names() & MARKOV_KEYS | {"reject_below", "step_size"}


# The methods that have this form as well as one with an encoder network.
WITHOUT_ENCODER = {"xfads": CubatureXfads, "xfads_causal": CubatureXfads, "lds": CubatureLinear}
