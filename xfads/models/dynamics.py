"""The latent Markov prior: a mean function that starts near the identity, and its noise."""

import torch
from torch import Tensor, nn

from xfads.config import ModelConfig
from xfads.inference.filtering import Prior
from xfads.inference.noise import Noise
from xfads.models.networks import Variance, mlp, scaled, with_inputs

START_GAIN = 0.1


class GruVelocity(nn.Module):
    """The change that one step of a GRU cell makes to a linear lift of the state."""

    def __init__(self, latents: int, inputs: int, hidden: int) -> None:
        super().__init__()
        self.lift = nn.Linear(latents + inputs, hidden)
        self.gates = nn.Linear(latents + inputs, 2 * hidden)
        self.candidate = nn.Linear(hidden, hidden)
        self.project = scaled(nn.Linear(hidden, latents), START_GAIN)

    def forward(self, x: Tensor) -> Tensor:
        state = self.lift(x)
        reset, update = self.gates(x).sigmoid().chunk(2, -1)
        return self.project(update * (self.candidate(reset * state).tanh() - state))


class MarkovPrior(nn.Module):
    """z_t = z_{t−1} + velocity(z_{t−1}, u_t) + noise."""

    def __init__(self, config: ModelConfig, inputs: int, kind: str | None = None) -> None:
        super().__init__()
        L, hidden = config.latents, config.dynamics_hidden or config.hidden
        self.velocity: nn.Module
        match kind or config.dynamics:
            case "linear":
                self.velocity = scaled(nn.Linear(L + inputs, L), START_GAIN)
            case "gru":
                self.velocity = GruVelocity(L, inputs, hidden)
            case _:
                self.velocity = mlp(L + inputs, hidden, L, config.dynamics_layers, START_GAIN)
        self.state_noise = Variance(L, config.state_noise, config.min_state_noise)
        self.initial_mean = nn.Parameter(torch.zeros(L))
        self.initial_variance = Variance(L, 1.0, config.min_initial_variance)

    def forward(self, z: Tensor, inputs: Tensor | None) -> Tensor:
        return z + self.velocity(with_inputs(z, inputs))

    def fixed(self) -> Prior:
        """The prior with its variances computed once, for use in a loop over time."""
        return Prior(self, self.state_noise(), self.initial_mean, self.initial_variance())

    def sample_next(self, z: Tensor, inputs: Tensor | None, noise: Noise) -> Tensor:
        return self(z, inputs) + self.state_noise().sqrt() * noise(z[None], *z.shape[1:])[0]
