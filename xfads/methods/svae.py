"""The structured VAE (Johnson et al., 2016): a linear prior and exact Kalman smoothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor, nn

from xfads.config import Config
from xfads.config.settings import within
from xfads.inference.filtering import next_inputs
from xfads.inference.kalman import Gaussian, LinearPrior, condition, kalman_smoother
from xfads.inference.noise import Noise
from xfads.methods.base import DYNAMICS_KEYS, MARKOV_KEYS, Paths
from xfads.methods.causal import CausalModel, Recursion
from xfads.methods.contract import MarkovSettings
from xfads.parts.dynamics import LinearVelocity, MarkovPrior
from xfads.parts.encoders import PotentialHead
from xfads.parts.evidence import Evidence, Features, LocalEvidence
from xfads.parts.networks import clip_singular_values
from xfads.scan.functions import diagonal_row, identity


class StructuredVae(CausalModel):
    """The posterior is the prior times the encoder's local potentials, so the KL is exact."""

    @dataclass(frozen=True, kw_only=True)
    class Settings(MarkovSettings):
        # It is cubic at any rank, so it has no reason to give up full rank.
        rank_local: int = within(lambda given: given.model.latents, 1, 100_000)
        max_singular_value: float = within(1.0, 0, strict="low")

    label = "SVAE"
    keys = MARKOV_KEYS | Settings.names() - DYNAMICS_KEYS
    samples_interact, cubic = False, True

    def __init__(self, config: Config, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs)
        settings = self.settings
        self.prior = MarkovPrior(settings, inputs, LinearVelocity)
        self.features = Features(settings, channels, settings.dropout)
        self.local = PotentialHead(self.features.width, settings.latents, settings.rank_local)

    @property
    def _layer(self) -> nn.Linear:
        assert isinstance(self.prior.velocity, nn.Linear)
        return self.prior.velocity

    def transition(self) -> Tensor:
        change = self._layer.weight[:, : self.settings.latents]
        return change + identity(change)

    @torch.no_grad()
    def constrain(self) -> None:
        """Clip the transition's singular values, so that forecasts cannot blow up."""
        clipped = clip_singular_values(self.transition(), self.settings.max_singular_value)
        self._layer.weight[:, : len(clipped)] = clipped - identity(clipped)

    def linear_prior(self) -> LinearPrior:
        initial = Gaussian(self.prior.initial_mean[None], torch.diag(self.prior.initial_variance()))
        return LinearPrior(self.transition().T, self.prior.state_noise(), initial)

    def drive(self, inputs: Tensor | None) -> Tensor:
        """The part of a step that does not depend on the state."""
        if inputs is None:
            return self._layer.bias
        return inputs @ self._layer.weight[:, -self.inputs :].T + self._layer.bias

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        potentials = self.local(self.features(evidence))
        drive = self.drive(next_inputs(evidence.inputs)).expand(potentials.shift.shape)
        draws = noise(drive, samples, drive.shape[-1])
        (mean, covariance), z, kl = kalman_smoother(potentials, self.linear_prior(), drive, draws)
        return Paths(
            samples=z,
            kl=kl,
            state=z[-1],
            moments=lambda: (mean[:, :, 0], covariance.diagonal(dim1=-2, dim2=-1)),
            covariance=lambda: covariance,
        )

    def recursion(self, trials: int) -> Recursion:
        prior = self.linear_prior()

        def step(carry: Sequence[Tensor], evidence: LocalEvidence, draws: Tensor) -> Any:
            *last, begun = carry
            moved = prior.predict(Gaussian(*last), self.drive(evidence.inputs))
            pairs = zip(moved, last, strict=True)
            before = Gaussian(*(begun * new + (1 - begun) * old for new, old in pairs))
            belief, *_ = condition(before, self.local.of_row(self.features(evidence, drop=False)))
            moments = belief.mean, diagonal_row(belief.covariance)
            return (*belief, begun * 0 + 1), (*moments, belief.sample(draws))

        start = prior.start(trials)
        return Recursion(step, (*start, start.mean.new_zeros(trials, 1, 1)), start.mean.shape[-1])
