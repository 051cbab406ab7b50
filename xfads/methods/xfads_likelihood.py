"""XFADS with `model.encoder=likelihood`. Its two variants differ only in whether they stream."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional as F

from xfads.config import BuildConfig
from xfads.inference import expansion
from xfads.inference.expansion import Filtered, Readout
from xfads.inference.kalman import Gaussian
from xfads.inference.noise import Noise
from xfads.methods.base import DYNAMICS_KEYS, Estimate, Model, Paths
from xfads.methods.causal import CausalModel, Recursion
from xfads.parts.dynamics import MarkovPrior
from xfads.parts.evidence import Evidence, LocalEvidence
from xfads.scan import scan

START_BINS = 20_000  # at most this many set the first readout


class CausalLikelihoodXfads(CausalModel):
    """It has no encoder to learn. A state of its filter is a mean above the covariance's root."""

    label = "XFADS (c), likelihood encoder"
    keys = DYNAMICS_KEYS - {"dropout"} | {"encoder"}
    kl_ramp = 0.0
    cubic = True

    def __init__(self, config: BuildConfig, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs)
        self.prior = MarkovPrior(config.model, inputs)

    def start_from(self, y: Tensor) -> None:
        self.likelihood.start_from(y[: max(1, START_BINS // y.shape[1])])

    def readout(self) -> Readout:
        likelihood, layer = self.likelihood, self.likelihood.output
        weight = F.pad(layer.weight, (0, self.config.model.latents - likelihood.read))
        return Readout.of(weight, layer.bias, likelihood.expander(), likelihood.quadratic)

    def _beliefs(self, evidence: Evidence, readout: Readout) -> tuple[Filtered, Gaussian]:
        y, seen = evidence.observations()
        filtered = expansion.run_filter(y, seen, readout, self.prior.fixed(), evidence.inputs)
        informed = torch.arange(len(y), device=y.device)[:, None] < evidence.ends
        return filtered, expansion.smooth(filtered, informed.to(y.dtype))

    def terms(self, evidence: Evidence, y: Tensor, weight: Tensor) -> tuple[Tensor, Tensor]:
        """The filter's bound on the values seen, and the smoother's score of the others."""
        readout, seen = self.readout(), evidence.observations()[1]
        filtered, smoothed = self._beliefs(evidence, readout)
        y = y.nan_to_num(self.likelihood.filler)
        bound = self.likelihood.expected_loss(*readout.moments(filtered.belief), y)
        score = self.likelihood.predictive_loss(*readout.moments(smoothed), y)
        return (weight * torch.where(seen > 0, bound, score)).sum(), filtered.kl

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        filtered, (mean, P) = self._beliefs(evidence, self.readout())
        values, vectors = torch.linalg.eigh(P)
        draws = noise(mean, samples, mean.shape[-1]) * values.clamp(min=0).sqrt().unsqueeze(-2)
        z = mean + draws @ vectors.mT
        moments = mean[:, :, 0], P.diagonal(dim1=-2, dim2=-1)
        return Paths(z, filtered.kl, z[-1], lambda: moments, lambda: P)

    def _smooth(self, y: Tensor, inputs: Tensor | None, first: int = 0) -> Estimate:
        readout = self.readout()
        _, belief = self._beliefs(self.standardiser(y, inputs), readout)
        variances = belief.covariance.diagonal(dim1=-2, dim2=-1).clamp(min=0)
        predictions = self.likelihood.predicted(*readout.moments(belief))
        return Estimate(belief.mean[first:, :, 0], variances[first:], predictions[first:])

    def _estimate(self, mean: Tensor, root: Tensor, readout: Readout) -> tuple[Tensor, ...]:
        prediction = self.likelihood.predicted(*readout.row_moments(mean, root))
        return mean, root.square().sum(-2, keepdim=True), prediction

    def recursion(self, trials: int) -> Recursion:
        prior, readout = self.prior.fixed(), self.readout()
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
        prior, readout = self.prior.fixed(), self.readout()

        def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
            ahead, _ = expansion.predict(carry[0], carry[1], prior, current[1])
            belief = ahead.mean, expansion.root_of(ahead.covariance)
            return belief, self._estimate(*belief, readout)

        inputs = self.standardiser.inputs(inputs)
        clock = state.new_zeros(steps, len(state), 1, 1)
        sequences = [clock, None if inputs is None else inputs[:, :, None]]
        parts = scan(step, state.split([1, state.shape[-1]], 1), sequences)
        return Estimate(*(part[:, :, 0] for part in parts))


class LikelihoodXfads(CausalLikelihoodXfads):
    label = "XFADS (n), likelihood encoder"
    causal = False
    stream = Model.stream
