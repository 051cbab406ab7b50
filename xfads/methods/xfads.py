"""XFADS as in the paper (Dowling, Zhao and Park, 2024): low-rank potentials from an encoder."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from torch import Tensor

from xfads.config import Config
from xfads.config.settings import within
from xfads.inference import beliefs
from xfads.inference.filtering import Solver, prefers_dense, run_causal_smoother, run_filter
from xfads.inference.noise import Noise
from xfads.methods.base import Paths
from xfads.methods.causal import CausalModel, Recursion
from xfads.methods.contract import MarkovSettings
from xfads.parts.dynamics import MarkovPrior
from xfads.parts.encoders import BackwardEncoder, PotentialHead
from xfads.parts.evidence import Evidence, Features, LocalEvidence


class Xfads(CausalModel):
    """The paper's XFADS, whose encoder network turns observations into Gaussian potentials.

    The noncausal form filters potentials that already hold the future: α_t + β_{t+1}. The causal
    form filters α_t alone, and then conditions its predictions on β_{t+1} as well.

    Parameters
    ----------
    config, channels, inputs
        As for `Model`. A subclass passes them on, and may add options of its own.
    """

    @dataclass(frozen=True, kw_only=True)
    class Settings(MarkovSettings):
        rank_local: int = within(lambda given: min(given.model.latents, 8), 1, 100_000)
        rank_backward: int = within(lambda given: min(given.model.latents, 4), 0, 100_000)

    label = "XFADS (n)"
    causal, kl_ramp = False, 0.0
    velocity: ClassVar[type | None] = None  # in place of the class that `model.dynamics` names

    def __init__(self, config: Config, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs)
        settings = self.settings
        self.prior = MarkovPrior(settings, inputs, type(self).velocity)
        self.features = Features(settings, channels, settings.dropout)
        self.local = PotentialHead(self.features.width, settings.latents, settings.rank_local)
        self.backward = BackwardEncoder(self.local, settings.hidden, settings.rank_backward)

    def encode(self, evidence: Evidence) -> tuple[beliefs.Potential, beliefs.Potential]:
        """α_t and β_{t+1}."""
        features = self.features(evidence)
        return self.local(features), self.backward(features, self.local, evidence)

    def solver(self, samples: int) -> Solver:
        settings = self.settings
        rank = settings.rank_local + settings.rank_backward
        dense = prefers_dense(settings.latents, samples, rank)
        return Solver(samples, dense, spread=not self.training)

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        run = run_causal_smoother if self.causal else run_filter
        potentials, solver = self.encode(evidence), self.solver(samples)
        found = run(potentials, self.prior.fixed(), solver, evidence.inputs, noise)
        return Paths(
            samples=found.samples.transpose(0, 1),
            kl=found.kl.T,
            state=found.samples[:, -1],
            moments=lambda: (found.mean.transpose(0, 1), found.variance().transpose(0, 1)),
            covariance=lambda: found.covariance().transpose(0, 1),
        )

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
