"""Small building blocks that several methods share."""

import math
from collections.abc import Sequence
from typing import Any

import torch
from jaxtyping import Float, Int
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.scan import native, plain_scan
from xfads.scan.functions import identity

SIGN_STEPS, ROOT_STEPS = 30, 12
GRU_CALLS = 0.4  # torch's own GRU makes fewer and cheaper calls than `gru_step` does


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


def clip_singular_values(matrix: Float[Tensor, "n n"], most: float) -> Float[Tensor, "n n"]:
    """A max(AᵀA / most², I)^-½, by Newton–Schulz iterations: an SVD would stall a GPU's host."""
    eye = identity(matrix)
    excess = matrix.T @ matrix / most**2 - eye
    sign = excess / (excess.norm() + 1e-12)
    for _ in range(SIGN_STEPS):
        sign = torch.addmm(sign, sign @ sign, sign, beta=1.5, alpha=-0.5)
    above = torch.addmm(excess, excess, sign, beta=0.5, alpha=0.5)
    scale = 1 + above.norm()
    root, inverse = (eye + above) / scale, eye
    for _ in range(ROOT_STEPS):
        correction = torch.addmm(eye, inverse, root, beta=1.5, alpha=-0.5)
        root, inverse = root @ correction, correction @ inverse
    return matrix @ inverse / scale.sqrt()


def gru_step(from_input: Tensor, state: Tensor, weight: Tensor, bias: Tensor) -> Tensor:
    """torch's GRU cell, given the input's share of its three gates."""
    return gru_gates(from_input, F.linear(state, weight, bias), state)


def gru_gates(from_input: Tensor, from_state: Tensor, state: Tensor) -> Tensor:
    """The same, given the state's share too."""
    x_reset, x_update, x_new = from_input.chunk(3, -1)
    h_reset, h_update, h_new = from_state.chunk(3, -1)
    new = (x_new + (x_reset + h_reset).sigmoid() * h_new).tanh()
    return new + (x_update + h_update).sigmoid() * (state - new)


def run_gru(gru: nn.GRU, x: Tensor, embedding: Tensor | None = None) -> Tensor:
    """The states of a one-layer GRU over `x`, or over `x @ embedding.T` where that is given."""
    w_input, w_state, b_input, b_state = gru.parameters()
    if embedding is not None:
        if len(embedding) > embedding.shape[1]:
            # The same function, without the GRU ever reading the wide product.
            w_input = w_input @ embedding  # type: ignore[assignment]
        else:
            x = F.linear(x, embedding)
    start = x.new_zeros(x.shape[1], 1, gru.hidden_size)

    def step(carry: Sequence[Tensor], current: Sequence[Tensor]) -> Any:
        state = [gru_step(current[0], carry[0], w_state, b_state)]
        return state, state

    # The route depends on shapes alone, so the gates are computed only once it is known.
    learning = any(part.requires_grad for part in (x, w_input, b_input))
    gates = x.new_empty(()).expand(*x.shape[:2], 1, len(w_state)).requires_grad_(learning)
    if loop := native.prepare(step, [start], [gates], calls=GRU_CALLS):
        gates = F.linear(x, w_input, b_input).unsqueeze(2)
        return loop.run(sequences=[gates])[0].squeeze(2)
    if not x.is_cpu:  # cuDNN's GRU rounds its products to TF32, unless the whole process forbids it
        return plain_scan(step, [start], [F.linear(x, w_input, b_input).unsqueeze(2)])[0].squeeze(2)
    weights: list[Tensor] = [w_input, w_state, b_input, b_state]
    return torch.gru(x, start.transpose(0, 1), weights, True, 1, 0.0, True, False, False)[0]


def run_gru_backward(
    gru: nn.GRU,
    x: Float[Tensor, "time trials features"],
    ends: Int[Tensor, " trials"],
    embedding: Tensor | None = None,
) -> Float[Tensor, "time trials hidden"]:
    """Summarise each bin's future, by a GRU that runs from the trial's own end to its start.

    Parameters
    ----------
    gru : torch.nn.GRU
        With one layer.
    x : Tensor of shape (time, trials, features)
        What it reads.
    ends : Tensor of shape (trials,)
        One past each trial's last bin.
    embedding : Tensor, optional
        A matrix that `x` is multiplied by first. It is folded into the GRU's own weights.

    Returns
    -------
    Tensor of shape (time, trials, hidden)
        The state after reading bins t and later. It is zero from a trial's end on.
    """
    time = torch.arange(len(x), device=x.device)[:, None]
    inside = time < ends
    rows = torch.where(inside, ends - 1 - time, time) * len(ends) + torch.arange(
        len(ends), device=x.device
    )

    def mirrored(sequence: Tensor) -> Tensor:
        return sequence.flatten(0, 1).index_select(0, rows.flatten()).view(sequence.shape)

    return mirrored(run_gru(gru, mirrored(x), embedding)) * inside[..., None]
