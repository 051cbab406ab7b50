"""The seam between a loop and the back ends that can run it."""

import struct
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from torch import Tensor

from xfads.scan.instructions import Recording

PORT = struct.Struct("5q")  # `Port` in cpu/machine/machine.cpp and in cuda/kernel.h


class Operands(NamedTuple):
    """The tensors that a step was recorded for."""

    carry: Sequence[Tensor]
    sequences: Sequence[Tensor]
    shared: Sequence[Tensor]
    reverse: bool = False

    @property
    def tensors(self) -> list[Tensor]:
        return [*self.carry, *self.sequences, *self.shared]

    @classmethod
    def of(cls, step: Recording, tensors: Sequence[Tensor], reverse: bool) -> "Operands":
        first, second = len(step.carry), len(tensors) - len(step.shared)
        return cls(tensors[:first], tensors[first:second], tensors[second:], reverse)

    def new_outputs(self, step: Recording) -> list[Tensor]:
        like = self.sequences[0]
        return [like.new_empty(*like.shape[:2], view.n, view.m) for view in step.outputs]

    def new_gradients(self, step: Recording) -> list[Tensor | None]:
        """Of the carry and the sequences."""
        pairs = zip([*self.carry, *self.sequences], [*step.carry, *step.sequences], strict=True)
        return [t.new_empty(t.shape) if buffer in step.learned else None for t, buffer in pairs]


class Program(Protocol):
    """A recorded step, ready to run."""

    step: Recording

    def forward(self, given: Operands) -> tuple[list[Tensor], Tensor | None]:
        """The outputs at every step, and the tape that the backward pass reads."""

    def backward(
        self, given: Operands, tape: Tensor | None, seeds: Sequence[Tensor | None], outputs: bool
    ) -> tuple[list[Tensor], list[Tensor | None]]:
        """The outputs if they are asked for, and the gradient of each of `given.tensors`."""


def port(tensor: Tensor | None, reverse: bool) -> bytes:
    """Its address, and its strides along time, trials, rows and columns."""
    if tensor is None:
        return PORT.pack(0, 0, 0, 0, 0)
    time, *strides = (0, *tensor.stride())[-4:]
    last = (tensor.shape[0] - 1) * time * tensor.itemsize if reverse else 0
    return PORT.pack(tensor.data_ptr() + last, -time if reverse else time, *strides)
