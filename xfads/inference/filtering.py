"""The variational filter of XFADS and its causal form."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import torch
from jaxtyping import Float
from torch import Tensor

from xfads.errors import InputError
from xfads.inference import beliefs
from xfads.inference.beliefs import Potential, Predictive, Update, predict
from xfads.inference.fused import DenseUpdate, LowRankUpdate
from xfads.inference.noise import Noise, fresh_noise

# Numbers in one block of the causal form's second pass, so that its temporaries stay in cache.
BLOCK = 2**19


@dataclass(frozen=True)
class Prior:
    """z₀ ~ N(initial_mean, diag(initial_variance)); z_t ~ N(f(z_{t−1}, u_t), diag(state_noise))."""

    dynamics: Callable[[Tensor, Tensor | None], Tensor]
    state_noise: Float[Tensor, " latents"]
    initial_mean: Float[Tensor, " latents"]
    initial_variance: Float[Tensor, " latents"]

    def push(
        self, particles: Tensor | None, inputs: Tensor | None, trials: int, samples: int
    ) -> tuple[Tensor, Tensor]:
        """The means and the variance of the next state. No particles means the first bin."""
        if particles is None:
            return self.initial_mean.expand(trials, samples, -1), self.initial_variance
        return self.dynamics(particles, inputs), self.state_noise


@dataclass(frozen=True)
class Solver:
    """How one step is computed. Every choice gives the same distribution."""

    samples: int
    dense: bool
    fused: bool = True

    def draw(self, noise: Noise, factor: Tensor) -> Tensor:
        rank, latents = factor.shape[-2:]
        return noise(factor, self.samples, self.columns(latents, rank))

    def columns(self, latents: int, rank: int) -> int:
        return latents if self.dense else self.samples + latents + rank

    def update(self, pushed: Tensor, noise: Tensor, potential: Potential, draws: Tensor) -> Update:
        if self.fused:
            node = DenseUpdate if self.dense else LowRankUpdate
            return Update(*node.apply(pushed, noise, *potential, draws))
        update = beliefs.update_dense if self.dense else beliefs.update_low_rank
        return update(predict(pushed, noise), potential, draws)


def prefers_dense(latents: int, samples: int, rank: int) -> bool:
    """Whether two L × L factorisations cost less than the products of the low-rank step."""
    return latents <= max(8, 0.75 * (samples + rank))


@dataclass(frozen=True)
class Posterior:
    """The Gaussian marginal of each bin."""

    mean: Float[Tensor, "trials time latents"]
    samples: Float[Tensor, "trials time samples latents"]
    kl: Float[Tensor, "trials time"]
    _predictives: list[tuple[Tensor, Tensor]]
    _factor: Float[Tensor, "time trials rank latents"]

    def covariance(self) -> Float[Tensor, "trials time latents latents"]:
        """The dense covariances, which nothing else needs."""
        return torch.stack([beliefs.covariance(*step) for step in self._steps()], 1)

    @cached_property
    def variance(self) -> Float[Tensor, "trials time latents"]:
        """The diagonals of the covariances."""
        return torch.stack([beliefs.variance(*step) for step in self._steps()], 1)

    def _steps(self) -> Iterator[tuple[Predictive, Tensor]]:
        for (pushed, noise), factor in zip(self._predictives, self._factor, strict=True):
            yield predict(pushed, noise), factor


def each_step(inputs: Tensor | None, steps: int) -> list[Tensor | None]:
    """Known inputs (time, trials, U) as one (trials, 1, U) tensor a step, or None a step."""
    return [None] * steps if inputs is None else list(inputs[:, :, None].unbind())


def _posterior(
    updates: list[Update], predictives: list[tuple[Tensor, Tensor]], factor: Tensor
) -> Posterior:
    steps, trials = factor.shape[:2]
    mean, samples, kl = (
        torch.cat(blocks).unflatten(0, (steps, trials)).transpose(0, 1)
        for blocks in zip(*updates, strict=True)
    )
    return Posterior(mean.squeeze(2), samples, kl, predictives, factor)


def run_filter(
    potentials: Potential,
    prior: Prior,
    solver: Solver,
    inputs: Tensor | None = None,
    noise: Noise = fresh_noise,
) -> Posterior:
    """Alternate moment-matched prediction and exact conditioning (the paper's Algorithm 2)."""
    steps, trials = potentials.factor.shape[:2]
    particles, predictives, updates = None, [], []
    for potential, u in zip(potentials.steps(), each_step(inputs, steps), strict=True):
        predictives.append(prior.push(particles, u, trials, solver.samples))
        draws = solver.draw(noise, potential.factor)
        updates.append(solver.update(*predictives[-1], potential, draws))
        particles = updates[-1].samples
    return _posterior(updates, predictives, potentials.factor)


def run_causal_smoother(
    local: Potential,
    backward: Potential,
    prior: Prior,
    solver: Solver,
    inputs: Tensor | None = None,
    noise: Noise = fresh_noise,
) -> Posterior:
    """Filter on the local potentials alone, then condition each predictive on the future too.

    Each KL is to the predictive made from the smoothed samples of the bin before. Both passes
    use the same draws, so that where the future says nothing their sampling errors cancel.
    """
    steps, trials, rank, latents = local.factor.shape
    joint = local.plus(backward)
    draws = [solver.draw(noise, factor) for factor in joint.factor.detach()]
    step_inputs = each_step(inputs, steps)
    predictives = [prior.push(None, None, trials, solver.samples)]
    for potential, drawn, u in zip(local.steps(), draws, step_inputs[1:], strict=False):
        own = drawn[..., : solver.columns(latents, rank)]
        filtered = solver.update(*predictives[-1], potential, own)
        predictives.append(prior.push(filtered.samples, u, trials, solver.samples))

    # Nothing below is sequential, so bins are taken in blocks, as one larger batch.
    size = max(1, BLOCK // (trials * latents * (solver.samples + joint.factor.shape[2])))
    starts = [0, *range(1, steps, size)]
    shifts, factors = (part.split(_lengths(starts, steps)) for part in joint)
    divergence = beliefs.divergence_dense if solver.dense else beliefs.divergence_low_rank
    updates: list[Update] = []
    for start, shift, factor in zip(starts, shifts, factors, strict=True):
        block = slice(start, start + len(shift))
        potential = Potential(shift.flatten(0, 1), factor.flatten(0, 1))
        pushed = torch.cat([means for means, _ in predictives[block]])
        q = predictives[start][1]
        update = solver.update(pushed, q, potential, torch.cat(draws[block]))
        if updates:
            earlier = torch.cat([updates[-1].samples[-trials:], update.samples[:-trials]])
            u = None if inputs is None else inputs[block].flatten(0, 1)[:, None]
            other = predict(prior.dynamics(earlier, u), q)
            kl = divergence(predict(pushed, q), potential.factor, update.mean, other)
            update = update._replace(kl=kl)
        updates.append(update)
    return _posterior(updates, predictives, joint.factor)


def _lengths(starts: list[int], end: int) -> list[int]:
    return [stop - start for start, stop in zip(starts, [*starts[1:], end], strict=True)]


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
    """Filter the potentials exp(k_tᵀz − ½‖K_tᵀz‖²) through nonlinear dynamics.

    The first bin's prior is N(initial_mean, diag(initial_variance)). Later ones match the moments
    of `samples` draws pushed through `dynamics`, plus diag(state_noise). Draws come from torch's
    global generator, and every result is differentiable.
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
        Potential(k.transpose(0, 1)[:, :, None], K.permute(1, 0, 3, 2)),
        Prior(lambda z, _: dynamics(z), *vectors),
        Solver(samples, prefers_dense(latents, samples, rank)),
    )
