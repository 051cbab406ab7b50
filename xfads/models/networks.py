"""Small building blocks that several methods share."""

import math

import torch
from jaxtyping import Float, Int
from torch import Tensor, nn
from torch.nn import functional as F


def mlp(inputs: int, hidden: int, outputs: int, layers: int = 1, gain: float = 1) -> nn.Sequential:
    """SiLU layers of one width. `gain` scales the initial output."""
    network = nn.Sequential()
    for width in [inputs] + [hidden] * (layers - 1):
        network.extend([nn.Linear(width, hidden), nn.SiLU()])
    return network.append(scaled(nn.Linear(hidden, outputs), gain))


def scaled(layer: nn.Linear, gain: float) -> nn.Linear:
    with torch.no_grad():
        for parameter in layer.parameters():
            parameter.mul_(gain)
    return layer


def with_inputs(state: Tensor, inputs: Tensor | None) -> Tensor:
    """The state of every sample, followed by its trial's known inputs."""
    if inputs is None:
        return state
    return torch.cat([state, inputs.expand(*state.shape[:-1], -1)], -1)


class Variance(nn.Module):
    """A learned positive vector that stays above a floor."""

    def __init__(self, size: int, start: float, floor: float) -> None:
        super().__init__()
        self.floor = floor
        self.log_excess = nn.Parameter(torch.full((size,), math.log(start - floor)))

    def forward(self) -> Tensor:
        return self.log_excess.exp() + self.floor


def run_gru(gru: nn.GRU, x: Tensor, embedding: Tensor | None = None) -> Tensor:
    """The states of a one-layer GRU over `x`, or over `x @ embedding.T` where that is given."""
    weights = dict(gru.named_parameters())
    if embedding is not None:
        if len(embedding) > embedding.shape[1]:
            # The same function, without the GRU ever reading the wide product.
            weights["weight_ih_l0"] = weights["weight_ih_l0"] @ embedding
        else:
            x = F.linear(x, embedding)
    start = x.new_zeros(1, x.shape[1], gru.hidden_size)
    return torch.gru(x, start, list(weights.values()), True, 1, 0.0, gru.training, False, False)[0]


def run_gru_backward(
    gru: nn.GRU,
    x: Float[Tensor, "time trials features"],
    ends: Int[Tensor, " trials"],
    embedding: Tensor | None = None,
) -> Float[Tensor, "time trials hidden"]:
    """States that summarise x[t:end] for each trial's own end, and are zero from there on."""
    time = torch.arange(len(x), device=x.device)[:, None]
    inside = time < ends
    mirror = torch.where(inside, ends - 1 - time, time)[..., None]
    states = run_gru(gru, x.gather(0, mirror.expand_as(x)), embedding)
    return states.gather(0, mirror.expand_as(states)) * inside[..., None]
