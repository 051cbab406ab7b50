"""The moments of a SiLU layer over samples, computed in blocks that stay in the CPU's cache."""

from typing import Any

import torch
from torch import Tensor
from torch.autograd.function import once_differentiable
from torch.nn import functional as F

BLOCK = 2**17  # numbers in one temporary


class HiddenMoments(torch.autograd.Function):
    """For h = silu(z Wᵀ + b): each bin's mean over samples, and the covariances summed over bins.

    `z` is (bins, samples, latents) and `counted` is (bins,), 1 or 0. The backward pass recomputes
    h, which is cheaper than reading it back from memory.
    """

    @staticmethod
    def forward(ctx: Any, z: Tensor, weight: Tensor, bias: Tensor, counted: Tensor) -> Any:
        bins, samples, _ = z.shape
        mean, scatter = z.new_empty(bins, len(bias)), z.new_zeros(len(bias), len(bias))
        for block in blocks(z, bias):
            h = F.silu(F.linear(z[block], weight, bias), inplace=True)
            torch.mean(h, 1, out=mean[block])
            centred = h.sub_(mean[block, None]).mul_(counted[block, None, None]).flatten(0, 1)
            scatter.addmm_(centred.T, centred, alpha=1 / samples)
        ctx.save_for_backward(z, weight, bias, counted, mean)
        return mean, scatter

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, d_mean: Tensor, d_scatter: Tensor) -> Any:
        z, weight, bias, counted, mean = ctx.saved_tensors
        samples = z.shape[1]
        d_mean, d_scatter = d_mean / samples, (d_scatter + d_scatter.T) / samples
        dz = z.new_empty(z.shape)
        d_weight, d_bias = torch.zeros_like(weight), torch.zeros_like(bias)
        for block in blocks(z, bias):
            before = F.linear(z[block], weight, bias)
            centred = F.silu(before).sub_(mean[block, None]).mul_(counted[block, None, None])
            dh = (centred @ d_scatter).add_(d_mean[block, None])
            d_before = torch.ops.aten.silu_backward(dh, before).flatten(0, 1)
            torch.mm(d_before, weight, out=dz[block].flatten(0, 1))
            d_weight.addmm_(d_before.T, z[block].flatten(0, 1))
            d_bias += d_before.sum(0)
        return dz, d_weight, d_bias, None


def blocks(z: Tensor, bias: Tensor) -> list[slice]:
    """Runs of bins whose samples, through a layer with this bias, fill one temporary."""
    size = max(1, BLOCK // (z.shape[1] * len(bias)))
    return [slice(start, start + size) for start in range(0, len(z), size)]
