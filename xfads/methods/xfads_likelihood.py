"""The default potentials: the likelihood's own expansion, in a cubature filter and smoother."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional as F

from xfads.inference import expansion
from xfads.inference.expansion import Filtered, Readout
from xfads.inference.kalman import Gaussian
from xfads.inference.noise import Noise
from xfads.methods.base import Estimate, Paths
from xfads.methods.potentials import Potentials
from xfads.methods.stream import Recursion
from xfads.parts.evidence import Evidence, LocalEvidence
from xfads.scan import scan

START_BINS = 20_000  # at most this many set the first readout


class LikelihoodPotentials(Potentials):
    """There is no encoder to learn. A state of the filter is a mean above the covariance's root."""

    def start_from(self, y: Tensor) -> None:
        self.model.likelihood.start_from(y[: max(1, START_BINS // y.shape[1])])

    def readout(self) -> Readout:
        likelihood, layer = self.model.likelihood, self.model.likelihood.output
        weight = F.pad(layer.weight, (0, self.model.config.model.latents - likelihood.read))
        return Readout.of(weight, layer.bias, likelihood.expander(), likelihood.quadratic)

    def _beliefs(self, evidence: Evidence, readout: Readout) -> tuple[Filtered, Gaussian]:
        y, seen = evidence.observations()
        filtered = expansion.run_filter(y, seen, readout, self.model.prior.fixed(), evidence.inputs)
        informed = torch.arange(len(y), device=y.device)[:, None] < evidence.ends
        return filtered, expansion.smooth(filtered, informed.to(y.dtype))

    def terms(self, evidence: Evidence, y: Tensor, weight: Tensor) -> tuple[Tensor, Tensor]:
        """The filter's bound on the values seen, and the smoother's score of the others."""
        readout, seen = self.readout(), evidence.observations()[1]
        filtered, smoothed = self._beliefs(evidence, readout)
        y = y.nan_to_num(self.model.likelihood.filler)
        bound = self.model.likelihood.expected_loss(*readout.moments(filtered.belief), y)
        score = self.model.likelihood.predictive_loss(*readout.moments(smoothed), y)
        return (weight * torch.where(seen > 0, bound, score)).sum(), filtered.kl

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        filtered, (mean, P) = self._beliefs(evidence, self.readout())
        values, vectors = torch.linalg.eigh(P)
        draws = noise(mean, samples, mean.shape[-1]) * values.clamp(min=0).sqrt().unsqueeze(-2)
        z = mean + draws @ vectors.mT
        moments = mean[:, :, 0], P.diagonal(dim1=-2, dim2=-1)
        return Paths(z, filtered.kl, z[-1], lambda: moments, lambda: P)

    def smooth(self, y: Tensor, inputs: Tensor | None, first: int) -> Estimate:
        readout = self.readout()
        _, belief = self._beliefs(self.model.standardiser(y, inputs), readout)
        variances = belief.covariance.diagonal(dim1=-2, dim2=-1).clamp(min=0)
        predictions = self.model.likelihood.predicted(*readout.moments(belief))
        return Estimate(belief.mean[first:, :, 0], variances[first:], predictions[first:])

    def _estimate(self, mean: Tensor, root: Tensor, readout: Readout) -> tuple[Tensor, ...]:
        prediction = self.model.likelihood.predicted(*readout.row_moments(mean, root))
        return mean, root.square().sum(-2, keepdim=True), prediction

    def recursion(self, trials: int) -> Recursion:
        prior, readout = self.model.prior.fixed(), self.readout()
        first, fixed = expansion.start(prior, 1), readout.fixed()

        def step(carry: Sequence[Tensor], evidence: LocalEvidence, draws: None) -> Any:
            mean, root, begun = carry
            moved, _ = expansion.predict(mean, root, prior, evidence.inputs)
            pairs = zip(moved, first, strict=True)
            before = Gaussian(*(begun * new + (1 - begun) * old for new, old in pairs))
            y, seen = evidence.observations()
            mean, root = expansion.condition(before, y, seen, readout, fixed)[:2]
            _, variance, prediction = self._estimate(mean, root, readout)
            state = torch.cat([mean, root], -2)
            return (mean, root, begun * 0 + 1), (mean, variance, state, prediction)

        mean, covariance = expansion.start(prior, trials)
        return Recursion(step, (mean, covariance.sqrt(), mean.new_zeros(trials, 1, 1)), 0)

    def roll_out(self, state: Tensor, steps: int, inputs: Tensor | None, noise: Noise) -> Estimate:
        """The filter's predictions, with nothing to condition on."""
        prior, readout = self.model.prior.fixed(), self.readout()

        def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
            ahead, _ = expansion.predict(carry[0], carry[1], prior, current[1])
            belief = ahead.mean, expansion.root_of(ahead.covariance)
            return belief, self._estimate(*belief, readout)

        inputs = self.model.standardiser.inputs(inputs)
        clock = state.new_zeros(steps, len(state), 1, 1)
        sequences = [clock, None if inputs is None else inputs[:, :, None]]
        parts = scan(step, state.split([1, state.shape[-1]], 1), sequences)
        return Estimate(*(part[:, :, 0] for part in parts))
