"""XFADS in its causal form, which can stream."""

from collections.abc import Sequence
from typing import Any

from torch import Tensor

from xfads.inference import beliefs
from xfads.inference.filtering import (
    Posterior,
    Solver,
    run_causal_smoother,
)
from xfads.inference.noise import Noise
from xfads.methods.causal import CausalModel, Recursion
from xfads.methods.xfads import Xfads
from xfads.methods.xfads_likelihood import CausalLikelihoodXfads
from xfads.parts.evidence import Evidence, LocalEvidence


class CausalXfads(Xfads, CausalModel):
    """A filter over α_t alone, whose predictives are then conditioned on β_{t+1} as well."""

    label = "XFADS (c)"
    without_encoder = CausalLikelihoodXfads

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
