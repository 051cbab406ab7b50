"""The structured VAE (Johnson et al., 2016): a linear prior and exact Kalman smoothing."""

import torch
from torch import Tensor, nn

from xfads.config import Config
from xfads.inference import kalman
from xfads.inference.beliefs import Potential, identity
from xfads.inference.kalman import Gaussian, LinearPrior
from xfads.inference.noise import Noise
from xfads.models.base import Paths
from xfads.models.causal import CausalModel, Filtered
from xfads.models.dynamics import MarkovPrior
from xfads.models.encoders import PotentialHead
from xfads.models.evidence import Evidence, Features


class StructuredVae(CausalModel):
    """The posterior is the prior times the encoder's local potentials, so the ELBO's KL is exact."""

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
        return LinearPrior(self.transition(), self.prior.state_noise(), initial)

    def encode(self, evidence: Evidence) -> tuple[Potential, Tensor]:
        """The potentials, and the part of each transition that does not depend on the state."""
        drive = self._layer.bias.expand(*evidence.values.shape[:2], -1)
        if evidence.inputs is not None:
            drive = drive + evidence.inputs @ self._layer.weight[:, -self.inputs :].T
        return self.local(self.features(evidence)), drive[:, :, None]

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        prior, (potentials, drive) = self.linear_prior(), self.encode(evidence)
        filtered = kalman.kalman_filter(potentials, prior, drive)
        mean, covariance = smoothed = kalman.kalman_smoother(filtered, prior)
        draws = torch.stack([noise(m, samples, m.shape[-1]) for m in mean.detach()])
        z = _sample(smoothed, draws)
        return Paths(
            samples=z,
            kl=kalman.joint_kl(potentials, filtered, smoothed),
            state=z[-1],
            moments=lambda: (mean[:, :, 0], covariance.diagonal(dim1=-2, dim2=-1)),
            covariance=lambda: covariance,
        )

    def filter_step(self, last: Filtered | None, evidence: Evidence, noise: Noise) -> Filtered:
        (k, Kt), drive = self.encode(evidence)
        predictive = self.linear_prior().predict(None if last is None else last.carry, drive[0])
        mean, covariance, *_ = kalman.condition(predictive, k[0], Kt[0].mT @ Kt[0])
        belief = Gaussian(mean, covariance)
        z = _sample(belief, noise(mean, self.inference_samples, mean.shape[-1]))
        return Filtered(mean[:, 0], covariance.diagonal(dim1=-2, dim2=-1), z, belief)


def _sample(belief: Gaussian, draws: Tensor) -> Tensor:
    root, failed = torch.linalg.cholesky_ex(belief.covariance)
    return belief.mean + draws @ root.masked_fill(failed.bool()[..., None, None], torch.nan).mT
