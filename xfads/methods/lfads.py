"""LFADS (Pandarinath et al., 2018), with the regularisers of Keshtkaran and Pandarinath (2019)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config import Config
from xfads.config.schema import ModelConfig
from xfads.config.settings import within
from xfads.inference.beliefs import depart
from xfads.inference.noise import Noise
from xfads.methods.base import Model, Paths
from xfads.methods.contract import SamplingSettings
from xfads.parts.evidence import Evidence, Features, dropout, kept
from xfads.parts.networks import Variance, gru_step, run_gru, run_gru_backward, with_inputs
from xfads.scan import scan

PRIOR_VARIANCE = 0.1
PRIOR_TIME_CONSTANT = 10.0  # bins
STATE_CLIP = 5.0
KL_WEIGHT = 0.3  # in the default recipe: the best of 1, 0.3 and 0.1 on the M1 reaches' valid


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

    @dataclass(frozen=True, kw_only=True)
    class Settings(SamplingSettings):
        generator_hidden: int = within(lambda given: given.model.hidden, 1, 100_000)
        controller_hidden: int = within(lambda given: given.model.hidden, 1, 100_000)
        inferred_inputs: int = within(4, 1, 100_000)
        coordinated_dropout: float = within(
            lambda given: 0.3 if given.counts else 0.0, 0, 1, strict="high"
        )
        feedforward_dropout: float = within(lambda _: 0.05, 0, 1, strict="high")
        recurrent_l2: float = within(0.01, 0)

    label = "LFADS"
    samples_interact = False

    @classmethod
    def defaults(cls, model: ModelConfig) -> dict[str, Any]:
        return super().defaults(model) | {
            "kl_weight": KL_WEIGHT if model.recipe == "default" else 1.0
        }

    def __init__(self, config: Config, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs)
        settings = self.settings
        G, U = settings.generator_hidden, settings.inferred_inputs
        C, H = settings.controller_hidden, settings.hidden
        self.sizes = [G, U]
        self.features = Features(settings, channels, settings.feedforward_dropout)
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
        settings = self.settings
        if rate := settings.coordinated_dropout:
            seen, shown = kept(evidence.values, rate), evidence.visible * self.standardiser.shown
            weight = weight * (shown * (1 - seen) / rate + (1 - shown))
            evidence = replace(evidence, values=evidence.values * seen / (1 - rate))
        recurrent = sum(
            cell.weight_hh.square().mean() for cell in (self.generator, self.controller)
        )
        return evidence, weight, settings.recurrent_l2 * torch.as_tensor(recurrent)

    def dropped(self, x: Tensor) -> Tensor:
        """On each connection that is not recurrent."""
        return dropout(x, self.settings.feedforward_dropout * self.training)

    def start(self, features: Tensor, ends: Tensor) -> Sequence[Tensor]:
        """How the initial condition departs from its prior: a shift, and a log variance ratio."""
        ahead, back = self.start_encoder(features, ends)
        last = ahead[(ends - 1).clamp(min=0), torch.arange(len(ends), device=ends.device)]
        output = (
            self.start_posterior(self.dropped(torch.cat([last, back[0]], -1))) * (ends > 0)[:, None]
        )
        return output[:, None].chunk(2, -1)

    def generate(self, g: Tensor, u: Tensor, inputs: Tensor | None) -> Tensor:
        cell = self.generator
        drive = F.linear(with_inputs(u, inputs), cell.weight_ih, cell.bias_ih)
        return gru_step(drive, g, cell.weight_hh, cell.bias_hh).clamp(-STATE_CLIP, STATE_CLIP)

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        features, readout = self.features(evidence), F.normalize(self.to_factors).T
        departure, cell = self.start(features, evidence.ends), self.controller
        variance = features.new_full((), PRIOR_VARIANCE)
        draws = noise(features[:1], samples, len(self.start_mean))[0]
        start, start_kl = depart(self.start_mean, variance, departure, draws)
        # The encoding's share of the controller's gates is the same for every path.
        encoded = self.dropped(torch.cat(self.input_encoder(features, evidence.ends), -1))[
            :, :, None
        ]
        w_encoded, w_factors = cell.weight_ih.split([encoded.shape[-1], readout.shape[1]], 1)
        coefficient, innovation = self.input_prior()

        def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
            (g, factors, c, u, u_variance), (from_data, guided, drawn, known, keep) = carry, current
            c = gru_step(from_data + F.linear(factors, w_factors), c, cell.weight_hh, cell.bias_hh)
            departure = (self.input_posterior(c) * guided).chunk(2, -1)
            u, kl = depart(coefficient * u, u_variance, departure, drawn)
            g = self.generate(g, u, known)
            factors = (g if keep is None else g * keep) @ readout
            return (g, factors, c, u, innovation), (factors, kl, g, u)

        g = self.to_generator(start)
        c, u = (g.new_zeros(len(g), samples, n) for n in (cell.hidden_size, self.sizes[1]))
        carry = g, g @ readout, c, u, self.input_prior.variance().expand(len(g), 1, -1)
        dropping = self.training and self.settings.feedforward_dropout
        sequences = [
            F.linear(encoded, w_encoded, cell.bias_ih),
            evidence.guided[:, :, None],
            noise(features, samples, self.sizes[1]),
            None if evidence.inputs is None else evidence.inputs[:, :, None],
            self.dropped(g.new_ones(len(features), len(g), 1, g.shape[-1])) if dropping else None,
        ]
        path, kl, g, u = scan(step, carry, sequences)
        kl = kl[..., 0, 0] + F.pad(start_kl[:, 0].T, (0, 0, 0, len(path) - 1))
        return Paths(path, kl, torch.cat([g[-1], u[-1]], -1))

    def advance(self, state: Tensor, inputs: Tensor | None, noise: Noise) -> tuple[Tensor, Tensor]:
        g, u = state.split(self.sizes, -1)
        coefficient, innovation = self.input_prior()
        u = coefficient * u + innovation.sqrt() * noise(u[None], *u.shape[1:])[0]
        g = self.generate(g, u, inputs)
        return torch.cat([g, u], -1), g @ F.normalize(self.to_factors).T
