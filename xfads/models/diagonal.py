"""XFADS with diagonal covariances: the comparison that the low-rank structure has to beat."""

import torch
from torch import Tensor

from xfads.config import Config
from xfads.inference.beliefs import diagonal_kl
from xfads.inference.filtering import each_step
from xfads.inference.noise import Noise
from xfads.models.base import Model, Paths
from xfads.models.dynamics import MarkovPrior
from xfads.models.encoders import BackwardEncoder, PotentialHead
from xfads.models.evidence import Evidence, Features


class DiagonalXfads(Model):
    """The noncausal filter, with diagonal potentials and only the predictive's variances kept."""

    def __init__(self, config: Config, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs)
        settings = config.model
        self.prior = MarkovPrior(settings, inputs)
        self.features = Features(settings, channels)
        # Each head's single row is the square root of a diagonal precision.
        self.local = PotentialHead(self.features.width, settings.latents, 1)
        self.backward = BackwardEncoder(self.local, settings.hidden, 1)

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        features = self.features(evidence)
        k, roots = self.local(features).plus(self.backward(features, self.local, evidence))
        precisions = roots.square().sum(-2, keepdim=True)
        prior, z, steps = self.prior.fixed(), None, []
        for k_t, J, u in zip(k, precisions, each_step(evidence.inputs, len(k)), strict=True):
            pushed, q = prior.push(z, u, len(k_t), samples)
            m_bar = pushed.mean(1, keepdim=True)
            p_bar = (pushed - m_bar).square().mean(1, keepdim=True) + q
            p = p_bar / (1 + p_bar * J)
            m = m_bar + p * (k_t - J * m_bar)
            z = m + p.sqrt() * noise(m, samples, m.shape[-1])
            steps.append((z, m, p, m_bar, p_bar))
        paths, *moments = map(torch.stack, zip(*steps, strict=True))
        mean, variance, prior_mean, prior_variance = (part.squeeze(2) for part in moments)
        return Paths(
            samples=paths,
            kl=diagonal_kl(mean, variance, prior_mean, prior_variance),
            state=paths[-1],
            moments=lambda: (mean, variance),
            covariance=lambda: torch.diag_embed(variance),
        )
