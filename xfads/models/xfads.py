"""XFADS (Dowling, Zhao and Park, 2024), noncausal and causal."""

from collections.abc import Sequence
from typing import Any

from torch import Tensor

from xfads.config import Config
from xfads.inference import beliefs
from xfads.inference.beliefs import Potential
from xfads.inference.filtering import (
    Posterior,
    Solver,
    prefers_dense,
    run_causal_smoother,
    run_filter,
)
from xfads.inference.noise import Noise
from xfads.models.base import Model, Paths
from xfads.models.causal import CausalModel, Recursion
from xfads.models.dynamics import MarkovPrior
from xfads.models.encoders import BackwardEncoder, PotentialHead
from xfads.models.evidence import Evidence, Features, LocalEvidence


class Xfads(Model):
    """One filter over pseudo-observations that already hold the future: α_t + β_{t+1}."""

    def __init__(self, config: Config, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs)
        settings = config.model
        local, backward = settings.rank_local or 0, settings.rank_backward or 0
        self.rank = local + backward
        self.prior = MarkovPrior(settings, inputs)
        self.features = Features(settings, channels)
        self.local = PotentialHead(self.features.width, settings.latents, local)
        self.backward = BackwardEncoder(self.local, settings.hidden, backward)

    def solver(self, samples: int) -> Solver:
        dense = prefers_dense(self.config.model.latents, samples, self.rank)
        return Solver(samples, dense, spread=not self.training)

    def encode(self, evidence: Evidence) -> tuple[Potential, Potential]:
        features = self.features(evidence)
        return self.local(features), self.backward(features, self.local, evidence)

    def posterior(self, evidence: Evidence, solver: Solver, noise: Noise) -> Posterior:
        return run_filter(self.encode(evidence), self.prior.fixed(), solver, evidence.inputs, noise)

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        found = self.posterior(evidence, self.solver(samples), noise)
        return Paths(
            samples=found.samples.transpose(0, 1),
            kl=found.kl.T,
            state=found.samples[:, -1],
            moments=lambda: (found.mean.transpose(0, 1), found.variance().transpose(0, 1)),
            covariance=lambda: found.covariance().transpose(0, 1),
        )


class CausalXfads(Xfads, CausalModel):
    """A filter over α_t alone, whose predictives are then conditioned on β_{t+1} as well."""

    def posterior(self, evidence: Evidence, solver: Solver, noise: Noise) -> Posterior:
        potentials = self.encode(evidence)
        return run_causal_smoother(potentials, self.prior.fixed(), solver, evidence.inputs, noise)

    def recursion(self, trials: int) -> Recursion:
        prior, solver = self.prior.fixed(), self.solver(self.inference_samples)

        def step(carry: Sequence[Tensor], evidence: LocalEvidence, draws: Tensor) -> Any:
            last, begun = carry
            pushed = begun * prior.dynamics(last, evidence.inputs) + (1 - begun) * last
            noise = begun * prior.state_noise + (1 - begun) * prior.initial_variance
            predictive = beliefs.predict(pushed, noise)
            potential = self.local.of_row(self.features(evidence, drop=False))
            if solver.dense:
                mean, variance, samples = beliefs.marginal_dense(predictive, potential, draws)
            else:
                mean, samples, _ = solver.update(predictive, potential, draws)
                variance = beliefs.variance(predictive, potential.factor)
            return (samples, begun * 0 + 1), (mean, variance, samples)

        means, _ = prior.start(trials, solver.samples)
        rank, latents = self.local.shape
        return Recursion(
            step, (means, means.new_zeros(trials, 1, 1)), solver.columns(latents, rank)
        )
