"""Gaussian beliefs, and the two ways of conditioning one on a potential.

Vectors are rows and scalars are 1 × 1, so every value is (batch, rows, columns), as `scan`
requires. In the equations, D holds the deviations as rows, so that P̄ = DᵀD + Q.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import torch
from jaxtyping import Float
from torch import Tensor

from xfads.scan.functions import diagonal_row, identity, inverse_root, total


class Predictive(NamedTuple):
    """N(mean, deviations' deviations + diag(noise)), never formed densely unless asked."""

    mean: Float[Tensor, "batch 1 latents"]
    deviations: Float[Tensor, "batch samples latents"]
    noise: Float[Tensor, "batch 1 latents"]

    def times(self, rows: Float[Tensor, "batch n latents"]) -> Float[Tensor, "batch n latents"]:
        """rows P̄, in time linear in the number of latents."""
        return (rows @ self.deviations.mT) @ self.deviations + rows * self.noise

    def covariance(self) -> Float[Tensor, "batch latents latents"]:
        return self.deviations.mT @ self.deviations + identity(self.mean) * self.noise


class Potential(NamedTuple):
    """exp(kᵀz − ½‖Kᵀz‖²). `shift` is k as a row, and `factor` is Kᵀ."""

    shift: Float[Tensor, "*batch 1 latents"]
    factor: Float[Tensor, "*batch rank latents"]

    def plus(self, other: "Potential") -> "Potential":
        """The product of two potentials: their natural parameters add."""
        return Potential(self.shift + other.shift, torch.cat([self.factor, other.factor], -2))


class Update(NamedTuple):
    """A predictive conditioned on a potential."""

    mean: Float[Tensor, "batch 1 latents"]
    samples: Float[Tensor, "batch samples latents"]
    kl: Float[Tensor, "batch 1 1"]  # to that predictive


def predict(pushed: Float[Tensor, "batch samples latents"], noise: Tensor) -> Predictive:
    """Match the moments of particles that have been pushed through the dynamics."""
    mean = pushed.mean(-2, keepdim=True)
    return Predictive(mean, (pushed - mean) / math.sqrt(pushed.shape[-2]), noise)


def half_log_det(root: Float[Tensor, "*batch n n"]) -> Float[Tensor, "*batch 1 1"]:
    """½ log|A|, given U = inverse_root(A)."""
    return -diagonal_row(root).log().sum(-1, keepdim=True)


def _low_rank_roots(prior: Predictive, factor: Tensor) -> tuple[Tensor, Tensor]:
    """KᵀP̄, and U with UᵀU = (I + KᵀP̄K)⁻¹."""
    KP = prior.times(factor)
    C = KP @ factor.mT
    return KP, inverse_root(C + identity(C))


def update_low_rank(prior: Predictive, potential: Potential, draws: Tensor) -> Update:
    """Condition with one r × r factorisation. `draws` has S + L + r columns.

    With C = I + KᵀP̄K and g = k − KKᵀm̄:  u = g − K C⁻¹KᵀP̄g,  m = m̄ + P̄u,  and
    KL = ½[uᵀ(m − m̄) + tr C⁻¹ − r + log|C|].
    """
    (k, Kt), D = potential, prior.deviations
    (S, L), r = D.shape[-2:], Kt.shape[-2]
    KP, U = _low_rank_roots(prior, Kt)
    C_inverse = U.mT @ U

    g = k - (prior.mean @ Kt.mT) @ Kt
    u = g - (g @ KP.mT) @ C_inverse @ Kt
    step = prior.times(u)
    kl = (total(u * step) + total(U.square()) - r) / 2 + half_log_det(U)

    # z = m + z̄ − P̄K C⁻¹(Kᵀz̄ + w). The paper prints this without P̄.
    mixing, own, w = draws.split([S, L, r], -1)
    z_bar = mixing @ D + own * prior.noise.sqrt()
    mean = prior.mean + step
    return Update(mean, mean + z_bar - (z_bar @ Kt.mT + w) @ C_inverse @ KP, kl)


def _dense_roots(prior: Predictive, factor: Tensor) -> tuple[Tensor, Tensor]:
    """Ū and U, with ŪᵀŪ = P̄⁻¹ and UᵀU = P."""
    U_bar = inverse_root(prior.covariance())
    return U_bar, inverse_root(U_bar.mT @ U_bar + factor.mT @ factor)


def update_dense(prior: Predictive, potential: Potential, draws: Tensor) -> Update:
    """The same update through L × L precisions: cheaper for small L. `draws` has L columns."""
    k, Kt = potential
    U_bar, U = _dense_roots(prior, Kt)
    step = (k - prior.mean @ Kt.mT @ Kt) @ U.mT @ U
    spread = total((step @ U_bar.mT).square()) + total((U @ U_bar.mT).square()) - U.shape[-1]
    mean = prior.mean + step
    return Update(mean, mean + draws @ U, spread / 2 + half_log_det(U) + half_log_det(U_bar))


def marginal_dense(prior: Predictive, potential: Potential, draws: Tensor) -> tuple[Tensor, ...]:
    """The mean, the variances and samples of the belief that `update_dense` gives.

    With P̄ = RRᵀ and B = KᵀR:  P = R (I + BᵀB)⁻¹ Rᵀ = UᵀU. Another root of P would draw other
    samples, and so change what stored models infer.
    """
    (k, Kt), P_bar = potential, prior.covariance()
    Rt = inverse_root(P_bar) @ P_bar
    Bt = Rt @ Kt.mT
    U = inverse_root(Bt @ Bt.mT + identity(Rt)) @ Rt
    mean = prior.mean + (k - prior.mean @ Kt.mT @ Kt) @ U.mT @ U
    return mean, U.square().sum(-2, keepdim=True), mean + draws @ U


def shrinkage(prior: Predictive, factor: Tensor) -> tuple[Tensor, Tensor]:
    """W with P = P̄ − WᵀW after conditioning on `factor`, and ½ log(|P̄| / |P|)."""
    KP, U = _low_rank_roots(prior, factor)
    return U @ KP, half_log_det(U)


def variance(prior: Predictive, factor: Tensor) -> Float[Tensor, "batch 1 latents"]:
    """The diagonal of the conditioned covariance, in time linear in the number of latents."""
    W, _ = shrinkage(prior, factor)
    spread, shrunk = (rows.square().sum(-2, keepdim=True) for rows in (prior.deviations, W))
    return (prior.noise + spread - shrunk).clamp(0, math.inf)


def covariance(prior: Predictive, factor: Tensor) -> Float[Tensor, "batch latents latents"]:
    W, _ = shrinkage(prior, factor)
    return prior.covariance() - W.mT @ W


def divergence_low_rank(
    prior: Predictive, factor: Tensor, mean: Tensor, other: Predictive
) -> Float[Tensor, "batch 1 1"]:
    """KL from `prior` conditioned on `factor` (with mean `mean`) to a different predictive.

    After scaling by Q^-½, `other` has the precision I − YᵀY, by Woodbury's identity.
    """
    scale = prior.noise.sqrt()
    W, half_log_ratio = shrinkage(prior, factor)
    D, D_other = prior.deviations / scale, other.deviations / scale
    gram, gram_other = D @ D.mT, D_other @ D_other.mT
    U = inverse_root(gram_other + identity(gram))
    Y = U @ D_other

    def norm(rows: Tensor) -> Tensor:
        return total(rows.square()) - total((rows @ Y.mT).square())

    trace = norm(D) - norm(W / scale) + total(U.square()) - D.shape[-2]
    own_half_log_det = half_log_det(inverse_root(gram + identity(gram)))
    half_log_dets = half_log_det(U) - own_half_log_det + half_log_ratio
    return (trace + norm((mean - other.mean) / scale)) / 2 + half_log_dets


def divergence_dense(
    prior: Predictive, factor: Tensor, mean: Tensor, other: Predictive
) -> Float[Tensor, "batch 1 1"]:
    """The same divergence through L × L matrices."""
    _, U = _dense_roots(prior, factor)
    V = inverse_root(other.covariance())
    spread = total(((mean - other.mean) @ V.mT).square()) + total((U @ V.mT).square())
    return (spread - U.shape[-1]) / 2 + half_log_det(U) + half_log_det(V)


def diagonal_kl(mean: Tensor, var: Tensor, prior_mean: Tensor, prior_var: Tensor) -> Tensor:
    """Work out the KL divergence of one Gaussian from another, both with diagonal covariances.

    Parameters
    ----------
    mean, var : Tensor of shape (..., latents)
        The posterior's means and variances.
    prior_mean, prior_var : Tensor of shape (..., latents)
        The prior's.

    Returns
    -------
    Tensor of shape (..., 1)
        In nats.
    """
    ratio = var / prior_var
    return ((mean - prior_mean).square() / prior_var + ratio - ratio.log() - 1).sum(
        -1, keepdim=True
    ) / 2


def depart(
    mean: Tensor, variance: Tensor, departure: Sequence[Tensor], draws: Tensor
) -> tuple[Tensor, Float[Tensor, "batch 1 1"]]:
    """Sample N(mean + σ shift, σ² exp(log_ratio)), and give its KL to N(mean, σ² = variance).

    `departure` is (shift, log_ratio). Each row is one path, and the KL is averaged over them.
    """
    shift, log_ratio = departure
    spread = (log_ratio / 2).exp()
    kl = (shift.square() + spread.square() - log_ratio - 1).mean(-2, keepdim=True)
    return mean + variance.sqrt() * (shift + spread * draws), total(kl) / 2
