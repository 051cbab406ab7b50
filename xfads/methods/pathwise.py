"""What the DKF, the DVBF and the latent SDE share: whole paths, steered by a backward GRU."""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config import Config
from xfads.inference.beliefs import depart
from xfads.inference.noise import Noise
from xfads.methods.base import Model, Paths
from xfads.methods.contract import MarkovSettings
from xfads.parts.dynamics import MarkovPrior
from xfads.parts.evidence import Evidence, Features
from xfads.parts.networks import run_gru_backward, scaled
from xfads.scan import scan


class Step(NamedTuple):
    """The prior's diagonal Gaussian for the state that follows `state`."""

    state: Tensor
    mean: Tensor
    variance: Tensor


class Combiner(nn.Module):
    """An MLP of the sampled state and the summary of the data, whose share is computed once."""

    def __init__(self, latents: int, hidden: int, outputs: int) -> None:
        """With no latents, it reads the summary alone."""
        super().__init__()
        self.from_summary = nn.Linear(hidden, hidden)
        self.from_state = nn.Linear(latents, hidden, bias=False) if latents else None
        self.output = scaled(nn.Linear(hidden, outputs), 0.3)

    def forward(self, state: Tensor, context: Tensor) -> Tensor:
        both = context if self.from_state is None else self.from_state(state) + context
        return self.output(F.silu(both))


class PathwiseModel(Model):
    """A posterior that is sampled forward in time, one independent path a sample.

    A method supplies `transition`. The KL is closed-form at each step, given the state before.
    """

    Settings: ClassVar[type[MarkovSettings]] = MarkovSettings
    samples_interact = False
    substeps = 1  # transitions a bin

    def __init__(
        self, config: Config, channels: int, inputs: int, outputs: int, open_loop: bool = False
    ) -> None:
        super().__init__(config, channels, inputs)
        settings = self.settings
        self.prior = MarkovPrior(settings, inputs)
        self.features = Features(settings, channels, settings.dropout)
        self.gru = nn.GRU(self.features.width, settings.hidden)
        self.combiner = Combiner(0 if open_loop else settings.latents, settings.hidden, outputs)
        # The first state has no predecessor and a prior of its own, so it has its own network.
        self.first = nn.Linear(settings.hidden, 2 * settings.latents)

    def prior_step(self, z: Tensor, inputs: Tensor | None, state_noise: Tensor) -> Step:
        return Step(z, self.prior(z, inputs), state_noise)

    def transition(self, step: Step, context: Tensor, guided: Tensor) -> tuple[Tensor, Tensor]:
        """How the posterior departs from the prior: a shift of the mean, in the prior's standard
        deviations, and the log of the ratio of the variances. Both are zero where not guided."""
        raise NotImplementedError

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        summary = run_gru_backward(self.gru, self.features(evidence), evidence.ends)[:, :, None]
        prior, latents = self.prior.fixed(), self.latents
        guided = evidence.guided[:, :, None]
        draws = noise(summary, samples, self.substeps * latents)

        def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
            (z,), (context, guided, drawn, u), kls = carry, current, []
            for part in drawn.chunk(self.substeps, -1):
                before = self.prior_step(z, u, prior.state_noise)
                departure = self.transition(before, context, guided)
                z, kl = depart(before.mean, before.variance, departure, part)
                kls.append(kl)
            return [z], (z, sum(kls[1:], kls[0]))

        departure = (self.first(summary[0]) * guided[0]).chunk(2, -1)
        z, kl = depart(
            prior.initial_mean, prior.initial_variance, departure, draws[0, ..., :latents]
        )
        path, kls = z[None], kl[None]
        if len(summary) > 1:
            inputs = None if evidence.inputs is None else evidence.inputs[1:, :, None]
            sequences = [self.combiner.from_summary(summary[1:]), guided[1:], draws[1:], inputs]
            later, later_kls = scan(step, [z], sequences)
            path, kls = torch.cat([path, later]), torch.cat([kls, later_kls])
        return Paths(path, kls[..., 0, 0], path[-1])

    def advance(self, state: Tensor, inputs: Tensor | None, noise: Noise) -> tuple[Tensor, Tensor]:
        for _ in range(self.substeps):
            step = self.prior_step(state, inputs, self.prior.state_noise())
            state = step.mean + step.variance.sqrt() * noise(state[None], *state.shape[1:])[0]
        if pull := self.prior.pull():
            state = pull(state, None)
        return state, state
