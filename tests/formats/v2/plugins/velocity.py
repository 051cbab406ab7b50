# velocity.py
from torch import nn


class Velocity(nn.Module):
    def __init__(self, latents: int, inputs: int, width: int = 32) -> None:
        super().__init__()
        self.hidden = nn.Sequential(nn.Linear(latents + inputs, width), nn.LayerNorm(width))
        self.output = nn.Linear(width, latents)

    def forward(self, x):  # (..., latents + inputs) -> (..., latents)
        return 0.1 * self.output(self.hidden(x).relu())
