"""XFADS with diagonal covariances: the comparison that the low-rank structure has to beat."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

import torch
from torch import Tensor
from torch.distributions import LowRankMultivariateNormal, kl_divergence

from xfads.config import Config
from xfads.inference.beliefs import Predictive, diagonal_kl
from xfads.inference.filtering import next_inputs
from xfads.inference.noise import Noise
from xfads.methods.base import Model, Paths
from xfads.methods.contract import MarkovSettings
from xfads.methods.forms import OURS, is_papers
from xfads.parts.dynamics import MarkovPrior
from xfads.parts.encoders import BackwardEncoder, PotentialHead
from xfads.parts.evidence import Evidence, Features
from xfads.scan import scan


class DiagonalXfads(Model):
    """The noncausal filter, with diagonal potentials and only the predictive's variances kept.

    Our KL is to that diagonal predictive. The paper's is to the whole one, and so also pays for
    the correlations that the belief leaves out.
    """

    label = "XFADS (diagonal)"
    Settings: ClassVar[type[MarkovSettings]] = MarkovSettings
    kl_ramp = 0.0
    papers_label = "XFADS (diagonal, dense KL)"

    def __init__(self, config: Config, channels: int, inputs: int, form: str = OURS) -> None:
        super().__init__(config, channels, inputs)
        settings, self.dense_kl = self.settings, is_papers(form)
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
            spread = pushed - m_bar if self.dense_kl else p_bar
            return (prior.dynamics(z, u), prior.state_noise), (z, m, p, m_bar, spread)

        sequences = [k, precisions, noise(k, samples, k.shape[-1]), next_inputs(evidence.inputs)]
        z, mean, variance, centre, spread = scan(step, prior.start(k.shape[1], samples), sequences)
        if self.dense_kl:
            first, later = prior.initial_variance, prior.state_noise
            own = torch.cat([first.expand_as(mean[:1]), later.expand_as(mean[1:])])
            kl = _kl_to_dense(mean, variance, Predictive(centre, spread / math.sqrt(samples), own))
        else:
            kl = diagonal_kl(mean, variance, centre, spread)[..., 0, 0]
        return Paths(
            samples=z,
            kl=kl,
            state=z[-1],
            moments=lambda: (mean[:, :, 0], variance[:, :, 0]),
            covariance=lambda: torch.diag_embed(variance[:, :, 0]),
        )


def _kl_to_dense(mean: Tensor, variance: Tensor, other: Predictive) -> Tensor:
    """From a diagonal Gaussian, in time linear in the number of latents."""

    def gaussian(mean: Tensor, rows: Tensor, diagonal: Tensor) -> LowRankMultivariateNormal:
        return LowRankMultivariateNormal(mean[..., 0, :], rows.mT, diagonal[..., 0, :], False)

    return kl_divergence(gaussian(mean, torch.zeros_like(mean), variance), gaussian(*other))
