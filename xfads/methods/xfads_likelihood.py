"""The default potentials: the likelihood's own expansion, in a cubature filter and smoother."""

import math
from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional as F

from xfads.inference import expansion
from xfads.inference.expansion import Filtered
from xfads.inference.gate import Gate, above
from xfads.inference.kalman import Gaussian
from xfads.inference.noise import Noise, fresh_noise
from xfads.inference.readout import Packed, Readout, Usual
from xfads.methods.base import Estimate, Paths
from xfads.methods.potentials import Potentials
from xfads.methods.stream import Recursion
from xfads.methods.value_losses import ValueLosses
from xfads.parts.evidence import Evidence, LocalEvidence
from xfads.parts.pairing import paired
from xfads.scan import scan
from xfads.scan.functions import packed, unpacked

START_BINS = 20_000  # at most this many set the first readout


def _drawn(mean: Tensor, covariance: Tensor, draws: Tensor) -> Tensor:
    values, vectors = torch.linalg.eigh(covariance)
    return mean + (draws * values.clamp(min=0).sqrt().unsqueeze(-2)) @ vectors.mT


class LikelihoodPotentials(Potentials):
    """There is no encoder to learn. A state of the filter is a mean above the covariance's root."""

    def start_from(self, y: Tensor) -> None:
        self.model.likelihood.start_from(y[: max(1, START_BINS // y.shape[1])])

    def readout(self) -> Readout:
        likelihood, layer = self.model.likelihood, self.model.likelihood.output
        weight = F.pad(layer.weight, (0, self.model.config.model.latents - likelihood.read))
        chance, surprise = self.model.config.model.reject_below, likelihood.surpriser()
        gate = Gate(surprise, -math.log(chance)) if chance and surprise else None
        return Readout.of(weight, layer.bias, likelihood.expander(), likelihood.quadratic, gate)

    def rejected(self, y: Tensor, inputs: Tensor | None) -> Tensor:
        if (readout := self.readout()).gate is None:
            return super().rejected(y, inputs)
        evidence, prior = self.model.standardiser(y, inputs), paired(self.model.prior)
        y, seen = evidence.observations()
        filtered = expansion.run_filter(y, seen, readout, prior, evidence.inputs)
        assert filtered.rejected is not None
        return filtered.rejected[:, :, 0] > 0

    def _beliefs(self, evidence: Evidence, readout: Readout) -> tuple[Filtered, Packed]:
        y, seen = evidence.observations()
        filtered = expansion.run_filter(y, seen, readout, paired(self.model.prior), evidence.inputs)
        informed = torch.arange(len(y), device=y.device)[:, None] < evidence.ends
        return filtered, expansion.smooth(filtered, informed.to(y.dtype))

    def terms(self, evidence: Evidence, y: Tensor, weight: Tensor) -> tuple[Tensor, Tensor]:
        """The filter's bound on the values seen, and the smoother's score of the others."""
        readout, likelihood = self.readout(), self.model.likelihood
        filtered, smoothed = self._beliefs(evidence, readout)
        y = y.nan_to_num(likelihood.filler)
        losses = ValueLosses(likelihood, readout, filtered, smoothed, y, self.model.training)
        return losses.total(weight, evidence.observations()[1]), filtered.kl

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        filtered, (mean, P) = self._beliefs(evidence, self.readout())
        P = unpacked(P)
        z = _drawn(mean, P, noise(mean, samples, mean.shape[-1]))
        moments = mean[:, :, 0], P.diagonal(dim1=-2, dim2=-1)
        return Paths(z, filtered.kl, z[-1], lambda: moments, lambda: P)

    def last_samples(self, evidence: Evidence, samples: int) -> Tensor:
        _, (mean, P) = self._beliefs(evidence, self.readout())
        # Every bin's draws are made, so that a seed gives the samples of `infer`.
        return _drawn(mean[-1], unpacked(P[-1]), fresh_noise(mean, samples, mean.shape[-1])[-1])

    def smooth(self, y: Tensor, inputs: Tensor | None, first: int) -> Estimate:
        readout = self.readout()
        _, belief = self._beliefs(self.model.standardiser(y, inputs), readout)
        variances = unpacked(belief.covariance).diagonal(dim1=-2, dim2=-1).clamp(min=0)
        predictions = self.model.likelihood.predicted(*readout.moments(belief))
        return Estimate(belief.mean[first:, :, 0], variances[first:], predictions[first:])

    def _estimate(self, mean: Tensor, root: Tensor, readout: Readout) -> tuple[Tensor, ...]:
        prediction = self.model.likelihood.predicted(
            readout.mean(mean), readout.variance(packed(root.mT @ root))
        )
        return mean, root.square().sum(-2, keepdim=True), prediction

    def recursion(self, trials: int) -> Recursion:
        prior, readout = paired(self.model.prior), self.readout()
        first = expansion.start(prior, 1)
        shown = self.model.standardiser.shown.to(readout.bias.dtype)
        steady = None if readout.noise is None else shown[None] @ readout.outer

        def step(carry: Sequence[Tensor], evidence: LocalEvidence, draws: None) -> Any:
            mean, root, begun, *memory = carry
            moved, _ = expansion.predict(mean, root, prior, evidence.inputs)
            pairs = zip(moved, first, strict=True)
            before = Gaussian(*(begun * new + (1 - begun) * old for new, old in pairs))
            y, seen = evidence.observations()
            whole = 1 - above((shown - seen).sum(-1, keepdim=True))
            usual = None if steady is None else Usual(steady, whole)
            mean, root, *_, rejected, kept = expansion.condition(
                before, y, seen, readout, usual, memory
            )
            _, variance, prediction = self._estimate(mean, root, readout)
            state = torch.cat([mean, root], -2)
            return (mean, root, begun * 0 + 1, *kept), (
                mean,
                variance,
                state,
                prediction,
                *rejected,
            )

        mean, covariance = expansion.start(prior, trials)
        start = mean, covariance.sqrt(), mean.new_zeros(trials, 1, 1), *readout.memory(trials)
        return Recursion(step, start, 0)

    def roll_out(self, state: Tensor, steps: int, inputs: Tensor | None, noise: Noise) -> Estimate:
        """The filter's predictions, with nothing to condition on."""
        prior, readout = paired(self.model.prior), self.readout()

        def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
            ahead, _ = expansion.predict(carry[0], carry[1], prior, current[1])
            belief = ahead.mean, expansion.root_of(ahead.covariance)
            return belief, self._estimate(*belief, readout)

        inputs = self.model.standardiser.inputs(inputs)
        clock = state.new_zeros(steps, len(state), 1, 1)
        sequences = [clock, None if inputs is None else inputs[:, :, None]]
        parts = scan(step, state.split([1, state.shape[-1]], 1), sequences)
        return Estimate(*(part[:, :, 0] for part in parts))
