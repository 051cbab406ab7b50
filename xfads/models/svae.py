"""The structured VAE (Johnson et al., 2016): a linear prior and exact Kalman smoothing."""

import torch
from torch import Tensor, nn

from xfads.config import Config
from xfads.inference.beliefs import identity
from xfads.inference.kalman import Gaussian, LinearPrior, condition, kalman_smoother
from xfads.inference.noise import Noise
from xfads.models.base import Paths
from xfads.models.causal import CausalModel, Filtered
from xfads.models.dynamics import MarkovPrior
from xfads.models.encoders import PotentialHead
from xfads.models.evidence import Evidence, Features, LocalEvidence


class StructuredVae(CausalModel):
    """The posterior is the prior times the encoder's local potentials, so the KL is exact."""

    def __init__(self, config: Config, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs)
        settings = config.model
        self.prior = MarkovPrior(settings, inputs, kind="linear")
        self.features = Features(settings, channels)
        self.local = PotentialHead(self.features.width, settings.latents, settings.rank_local or 0)

    @property
    def _layer(self) -> nn.Linear:
        assert isinstance(self.prior.velocity, nn.Linear)
        return self.prior.velocity

    def transition(self) -> Tensor:
        change = self._layer.weight[:, : self.config.model.latents]
        return change + identity(change)

    @torch.no_grad()
    def constrain(self) -> None:
        """Clip the transition's singular values, so that forecasts cannot blow up."""
        U, values, Vt = torch.linalg.svd(self.transition())
        clipped = (U * values.clamp(max=self.config.model.max_singular_value)) @ Vt
        self._layer.weight[:, : len(U)] = clipped - identity(U)

    def linear_prior(self) -> LinearPrior:
        initial = Gaussian(self.prior.initial_mean[None], torch.diag(self.prior.initial_variance()))
        return LinearPrior(self.transition().T, self.prior.state_noise(), initial)

    def drive(self, evidence: LocalEvidence) -> Tensor:
        """The part of the step into each bin that does not depend on the state."""
        drive = self._layer.bias.expand(*evidence.values.shape[:-1], -1)
        if evidence.inputs is not None:
            drive = drive + evidence.inputs @ self._layer.weight[:, -self.inputs :].T
        return drive.unsqueeze(-2)

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        potentials, drive = self.local(self.features(evidence)), self.drive(evidence).roll(-1, 0)
        draws = noise(drive, samples, drive.shape[-1])
        (mean, covariance), z, kl = kalman_smoother(potentials, self.linear_prior(), drive, draws)
        return Paths(
            samples=z,
            kl=kl,
            state=z[-1],
            moments=lambda: (mean[:, :, 0], covariance.diagonal(dim1=-2, dim2=-1)),
            covariance=lambda: covariance,
        )

    def filter_step(self, last: Filtered | None, evidence: LocalEvidence, noise: Noise) -> Filtered:
        prior, drive = self.linear_prior(), self.drive(evidence)
        before = prior.start(len(drive)) if last is None else prior.predict(last.carry, drive)
        belief, *_ = condition(before, self.local(self.features(evidence, drop=False)))
        z = belief.sample(noise(drive[None], self.inference_samples, drive.shape[-1])[0])
        return Filtered(belief.mean[:, 0], belief.covariance.diagonal(dim1=-2, dim2=-1), z, belief)
