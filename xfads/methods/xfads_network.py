"""The paper's potentials, of low rank, from a local encoder and a backward one."""

from collections.abc import Sequence
from typing import Any

from torch import Tensor

from xfads.inference import beliefs
from xfads.inference.filtering import Solver, prefers_dense, run_causal_smoother, run_filter
from xfads.inference.noise import Noise
from xfads.methods.base import Paths
from xfads.methods.potentials import Potentials
from xfads.methods.stream import Recursion
from xfads.parts.evidence import Evidence, LocalEvidence


class NetworkPotentials(Potentials):
    """The noncausal form filters pseudo-observations that already hold the future: α_t + β_{t+1}.

    The causal form filters α_t alone, and then conditions its predictives on β_{t+1} as well.
    """

    model: Any  # an Xfads, with its encoders

    def solver(self, samples: int) -> Solver:
        settings = self.model.config.model
        rank = settings.rank_local + settings.rank_backward
        dense = prefers_dense(settings.latents, samples, rank)
        return Solver(samples, dense, spread=not self.model.training)

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        model = self.model
        run = run_causal_smoother if model.causal else run_filter
        potentials, solver = model.encode(evidence), self.solver(samples)
        found = run(potentials, model.prior.fixed(), solver, evidence.inputs, noise)
        return Paths(
            samples=found.samples.transpose(0, 1),
            kl=found.kl.T,
            state=found.samples[:, -1],
            moments=lambda: (found.mean.transpose(0, 1), found.variance().transpose(0, 1)),
            covariance=lambda: found.covariance().transpose(0, 1),
        )

    def recursion(self, trials: int) -> Recursion:
        model = self.model
        prior, solver = model.prior.fixed(), self.solver(model.inference_samples)

        def step(carry: Sequence[Tensor], evidence: LocalEvidence, draws: Tensor) -> Any:
            last, begun = carry
            pushed = begun * prior.dynamics(last, evidence.inputs) + (1 - begun) * last
            noise = begun * prior.state_noise + (1 - begun) * prior.initial_variance
            predictive = beliefs.predict(pushed, noise)
            potential = model.local.of_row(model.features(evidence, drop=False))
            if solver.dense:
                mean, variance, samples = beliefs.marginal_dense(predictive, potential, draws)
            else:
                mean, samples, _ = solver.update(predictive, potential, draws)
                variance = beliefs.variance(predictive, potential.factor)
            return (samples, begun * 0 + 1), (mean, variance, samples)

        means, _ = prior.start(trials, solver.samples)
        rank, latents = model.local.shape
        return Recursion(
            step, (means, means.new_zeros(trials, 1, 1)), solver.columns(latents, rank)
        )
