"""Counting a training step's arithmetic and memory. Unlike a clock, these have no noise."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

from xfads.config import Config
from xfads.methods.build import build_model
from xfads.support.randomness import CPU, START, seeded
from xfads.training.rehearsal import PRODUCTS

# Each of their results takes a pass over a side of a square matrix, within a constant factor.
FACTORISING = ("cholesky", "solve", "triangular", "inv", "eig", "svd", "lu", "det", "qr")


class Cost(NamedTuple):
    operations: float  # multiplications with their additions, or else the values that are touched
    bytes: float  # of the weights, and of all that is kept for the backward pass


class _Counter(TorchDispatchMode):
    operations = 0

    def __torch_dispatch__(self, call: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        result = call(*args, **(kwargs or {}))
        if not call.is_view:
            given, made = (
                [part for part in tree_leaves(side) if isinstance(part, Tensor)]
                for side in (args, result)
            )
            self.operations += _operations(call.overloadpacket.__name__.strip("_"), given, made)
        return result


def _operations(name: str, given: list[Tensor], made: list[Tensor]) -> int:
    largest = max((part.numel() for part in (*given, *made)), default=0)
    if name in PRODUCTS:
        return made[0].numel() * given[-2].shape[-1]
    if set(name.split("_")) & set(FACTORISING):
        square = (p.shape[-1] for p in given if p.ndim > 1 and p.shape[-1] == p.shape[-2])
        return largest * max(square, default=math.isqrt(largest))
    return largest


def cost_of(work: Callable[[], object]) -> Cost:
    kept = {}

    def keep(tensor: Tensor) -> Tensor:
        kept[tensor.untyped_storage().data_ptr()] = tensor.untyped_storage()
        return tensor

    with _Counter() as counter, torch.autograd.graph.saved_tensors_hooks(keep, lambda x: x):
        work()
    return Cost(counter.operations, sum(storage.nbytes() for storage in kept.values()))


def step_cost(config: Config, y: Tensor) -> Cost:
    """Of the loss and its gradient on one batch, in PyTorch's own operations."""

    def step() -> None:
        model.loss(y).backward()
        model.constrain()

    with seeded(CPU, START):
        model = build_model(config, y.shape[-1])
        operations, kept = cost_of(step)
    return Cost(operations, kept + sum(weight.nbytes for weight in model.parameters()))
