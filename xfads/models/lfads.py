"""LFADS (Pandarinath et al., 2018), with the regularisers of Keshtkaran and Pandarinath (2019)."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config import Config
from xfads.inference.beliefs import diagonal_kl
from xfads.inference.filtering import each_step
from xfads.inference.noise import Noise
from xfads.models.base import Model, Paths
from xfads.models.evidence import Evidence, Features
from xfads.models.networks import Variance, run_gru, run_gru_backward, with_inputs

PRIOR_VARIANCE = 0.1
PRIOR_TIME_CONSTANT = 10.0  # bins
STATE_CLIP = 5.0


class TwoWayGru(nn.Module):
    """Forward and backward states, both zero after a trial's last visible bin."""

    def __init__(self, features: int, hidden: int) -> None:
        super().__init__()
        self.ahead, self.back = nn.GRU(features, hidden), nn.GRU(features, hidden)

    def forward(self, x: Tensor, ends: Tensor) -> tuple[Tensor, Tensor]:
        inside = torch.arange(len(x), device=x.device)[:, None] < ends
        return run_gru(self.ahead, x) * inside[..., None], run_gru_backward(self.back, x, ends)


class AutoregressivePrior(nn.Module):
    """A stationary AR(1) process for each inferred input."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self.log_time_constant = nn.Parameter(torch.full((size,), math.log(PRIOR_TIME_CONSTANT)))
        self.variance = Variance(size, PRIOR_VARIANCE, 1e-4)

    def forward(self) -> tuple[Tensor, Tensor]:
        """The coefficient, and the variance of an innovation."""
        rate = (-self.log_time_constant).exp()
        return (-rate).exp(), -self.variance() * torch.expm1(-2 * rate)


class Lfads(Model):
    """A GRU generator, started from an inferred state and driven by a controller's inputs.

    The latents are the factors. A state is the generator's, followed by the last inferred input.
    """

    def __init__(self, config: Config, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs)
        settings = config.model
        G, U = settings.generator_hidden or 0, settings.inferred_inputs
        C, H = settings.controller_hidden or 0, settings.hidden
        self.sizes = [G, U]
        self.features = Features(settings, channels)
        self.start_encoder = TwoWayGru(self.features.width, H)
        self.start_posterior = nn.Linear(2 * H, 2 * H)
        self.start_mean = nn.Parameter(torch.zeros(H))
        self.to_generator = nn.Linear(H, G)
        self.input_encoder = TwoWayGru(self.features.width, C)
        self.controller = nn.GRUCell(2 * C + settings.latents, C)
        self.input_posterior = nn.Linear(C, 2 * U)
        self.input_prior = AutoregressivePrior(U)
        self.generator = nn.GRUCell(U + inputs, G)
        self.to_factors = nn.Parameter(torch.randn(settings.latents, G) / math.sqrt(G))
        with torch.no_grad():
            # The generator starts by mostly keeping its state, so that gradients reach far back.
            self.generator.bias_hh[G : 2 * G] += 1
            for block in self.generator.weight_hh.split(G):
                nn.init.orthogonal_(block)

    def regularise(self, evidence: Evidence, weight: Tensor) -> tuple[Evidence, Tensor, Tensor]:
        """Coordinated dropout, which scores only what the encoders did not see, and L2."""
        settings = self.config.model
        if rate := settings.coordinated_dropout:
            dropped = torch.rand_like(weight) < rate
            shown = evidence.visible.bool() & self.standardiser.shown
            weight = weight * torch.where(shown, dropped / rate, 1)
            evidence = evidence._replace(values=evidence.values * ~dropped / (1 - rate))
        recurrent = sum(cell.weight_hh.square().mean() for cell in (self.generator, self.controller))
        return evidence, weight, settings.recurrent_l2 * torch.as_tensor(recurrent)

    def start(self, features: Tensor, ends: Tensor) -> tuple[Tensor, Tensor]:
        """The mean and the variance of the initial condition."""
        ahead, back = self.start_encoder(features, ends)
        last = ahead[(ends - 1).clamp(min=0), torch.arange(len(ends), device=ends.device)]
        output = self.start_posterior(torch.cat([last, back[0]], -1)) * (ends > 0)[:, None]
        shift, log_ratio = output[:, None].chunk(2, -1)
        return self.start_mean + shift, PRIOR_VARIANCE * log_ratio.exp()

    def generate(self, g: Tensor, u: Tensor, inputs: Tensor | None) -> Tensor:
        drive = with_inputs(u, inputs).flatten(0, 1)
        return self.generator(drive, g.flatten(0, 1)).view_as(g).clamp(-STATE_CLIP, STATE_CLIP)

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        features, readout = self.features(evidence), F.normalize(self.to_factors).T
        start_mean, start_variance = self.start(features, evidence.ends)
        start_kl = diagonal_kl(
            start_mean, start_variance, self.start_mean, start_mean.new_full((), PRIOR_VARIANCE)
        )
        draws = noise(start_mean, samples, start_mean.shape[-1])
        g = self.to_generator(start_mean + start_variance.sqrt() * draws)
        encoded = torch.cat(self.input_encoder(features, evidence.ends), -1)[:, :, None]

        coefficient, innovation = self.input_prior()
        u, prior_variance = g.new_zeros(*g.shape[:2], self.sizes[1]), self.input_prior.variance()
        c = g.new_zeros(len(g) * samples, self.controller.hidden_size)
        factors, steps = g @ readout, []
        known = each_step(evidence.inputs, len(features))
        for e, guided, v in zip(encoded, evidence.guided[:, :, None], known, strict=True):
            c = self.controller(with_inputs(factors, e).flatten(0, 1), c)
            shift, log_ratio = (self.input_posterior(c).view(*g.shape[:2], -1) * guided).chunk(2, -1)
            prior_mean = coefficient * u
            mean = torch.addcmul(prior_mean, prior_variance.sqrt(), shift)
            variance = prior_variance * log_ratio.exp()
            u = torch.addcmul(mean, variance.sqrt(), noise(u, *u.shape[1:]))
            g = self.generate(g, u, v)
            factors = g @ readout
            steps.append((factors, mean, variance, prior_mean, prior_variance.expand_as(mean)))
            prior_variance = innovation
        path, *moments = map(torch.stack, zip(*steps, strict=True))
        kl = diagonal_kl(*moments).mean(-1) + F.pad(start_kl.T, (0, 0, 0, len(path) - 1))
        return Paths(path, kl, torch.cat([g, u], -1))

    def advance(self, state: Tensor, inputs: Tensor | None, noise: Noise) -> tuple[Tensor, Tensor]:
        g, u = state.split(self.sizes, -1)
        coefficient, innovation = self.input_prior()
        u = coefficient * u + innovation.sqrt() * noise(u, *u.shape[1:])
        g = self.generate(g, u, inputs)
        return torch.cat([g, u], -1), g @ F.normalize(self.to_factors).T
