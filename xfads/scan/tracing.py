"""Recording a step: its instructions, and the real tensors that it reaches for."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor

from xfads.scan.instructions import Buffer, Instruction, View


class UntraceableError(AttributeError):
    """A step does something that the native loop has no instruction for."""


class Trace:
    def __init__(self, like: Tensor, trials: int) -> None:
        self.dtype, self.device, self.trials = like.dtype, like.device, trials
        self.kind, self.learning = (like.dtype, like.device), torch.is_grad_enabled()
        self.code: list[Instruction] = []
        self.shared: dict[tuple[int, str], tuple[Tensor, Buffer]] = {}
        self._results: dict[tuple[Any, ...], View] = {}
        self._buffers = 0

    def buffer(self, n: int, m: int, kind: str = "value") -> Buffer:
        self._buffers += 1
        return Buffer(self._buffers, n, m, kind)

    def share(self, tensor: Tensor, kind: str = "shared") -> View:
        """The view of a real tensor. A "weight" is the factor of a matrix product."""
        if (key := (id(tensor), kind)) not in self.shared:
            usable = isinstance(tensor, Tensor) and (tensor.dtype, tensor.device) == self.kind
            if not usable or tensor.shape[:-2].numel() != 1 or tensor.ndim > 3:
                raise UntraceableError("a value that is not a vector or matrix in its own type")
            n, m = (1, 1, *tensor.shape)[-2:]
            self.shared[key] = tensor, self.buffer(n, m, kind)
        return self.shared[key][1].whole()

    def emit(self, operation: str, n: int, m: int, *operands: Any, summed: bool = False) -> View:
        """Record an operation with an n × m result, unless the same one is already recorded.

        A `summed` result adds up the first operand's elements along its own axes of one.
        """
        key = (operation, n, m, operands)
        if key not in self._results:
            out = self._results[key] = self.buffer(n, m).whole()
            target = out.broadcast(*operands[0][2:4]) if summed else out
            self.code.append(Instruction(operation, target, *operands))
        return self._results[key]

    def copy(self, source: View, target: View) -> None:
        self.code.append(Instruction("copy", target, source.broadcast(target.n, target.m)))

    def binary(self, operation: str, a: View, b: View) -> View:
        n, m = (x if y == 1 else y for x, y in ((a.n, b.n), (a.m, b.m)))
        a, b = a.broadcast(n, m), b.broadcast(n, m)
        if operation in ("add", "sub"):
            return self.emit("copy", n, m, b, None, a, 1 if operation == "add" else -1)
        return self.emit(operation, n, m, a, b)

    def matmul(self, a: View, b: View) -> View:
        if a.m != b.n:
            raise ValueError(f"cannot multiply {a.n} × {a.m} by {b.n} × {b.m}")
        return self.emit("matmul", a.n, b.m, a, b)

    def cat(self, parts: Sequence[View], rows: bool) -> View:
        sizes = [view.n if rows else view.m for view in parts]
        if len({view.m if rows else view.n for view in parts}) > 1:
            raise ValueError("cannot join matrices of different sizes")
        shape = (sum(sizes), parts[0].m) if rows else (parts[0].n, sum(sizes))
        out = self.buffer(*shape).whole()
        for index, part in enumerate(parts):
            self.copy(part, out.part(rows, sum(sizes[:index]), sizes[index]))
        return out
