"""Exact filtering and smoothing of Gaussian potentials under linear dynamics, in O(L³) a step."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from jaxtyping import Float
from torch import Tensor

from xfads.inference.beliefs import Potential, half_log_det
from xfads.scan import scan
from xfads.scan.functions import identity, inverse_root, total


class Gaussian(NamedTuple):
    mean: Float[Tensor, "*batch 1 latents"]
    covariance: Float[Tensor, "*batch latents latents"]

    def sample(self, draws: Float[Tensor, "*batch samples latents"]) -> Tensor:
        # With U the inverse of the Cholesky factor, U P is that factor's transpose.
        return self.mean + draws @ inverse_root(self.covariance) @ self.covariance


class LinearPrior(NamedTuple):
    """z₀ ~ initial;  z_{t+1} ~ N(A z_t + drive_t, diag(state_noise)). `transition` is Aᵀ."""

    transition: Float[Tensor, "latents latents"]
    state_noise: Float[Tensor, " latents"]
    initial: Gaussian

    def start(self, trials: int) -> Gaussian:
        return Gaussian(*(part.expand(trials, -1, -1) for part in self.initial))

    def predict(self, belief: Gaussian, drive: Tensor) -> Gaussian:
        At = self.transition
        covariance = (belief.covariance @ At).mT @ At + identity(At) * self.state_noise
        return Gaussian(belief.mean @ At + drive, covariance)


def condition(prior: Gaussian, potential: Potential) -> tuple[Gaussian, Tensor, Tensor]:
    """The product with a potential, the prior's precision, and ½ log(|P̄| / |P|)."""
    k, Kt = potential
    U_bar = inverse_root(prior.covariance)
    precision = U_bar.mT @ U_bar
    U = inverse_root(precision + Kt.mT @ Kt)
    P = U.mT @ U
    mean = prior.mean + (k - prior.mean @ Kt.mT @ Kt) @ P
    return Gaussian(mean, P), precision, half_log_det(U) + half_log_det(U_bar)


def kalman_smoother(
    potentials: Potential,
    prior: LinearPrior,
    drive: Float[Tensor, "time trials 1 latents"],
    draws: Float[Tensor, "time trials samples latents"],
) -> tuple[Gaussian, Tensor, Float[Tensor, "time trials"]]:
    """The smoothed marginals, samples of each, and terms that add up to KL(q(z_1:T) ‖ p(z_1:T))."""
    At = prior.transition

    def forward(carry: Sequence[Tensor], current: Sequence[Tensor]) -> Any:
        belief, precision, half_log_ratio = condition(Gaussian(*carry), Potential(*current[:2]))
        return prior.predict(belief, current[2]), (*belief, carry[0], precision, half_log_ratio)

    def backward(carry: Sequence[Tensor], current: Sequence[Tensor]) -> Any:
        # Rauch–Tung–Striebel in Joseph's form, whose covariances stay positive under rounding.
        later_step, later_covariance, later_precision = carry
        k, Kt, drawn, m, P, m_bar, precision, half_log_ratio = current
        gain = P @ At @ later_precision
        keep = identity(At) - gain @ At.mT
        through = later_covariance + identity(At) * prior.state_noise
        smoothed = Gaussian(m + later_step @ gain.mT, keep @ P @ keep.mT + gain @ through @ gain.mT)
        # E_q[log potential] − log normaliser, both centred on m̄, where their large part cancels.
        g, step = k - m_bar @ Kt.mT @ Kt, smoothed.mean - m_bar
        curvature = total((step @ Kt.mT).square()) + total((Kt @ smoothed.covariance) * Kt)
        kl = total(g * (step - (m - m_bar) / 2)) - curvature / 2 + half_log_ratio
        return (step, smoothed.covariance, precision), (*smoothed, smoothed.sample(drawn), kl)

    start = prior.start(drive.shape[1])
    filtered = scan(forward, start, [*potentials, drive])
    # A precision of zero after the last bin makes its gain zero.
    nothing = [part.new_zeros(part.shape) for part in (*start, start.covariance)]
    outputs = scan(backward, nothing, [part.flip(0) for part in (*potentials, draws, *filtered)])
    mean, covariance, samples, kl = (part.flip(0) for part in outputs)
    return Gaussian(mean, covariance), samples, kl[..., 0, 0]
