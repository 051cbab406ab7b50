"""Functions of matrices that a step may use, on tensors and on the symbols that record it."""

import functools
import math
from collections.abc import Callable
from typing import Any

import torch
from jaxtyping import Float
from torch import Tensor
from torch.overrides import wrap_torch_function

_recordable: Callable[[Any], Callable[..., Tensor]] = wrap_torch_function(lambda x, *_: (x,))


def constant(tensor: Tensor) -> Tensor:
    """Mark a tensor that follows from sizes alone, so that a recorded step may keep it."""
    tensor.is_constant = True  # type: ignore[attr-defined]
    return tensor


def identity(like: Tensor) -> Tensor:
    if isinstance(like, Tensor):
        return torch.eye(like.shape[-1], dtype=like.dtype, device=like.device)
    return _identity(like.shape[-1], like.dtype, like.device)


# One object for each value, so that a recorded step recognises work that it has done. They are kept
# for good, since a captured step holds their addresses. A copy from the host is waited for, so any
# stream may read it.
@functools.cache
def _identity(size: int, dtype: torch.dtype, device: torch.device) -> Tensor:
    with torch.inference_mode(False):
        return constant(torch.eye(size, dtype=dtype).to(device))


@functools.cache
def number(value: float, dtype: torch.dtype, device: torch.device) -> Tensor:
    with torch.inference_mode(False):
        return constant(torch.full((), value, dtype=dtype).to(device))


@_recordable
def inverse_root(matrix: Float[Tensor, "*batch n n"]) -> Float[Tensor, "*batch n n"]:
    """The lower-triangular U with UᵀU = matrix⁻¹.

    It is NaN where the matrix is not positive: raising would make the host wait for the device.
    """
    root, failed = torch.linalg.cholesky_ex(matrix)
    root = root.masked_fill(failed.bool()[..., None, None], math.nan)
    return torch.linalg.solve_triangular(root, identity(matrix), upper=False)


@_recordable
def diagonal_row(matrix: Float[Tensor, "*batch n n"]) -> Float[Tensor, "*batch 1 n"]:
    return matrix.diagonal(dim1=-2, dim2=-1).unsqueeze(-2)


@_recordable
def fold(row: Float[Tensor, "*batch 1 size"], rows: int) -> Float[Tensor, "*batch rows size/rows"]:
    """A long row, cut into the rows of a matrix."""
    return row.squeeze(-2).unflatten(-1, (rows, -1))


@_recordable
def packed(matrix: Float[Tensor, "*batch n n"]) -> Float[Tensor, "*batch 1 n*(n+1)/2"]:
    """The lower triangle of its symmetric part, as a row, with √2 on all but the diagonal.

    So ⟨packed(A), packed(B)⟩ = tr(AB) for symmetric matrices, at half the work.
    """
    return _Repack.apply(matrix, True)


@_recordable
def unpacked(row: Float[Tensor, "*batch 1 size"]) -> Float[Tensor, "*batch n n"]:
    return _Repack.apply(row, False)


@functools.cache
def _triangle(n: int, dtype: torch.dtype, device: torch.device) -> tuple[Tensor, ...]:
    """Each packed element's place in the matrix, each element's in the row, and their factors."""
    with torch.inference_mode(False):
        i, j = torch.tril_indices(n, n)
        index = torch.arange(n)
        row, column = index.maximum(index[:, None]), index.minimum(index[:, None])
        place = row * (row + 1) // 2 + column
        factor = torch.full((len(i),), 0.5**0.5, dtype=dtype)
        parts = i * n + j, place.flatten(), factor.where(i != j, 0.5), factor.where(i != j, 1)
        return tuple(part.to(device) for part in parts)


class _Repack(torch.autograd.Function):
    """Each direction is the other's gradient, so neither needs a scatter."""

    @staticmethod
    def forward(ctx: Any, x: Tensor, pack: bool) -> Tensor:
        ctx.pack, n = pack, x.shape[-1] if pack else math.isqrt(2 * x.shape[-1])
        lower, place, inwards, outwards = _triangle(n, x.dtype, x.device)
        if pack:
            return (x + x.mT).flatten(-2)[..., None, lower] * inwards
        return (x * outwards)[..., 0, place.view(n, n)]

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor, None]:
        return _Repack.apply(gradient, not ctx.pack), None


@_recordable
def present(x: Tensor) -> Tensor:
    """1 where there is a value, and 0 for NaN."""
    return (~x.isnan()).to(x.dtype)


@_recordable
def filled(x: Tensor) -> Tensor:
    """With 0 in place of NaN."""
    return x.nan_to_num(0, math.inf, -math.inf)


def total(x: Float[Tensor, "*batch m n"]) -> Float[Tensor, "*batch 1 1"]:
    return x.sum(-2, keepdim=True).sum(-1, keepdim=True)
