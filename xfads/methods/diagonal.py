"""XFADS with diagonal covariances: the comparison that the low-rank structure has to beat."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor

from xfads.config import BuildConfig
from xfads.inference.beliefs import diagonal_kl
from xfads.inference.filtering import next_inputs
from xfads.inference.noise import Noise
from xfads.methods.base import DYNAMICS_KEYS, Model, Paths
from xfads.parts.dynamics import MarkovPrior
from xfads.parts.encoders import BackwardEncoder, PotentialHead
from xfads.parts.evidence import Evidence, Features
from xfads.scan import scan


class DiagonalXfads(Model):
    """The noncausal filter, with diagonal potentials and only the predictive's variances kept."""

    label = "XFADS (diagonal)"
    keys = DYNAMICS_KEYS
    kl_ramp = 0.0

    def __init__(self, config: BuildConfig, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs)
        settings = config.model
        self.prior = MarkovPrior(settings, inputs)
        self.features = Features(settings, channels, settings.dropout)
        # Each head's single row is the square root of a diagonal precision.
        self.local = PotentialHead(self.features.width, settings.latents, 1)
        self.backward = BackwardEncoder(self.local, settings.hidden, 1)

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        features = self.features(evidence)
        k, roots = self.local(features).plus(self.backward(features, self.local, evidence))
        precisions = roots.square().sum(-2, keepdim=True)
        prior = self.prior.fixed()

        def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
            (pushed, q), (k_t, J, drawn, u) = carry, current
            m_bar = pushed.mean(-2, keepdim=True)
            p_bar = (pushed - m_bar).square().mean(-2, keepdim=True) + q
            p = p_bar / (1 + p_bar * J)
            m = m_bar + p * (k_t - J * m_bar)
            z = m + p.sqrt() * drawn
            return (prior.dynamics(z, u), prior.state_noise), (z, m, p, m_bar, p_bar)

        sequences = [k, precisions, noise(k, samples, k.shape[-1]), next_inputs(evidence.inputs)]
        z, mean, variance, *predictive = scan(step, prior.start(k.shape[1], samples), sequences)
        return Paths(
            samples=z,
            kl=diagonal_kl(mean, variance, *predictive)[..., 0, 0],
            state=z[-1],
            moments=lambda: (mean[:, :, 0], variance[:, :, 0]),
            covariance=lambda: torch.diag_embed(variance[:, :, 0]),
        )
