"""The loops in ordinary PyTorch: where no native loop runs, and as an oracle."""

from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch import Tensor
from torch.autograd.function import once_differentiable

from xfads.scan.routes import on_host

# (carry, this step's slices) -> (next carry, outputs). Each tensor is (trials, rows, columns).
Step = Callable[[Sequence[Tensor], Sequence[Any]], tuple[Sequence[Tensor], Sequence[Tensor]]]
# (some bins of each tensor, the parameters) -> a value for each of those bins
Term = Callable[[Sequence[Tensor], Sequence[Tensor]], Tensor]

BLOCK = 2**17  # numbers in one temporary, so that it stays in the processor's cache


def plain_scan(
    step: Step, carry: Sequence[Tensor], sequences: Sequence[Tensor | None]
) -> Sequence[Tensor]:
    """Run a step along time in ordinary PyTorch. It is the reference for every faster route.

    Parameters
    ----------
    step : callable
        From (carry, this bin's slice of each sequence) to (the next carry, outputs).
    carry : sequence of Tensor of shape (trials, rows, columns)
        What the first step is given.
    sequences : sequence of Tensor of shape (time, trials, rows, columns)
        The step gets None for any that is None.

    Returns
    -------
    list of Tensor
        Each output, stacked along a first axis of time.

    Examples
    --------
    >>> import torch
    >>> from xfads.scan import plain_scan
    >>> def add(carry, current):
    ...     total = carry[0] + current[0]
    ...     return [total], [total]
    >>> plain_scan(add, [torch.zeros(1, 1, 1)], [torch.ones(3, 1, 1, 1)])[0].flatten()
    tensor([1., 2., 3.])
    """
    steps = next(len(sequence) for sequence in sequences if sequence is not None)
    # Indexing each step instead of unbinding would make the backward pass quadratic in time.
    slices = [[None] * steps if s is None else s.unbind() for s in sequences]
    outputs = []
    for current in zip(*slices, strict=True):
        following, output = step(carry, current)
        carry = [new.expand(old.shape) for new, old in zip(following, carry, strict=True)]
        outputs.append(output)
    return [torch.stack(parts) for parts in zip(*outputs, strict=True)]


def plain_total(
    term: Term, tensors: Sequence[Tensor], parameters: Sequence[Tensor], width: int
) -> Tensor:
    """The sum of `term` over bins, where a bin's temporaries hold `width` numbers."""
    size = max(1, BLOCK // width)
    if not on_host(tensors[0]) or len(tensors[0]) <= size:
        return term(tensors, parameters).sum()
    learning = torch.is_grad_enabled() and any(t.requires_grad for t in (*tensors, *parameters))
    return _Blocks.apply(term, size, len(tensors), learning, *tensors, *parameters)


class _Blocks(torch.autograd.Function):
    """Takes each block's gradients while it is still in cache, and keeps nothing else of it."""

    @staticmethod
    def forward(
        ctx: Any, term: Term, size: int, count: int, learning: bool, *inputs: Tensor
    ) -> Tensor:
        wanted = [i for i, tensor in enumerate(inputs) if learning and tensor.requires_grad]
        gradients = {i: torch.zeros_like(inputs[i]) for i in wanted}
        values = []
        for start in range(0, len(inputs[0]), size):
            rows = [slice(start, start + size) if i < count else ... for i in range(len(inputs))]
            leaves = [t[rows[i]].detach().requires_grad_(i in wanted) for i, t in enumerate(inputs)]
            with torch.set_grad_enabled(learning):
                value = term(leaves[:count], leaves[count:]).sum()
            values.append(value.detach())
            if learning:
                found = torch.autograd.grad(value, [leaves[i] for i in wanted])
                for i, gradient in zip(wanted, found, strict=True):
                    gradients[i][rows[i]] += gradient
        ctx.save_for_backward(*map(gradients.get, range(len(inputs))))
        return torch.stack(values).sum()

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, d_total: Tensor) -> tuple[Tensor | None, ...]:
        return *[None] * 4, *(None if d is None else d_total * d for d in ctx.saved_tensors)
