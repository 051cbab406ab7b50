"""Exact filtering and smoothing of Gaussian potentials under linear dynamics, in O(L³) a step."""

from typing import NamedTuple

import torch
from jaxtyping import Float
from torch import Tensor

from xfads.inference.beliefs import Potential, half_log_det, inverse_root, total


class Gaussian(NamedTuple):
    mean: Float[Tensor, "*batch 1 latents"]
    covariance: Float[Tensor, "*batch latents latents"]


class LinearPrior(NamedTuple):
    """z₀ ~ initial;  z_t ~ N(transition z_{t−1} + drive_t, diag(state_noise))."""

    transition: Float[Tensor, "latents latents"]
    state_noise: Float[Tensor, " latents"]
    initial: Gaussian

    def predict(self, belief: Gaussian | None, drive: Tensor) -> Gaussian:
        """The next state. No belief means the first bin, which the drive does not reach."""
        if belief is None:
            return Gaussian(*(part.expand(len(drive), -1, -1) for part in self.initial))
        At = self.transition.T
        covariance = (belief.covariance @ At).mT @ At + torch.diag(self.state_noise)
        return Gaussian(belief.mean @ At + drive, covariance)


class Conditioned(NamedTuple):
    """One step of the filter, with what the smoother and the ELBO need from it."""

    mean: Tensor
    covariance: Tensor
    prior_mean: Tensor
    prior_precision: Tensor
    half_log_ratio: Tensor  # ½ log(|P̄| / |P|)


def condition(prior: Gaussian, shift: Tensor, precision: Tensor) -> Conditioned:
    """Multiply by exp(shift z − ½ zᵀ precision z)."""
    U_bar = inverse_root(prior.covariance)
    prior_precision = U_bar.mT @ U_bar
    U = inverse_root(prior_precision + precision)
    P = U.mT @ U
    mean = prior.mean + (shift - prior.mean @ precision) @ P
    return Conditioned(mean, P, prior.mean, prior_precision, half_log_det(U * U_bar))


def kalman_filter(
    potentials: Potential, prior: LinearPrior, drive: Float[Tensor, "time trials 1 latents"]
) -> Conditioned:
    """The filtering distributions, stacked over time."""
    precisions = potentials.factor.mT @ potentials.factor
    belief, steps = None, []
    for shift, J, b in zip(potentials.shift, precisions, drive, strict=True):
        steps.append(condition(prior.predict(belief, b), shift, J))
        belief = Gaussian(steps[-1].mean, steps[-1].covariance)
    return Conditioned(*map(torch.stack, zip(*steps, strict=True)))


def kalman_smoother(filtered: Conditioned, prior: LinearPrior) -> Gaussian:
    """Rauch–Tung–Striebel, in Joseph's form, whose covariances stay positive under rounding."""
    A, P = prior.transition, filtered.covariance[:-1]
    gain = P @ A.T @ filtered.prior_precision[1:]
    keep = torch.eye(len(A), dtype=A.dtype, device=A.device) - gain @ A
    residual = keep @ P @ keep.mT + (gain * prior.state_noise) @ gain.mT
    offset = filtered.mean[:-1] - filtered.prior_mean[1:] @ gain.mT
    smoothed = [Gaussian(filtered.mean[-1], filtered.covariance[-1])]
    for G, b, R in reversed(list(zip(gain, offset, residual, strict=True))):
        mean, covariance = smoothed[-1]
        smoothed.append(Gaussian(b.baddbmm(mean, G.mT), R.baddbmm(G.bmm(covariance), G.mT)))
    return Gaussian(*(torch.stack(part[::-1]) for part in zip(*smoothed, strict=True)))


def joint_kl(
    potentials: Potential, filtered: Conditioned, smoothed: Gaussian
) -> Float[Tensor, "time trials"]:
    """Terms that add up to KL(q(z_1:T) ‖ p(z_1:T)) = Σ E_q[log potential_t] − log normaliser_t.

    Both parts are centred on the predictive mean, where their large common term cancels exactly.
    """
    k, Kt = potentials
    g = k - filtered.prior_mean @ Kt.mT @ Kt
    ahead = smoothed.mean - filtered.prior_mean
    curvature = total((ahead @ Kt.mT).square()) + total((Kt @ smoothed.covariance) * Kt)
    normaliser = total(g * (filtered.mean - filtered.prior_mean)) / 2 - filtered.half_log_ratio
    return total(g * ahead) - curvature / 2 - normaliser
