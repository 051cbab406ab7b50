"""XFADS (Dowling, Zhao and Park, 2024)."""

from typing import ClassVar

from xfads.config import BuildConfig
from xfads.inference.beliefs import Potential
from xfads.inference.filtering import Posterior, Solver, prefers_dense, run_filter
from xfads.inference.noise import Noise
from xfads.methods.base import DYNAMICS_KEYS, Model, Paths
from xfads.methods.xfads_likelihood import LikelihoodXfads
from xfads.parts.dynamics import MarkovPrior
from xfads.parts.encoders import BackwardEncoder, PotentialHead
from xfads.parts.evidence import Evidence, Features


class Xfads(Model):
    """One filter over pseudo-observations that already hold the future: α_t + β_{t+1}."""

    label = "XFADS (n)"
    keys = DYNAMICS_KEYS | {"encoder", "rank_local", "rank_backward"}
    kl_ramp = 0.0
    without_encoder: ClassVar[type[Model]] = LikelihoodXfads

    def __init__(self, config: BuildConfig, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs)
        settings = config.model
        local, backward = settings.rank_local, settings.rank_backward
        self.rank = local + backward
        self.prior = MarkovPrior(settings, inputs)
        self.features = Features(settings, channels, settings.dropout)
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
