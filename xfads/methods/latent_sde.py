"""The latent SDE (Li, Wong, Chen and Duvenaud), by Euler–Maruyama with a bin as unit time."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from xfads.config import Config
from xfads.config.settings import within
from xfads.methods.contract import MarkovSettings
from xfads.methods.pathwise import PathwiseModel, Step


class LatentSde(PathwiseModel):
    """Prior dz = h dt + g dW and posterior dz = f dt + g dW, with one diagonal diffusion g(z).

    The two share a variance at each solver step, so the KL between their transitions is
    ½‖(f − h) / g‖² dt, which is Girsanov's integrand.
    """

    @dataclass(frozen=True, kw_only=True)
    class Settings(MarkovSettings):
        solver_steps: int = within(2, 1, 1000)

    label = "Latent SDE"

    def __init__(self, config: Config, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs, config.model.latents)
        self.substeps = self.settings.solver_steps
        # Each g_i depends on z_i alone, as diagonal noise requires.
        self.slope = nn.Parameter(torch.zeros(self.latents))

    def prior_drift(self, z: Tensor, inputs: Tensor | None) -> Tensor:
        return self.prior.change(z, inputs)

    def squared_diffusion(self, z: Tensor, state_noise: Tensor) -> Tensor:
        return state_noise * (self.slope * z).tanh().exp()

    def prior_step(self, z: Tensor, inputs: Tensor | None, state_noise: Tensor) -> Step:
        dt = 1 / self.substeps
        mean = self.prior.bounded(z + self.prior_drift(z, inputs) * dt)
        return Step(z, mean, self.squared_diffusion(z, state_noise * dt))

    def transition(self, step: Step, context: Tensor, guided: Tensor) -> tuple[Tensor, Tensor]:
        # f = h + g·control, so that the posterior need not learn the prior's drift again.
        control = self.combiner(step.state, context) * guided
        return control * self.substeps**-0.5, self.slope.new_zeros(())
