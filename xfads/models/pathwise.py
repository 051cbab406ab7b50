"""What the DKF, the DVBF and the latent SDE share: whole paths, steered by a backward GRU."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config import Config
from xfads.inference.beliefs import diagonal_kl
from xfads.inference.filtering import each_step
from xfads.inference.noise import Noise
from xfads.models.base import Model, Paths
from xfads.models.dynamics import MarkovPrior
from xfads.models.evidence import Evidence, Features
from xfads.models.networks import run_gru_backward, scaled


class Step(NamedTuple):
    """The prior's diagonal Gaussian for the state that follows `state`."""

    state: Tensor
    mean: Tensor
    variance: Tensor


class Combiner(nn.Module):
    """An MLP of the sampled state and the summary of the data, whose share is computed once."""

    def __init__(self, latents: int, hidden: int, outputs: int) -> None:
        super().__init__()
        self.from_summary = nn.Linear(hidden, hidden)
        self.from_state = nn.Linear(latents, hidden, bias=False)
        self.output = scaled(nn.Linear(hidden, outputs), 0.3)

    def forward(self, state: Tensor, context: Tensor) -> Tensor:
        return self.output(F.silu(self.from_state(state) + context))


class PathwiseModel(Model):
    """A posterior that is sampled forward in time, one independent path a sample.

    A method supplies `transition`. The KL is closed-form at each step, given the state before.
    """

    substeps = 1  # transitions a bin

    def __init__(self, config: Config, channels: int, inputs: int, outputs: int) -> None:
        super().__init__(config, channels, inputs)
        settings = config.model
        self.prior = MarkovPrior(settings, inputs)
        self.features = Features(settings, channels)
        self.gru = nn.GRU(self.features.width, settings.hidden)
        self.combiner = Combiner(settings.latents, settings.hidden, outputs)
        # The first state has no predecessor and a prior of its own, so it has its own network.
        self.first = nn.Linear(settings.hidden, 2 * settings.latents)

    def prior_step(self, z: Tensor, inputs: Tensor | None, state_noise: Tensor) -> Step:
        return Step(z, self.prior(z, inputs), state_noise)

    def transition(self, step: Step, context: Tensor, guided: Tensor) -> tuple[Tensor, Tensor]:
        """The posterior's mean and variance for the next state; the prior's where not guided."""
        raise NotImplementedError

    def first_state(self, summary: Tensor, guided: Tensor) -> tuple[Tensor, Tensor]:
        shift, log_ratio = (self.first(summary) * guided).chunk(2, -1)
        variance = self.prior.initial_variance()
        return self.prior.initial_mean + variance.sqrt() * shift, variance * log_ratio.exp()

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        summary = run_gru_backward(self.gru, self.features(evidence), evidence.ends)[:, :, None]
        contexts, guided = self.combiner.from_summary(summary).unbind(), evidence.guided[:, :, None]
        prior, latents = self.prior.fixed(), self.config.model.latents
        mean, variance = self.first_state(summary[0], guided[0])
        kl = diagonal_kl(mean, variance, prior.initial_mean, prior.initial_variance).T
        z = mean + variance.sqrt() * noise(mean, samples, latents)
        path, moments = [z], []
        for t, u in enumerate(each_step(evidence.inputs, len(summary))[1:], start=1):
            for _ in range(self.substeps):
                step = self.prior_step(z, u, prior.state_noise)
                mean, variance = self.transition(step, contexts[t], guided[t])
                z = torch.addcmul(mean, variance.sqrt(), noise(z, samples, latents))
                moments.append((mean, variance, step.mean, step.variance.expand_as(mean)))
            path.append(z)
        if moments:
            later = diagonal_kl(*map(torch.stack, zip(*moments, strict=True))).mean(-1)
            kl = torch.cat([kl, later.unflatten(0, (-1, self.substeps)).sum(1)])
        return Paths(torch.stack(path), kl, z)

    def advance(self, state: Tensor, inputs: Tensor | None, noise: Noise) -> tuple[Tensor, Tensor]:
        for _ in range(self.substeps):
            step = self.prior_step(state, inputs, self.prior.state_noise())
            state = step.mean + step.variance.sqrt() * noise(state, *state.shape[1:])
        return state, state
