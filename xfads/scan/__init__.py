"""The loop over time that every method runs.

A step of a state-space model is a few dozen operations on tiny matrices, and PyTorch spends far
longer dispatching each one than computing it. So on the CPU, `scan` records the step once
(`tracing.py`) and hands the loop, forward and backward, to a small interpreter (`machine.cpp`)
that works on sixteen trials at a time. The steps themselves are ordinary PyTorch, and
`plain_scan` runs them as such: on other devices, without a compiler, and as the tests' oracle.
"""

from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch import Tensor

from xfads.scan import native

# (carry, this step's slices) -> (next carry, outputs). Each tensor is (trials, rows, columns).
Step = Callable[[Sequence[Tensor], Sequence[Any]], tuple[Sequence[Tensor], Sequence[Tensor]]]
Scan = Callable[[Step, Sequence[Tensor], Sequence[Tensor | None]], Sequence[Tensor]]


def plain_scan(
    step: Step, carry: Sequence[Tensor], sequences: Sequence[Tensor | None]
) -> Sequence[Tensor]:
    """Run `step` along the first axis of `sequences`, and stack its outputs along that axis."""
    steps = next(len(sequence) for sequence in sequences if sequence is not None)
    # Indexing each step instead of unbinding would make the backward pass quadratic in time.
    slices = [[None] * steps if s is None else s.unbind() for s in sequences]
    outputs = []
    for current in zip(*slices, strict=True):
        following, output = step(carry, current)
        carry = [new.expand(old.shape) for new, old in zip(following, carry, strict=True)]
        outputs.append(output)
    return [torch.stack(parts) for parts in zip(*outputs, strict=True)]


def scan(
    step: Step, carry: Sequence[Tensor], sequences: Sequence[Tensor | None]
) -> Sequence[Tensor]:
    """`plain_scan`, by the fastest route. `step` may use only what `tracing.Symbol` supports."""
    first = next(sequence for sequence in sequences if sequence is not None)
    if native.accepts(first) and (program := native.Program(step, carry, sequences)).pays:
        return native.run(program, carry, sequences)
    return plain_scan(step, carry, sequences)
