"""The variational filter of XFADS and its causal form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import torch
from jaxtyping import Float
from torch import Tensor

from xfads.inference import beliefs
from xfads.inference.beliefs import Potential, Predictive, Update, predict
from xfads.inference.noise import Noise, fresh_noise
from xfads.scan import Scan, plain_scan, scan
from xfads.support.errors import InputError


class Prior(NamedTuple):
    """z₀ ~ N(initial_mean, diag(initial_variance)); z_t ~ N(f(z_{t−1}, u_t), diag(state_noise))."""

    dynamics: Callable[[Tensor, Tensor | None], Tensor]
    state_noise: Float[Tensor, " latents"]
    initial_mean: Float[Tensor, " latents"]
    initial_variance: Float[Tensor, " latents"]

    def start(self, trials: int, samples: int) -> tuple[Tensor, Tensor]:
        """The first bin's prior in the form of every later one: particles, and a variance."""
        means = self.initial_mean.expand(trials, samples, -1)
        return means, self.initial_variance.expand(trials, 1, -1)


def next_inputs(inputs: Float[Tensor, "time trials U"] | None) -> Tensor | None:
    """For each bin, the input that drives the step out of it. The last one's is never used."""
    return None if inputs is None else inputs.roll(-1, 0).unsqueeze(2)


class Solver(NamedTuple):
    """How a step is computed. Both paths give the same distribution."""

    samples: int
    dense: bool
    scan: Scan = scan
    spread: bool = True  # whether covariances may be asked for, which needs each predictive kept

    def columns(self, latents: int, rank: int) -> int:
        """How many standard normal draws a sample takes."""
        return latents if self.dense else self.samples + latents + rank

    def update(self, prior: Predictive, potential: Potential, draws: Tensor) -> Update:
        update = beliefs.update_dense if self.dense else beliefs.update_low_rank
        return update(prior, potential, draws)


def prefers_dense(latents: int, samples: int, rank: int) -> bool:
    """Whether two L × L factorisations cost less than the products of the low-rank step."""
    return latents <= max(8, 0.75 * (samples + rank))


@dataclass(frozen=True)
class Posterior:
    """The Gaussian of each bin, as `variational_filter` gives it.

    Attributes
    ----------
    mean : Tensor of shape (trials, time, latents)
        Its mean.
    samples : Tensor of shape (trials, time, samples, latents)
        Draws from it.
    kl : Tensor of shape (trials, time)
        Its divergence from the bin's prior, in nats.
    """

    mean: Float[Tensor, "trials time latents"]
    samples: Float[Tensor, "trials time samples latents"]
    kl: Float[Tensor, "trials time"]
    _spread: Callable[[Callable[[Predictive, Tensor], Tensor]], Tensor]

    def covariance(self) -> Float[Tensor, "trials time latents latents"]:
        """Work out the dense covariances, as (trials, time, latents, latents)."""
        return self._spread(beliefs.covariance)

    def variance(self) -> Float[Tensor, "trials time latents"]:
        """Work out their diagonals, as (trials, time, latents), in time linear in the latents."""
        return self._spread(beliefs.variance).squeeze(2)


def _posterior(outputs: Sequence[Tensor], factors: Sequence[Tensor], solver: Solver) -> Posterior:
    mean, samples, kl, *predictives = outputs

    def spread(measure: Callable[[Predictive, Tensor], Tensor]) -> Tensor:
        def step(_: Any, current: Sequence[Tensor]) -> Any:
            return (), [measure(predict(*current[:2]), torch.cat(list(current[2:]), -2))]

        return solver.scan(step, (), [*predictives, *factors])[0].transpose(0, 1)

    return Posterior(
        mean[:, :, 0].transpose(0, 1), samples.transpose(0, 1), kl[..., 0, 0].T, spread
    )


def run_filter(
    potentials: Sequence[Potential],
    prior: Prior,
    solver: Solver,
    inputs: Tensor | None = None,
    noise: Noise = fresh_noise,
) -> Posterior:
    """Alternate moment-matched prediction and exact conditioning (the paper's Algorithm 2).

    Each bin is conditioned on the product of `potentials`, which is formed inside the loop.
    """
    shifts, factors = zip(*potentials, strict=True)
    _, trials, _, latents = shifts[0].shape
    rank = sum(factor.shape[2] for factor in factors)
    draws = noise(shifts[0], solver.samples, solver.columns(latents, rank))

    def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
        drawn, u, *parts = current
        potential = Potential(*parts[:2])
        for other in zip(parts[2::2], parts[3::2], strict=True):
            potential = potential.plus(Potential(*other))
        update = solver.update(predict(*carry), potential, drawn)
        kept = carry if solver.spread else ()
        return (prior.dynamics(update.samples, u), prior.state_noise), (*update, *kept)

    sequences = [draws, next_inputs(inputs), *(part for one in potentials for part in one)]
    outputs = solver.scan(step, prior.start(trials, solver.samples), sequences)
    return _posterior(outputs, factors, solver)


def run_causal_smoother(
    potentials: Sequence[Potential],
    prior: Prior,
    solver: Solver,
    inputs: Tensor | None = None,
    noise: Noise = fresh_noise,
) -> Posterior:
    """Filter on the local potentials alone, and condition each predictive on the future too.

    Each KL is to the predictive made from the smoothed samples of the bin before. Both updates
    use the same draws, so that where the future says nothing their sampling errors cancel.
    """
    local, backward = potentials
    _, trials, rank, latents = local.factor.shape
    own, more = solver.columns(latents, rank), 0 if solver.dense else backward.factor.shape[2]
    divergence = beliefs.divergence_dense if solver.dense else beliefs.divergence_low_rank

    def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
        (pushed, q, pushed_smoothed), (drawn, u, a, At, b, Bt) = carry, current
        predictive, joint = predict(pushed, q), Potential(a, At).plus(Potential(b, Bt))
        filtered = solver.update(predictive, Potential(a, At), drawn.split([own, more], -1)[0])
        mean, samples, _ = solver.update(predictive, joint, drawn)
        kl = divergence(predictive, joint.factor, mean, predict(pushed_smoothed, q))
        ahead = prior.dynamics(filtered.samples, u), prior.state_noise, prior.dynamics(samples, u)
        return ahead, (mean, samples, kl, *((pushed, q) if solver.spread else ()))

    means, variance = prior.start(trials, solver.samples)
    draws = noise(local.shift, solver.samples, own + more)
    sequences = [draws, next_inputs(inputs), *local, *backward]
    outputs = solver.scan(step, (means, variance, means), sequences)
    return _posterior(outputs, (local.factor, backward.factor), solver)


def variational_filter(
    k: Float[Tensor, "trials time latents"],
    K: Float[Tensor, "trials time latents rank"],
    *,
    dynamics: Callable[[Tensor], Tensor],
    state_noise: Float[Tensor, " latents"],
    initial_mean: Float[Tensor, " latents"],
    initial_variance: Float[Tensor, " latents"],
    samples: int,
) -> Posterior:
    """Run the paper's low-rank filter on potentials and dynamics of your own.

    Bin t's potential is exp(k_tᵀz − ½‖K_tᵀz‖²). Its prior has the moments of `samples` draws from
    the bin before, pushed through `dynamics`, plus the state noise. Draws come from torch's global
    generator, and every result is differentiable.

    Parameters
    ----------
    k : Tensor of shape (trials, time, latents)
        The potentials' linear terms.
    K : Tensor of shape (trials, time, latents, rank)
        The factors of their precisions.
    dynamics : callable
        From states of shape (..., latents) to the means of the next ones.
    state_noise : Tensor of shape (latents,)
        The variance that each step adds.
    initial_mean, initial_variance : Tensor of shape (latents,)
        The first bin's prior.
    samples : int
        How many draws carry the belief from bin to bin, which the paper calls S.

    Returns
    -------
    Posterior
        Each bin's Gaussian, with its samples and its KL from the prior.

    Examples
    --------
    >>> import torch, xfads
    >>> k, K, ones = torch.randn(2, 20, 4), torch.randn(2, 20, 4, 3), torch.ones(4)
    >>> posterior = xfads.variational_filter(
    ...     k, K, dynamics=torch.tanh, state_noise=ones, initial_mean=0 * ones,
    ...     initial_variance=ones, samples=16,
    ... )
    >>> posterior.covariance().shape
    torch.Size([2, 20, 4, 4])
    """
    if K.ndim != 4 or k.shape != K.shape[:3] or 0 in k.shape:
        raise InputError(
            "k must be (trials, time, L) and K (trials, time, L, r), "
            f"but they are {tuple(k.shape)} and {tuple(K.shape)}."
        )
    latents, rank = K.shape[2:]
    vectors = (state_noise, initial_mean, initial_variance)
    if any(vector.shape != (latents,) for vector in vectors):
        raise InputError(f"state_noise, initial_mean and initial_variance must be ({latents},).")
    if samples < 1:
        raise InputError(f"samples must be at least 1, not {samples}.")
    return run_filter(
        [Potential(k.transpose(0, 1)[:, :, None], K.permute(1, 0, 3, 2))],
        Prior(lambda z, _: dynamics(z), *vectors),
        # The caller's dynamics may be any function, so they cannot be recorded.
        Solver(samples, prefers_dense(latents, samples, rank), plain_scan),
    )
