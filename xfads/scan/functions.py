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


def identity(like: Tensor) -> Tensor:
    if isinstance(like, Tensor):
        return torch.eye(like.shape[-1], dtype=like.dtype, device=like.device)
    return _identity(like.shape[-1], like.dtype)


@functools.lru_cache(maxsize=16)
def _identity(size: int, dtype: torch.dtype) -> Tensor:
    # One object a size, so that a recorded step recognises a factorisation that it has done.
    with torch.inference_mode(False):
        return torch.eye(size, dtype=dtype, device="cpu")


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
def present(x: Tensor) -> Tensor:
    """1 where there is a value, and 0 for NaN."""
    return (~x.isnan()).to(x.dtype)


@_recordable
def filled(x: Tensor) -> Tensor:
    """With 0 in place of NaN."""
    return x.nan_to_num(0, math.inf, -math.inf)


def total(x: Float[Tensor, "*batch m n"]) -> Float[Tensor, "*batch 1 1"]:
    return x.sum(-2, keepdim=True).sum(-1, keepdim=True)
