"""The costly term of the Poisson likelihood, with its gradient, in one pass through the cache."""

from typing import Any

import torch
from torch import Tensor
from torch.autograd.function import once_differentiable
from torch.nn import functional as F

from xfads.models.hidden_moments import blocks


class SummedRates(torch.autograd.Function):
    """Σ counted · exp(h Wᵀ + b), for `h` (bins, samples, features) and `counted` (bins, #channels).

    The sum is a scalar, so its gradients are known up to a factor while the rates are still in
    cache. The rates themselves, the largest tensor of a step, are never stored.
    """

    @staticmethod
    def forward(ctx: Any, h: Tensor, weight: Tensor, bias: Tensor, counted: Tensor) -> Tensor:
        dh, d_weight, d_bias = h.new_empty(h.shape), torch.zeros_like(weight), 0 * bias
        for block in blocks(h, bias):
            rates = F.linear(h[block], weight, bias).exp_().mul_(counted[block, None]).flatten(0, 1)
            torch.mm(rates, weight, out=dh[block].flatten(0, 1))
            d_weight.addmm_(rates.T, h[block].flatten(0, 1))
            d_bias += rates.sum(0)
        ctx.save_for_backward(dh, d_weight, d_bias)
        return d_bias.sum()

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, d_sum: Tensor) -> Any:
        return *(d_sum * gradient for gradient in ctx.saved_tensors), None
