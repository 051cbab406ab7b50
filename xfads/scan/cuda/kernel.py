"""One pass of a recorded step as a compiled kernel, and the tensors that a launch needs."""

import functools
import struct
import threading
from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor

from xfads.scan import routes
from xfads.scan.calls import Operands, port
from xfads.scan.cuda import compiler, driver
from xfads.scan.cuda.cards import Card
from xfads.scan.cuda.source import Factor, Shared, Source, Sum
from xfads.support.dispatching import call_outside_torch

CALL = struct.Struct("3q")  # `Call` in kernel.h, up to its ports
BATCHED_FROM = 1024  # rows a step, from which a product for each step fills the card better


class Target(NamedTuple):
    """Where kernels run: on the GPU of that index, emulated in an order of threads, or nowhere."""

    card: Card
    gpu: int | None = None
    emulation: str = ""

    @property
    def route(self) -> str:
        return "emulated kernel" if self.emulation else f"sm_{self.card.architecture} kernel"


class Kernel:
    def __init__(self, source: Source, target: Target) -> None:
        self.source, self.target = source, target
        # A lock of its own: that of `cached_property` is the class's, so kernels would queue.
        self._compiling = threading.Lock()
        self._launcher: driver.Launcher | None = None

    def launcher(self) -> driver.Launcher:
        """It is compiled on first use."""
        with self._compiling:
            self._launcher = self._launcher or self._compiled()
            return self._launcher

    def _compiled(self) -> driver.Launcher:
        source, (card, index, emulation) = self.source, self.target
        if index is None:
            return compiler.emulator(source.text, emulation == routes.EMULATE_BACKWARDS)
        cubin = compiler.cubin(source.text, card.architecture)
        return driver.launcher(cubin, source.threads, source.shared_bytes, index)

    def new_tape(self, like: Tensor) -> Tensor:
        return like.new_empty(like.shape[1] * (len(like) + 1) * self.source.tape_size)

    def __call__(
        self, given: Operands, ports: Sequence[Tensor | None], tape: Tensor | None
    ) -> list[Tensor | None]:
        """Runs it, and gives the gradients of the shared tensors."""
        source, like = self.source, given.sequences[0]
        extra = [self._tensor(what, given) for what in source.extra]
        ports = [*ports, *[None] * (source.first_extra - len(ports)), *extra]
        spill = like.new_empty(like.shape[1] * source.memory.spilt)
        if (launches := routes.rehearsed()) is not None:
            launches.append(
                routes.Launch(source.step, len(like) * (1 + source.backward), like.shape[1])
            )
        else:
            head = CALL.pack(0 if tape is None else tape.data_ptr(), spill.data_ptr(), len(like))
            call = head + b"".join(port(t, given.reverse) for t in ports)
            call_outside_torch(functools.partial(self.launcher(), call, like.shape[1]))
        found = self._gradients(extra)
        pairs = zip(source.step.shared, given.shared, strict=True)
        return [found[b.number].reshape(t.shape) if b.number in found else None for b, t in pairs]

    def _tensor(self, what: Shared | Sum | Factor, given: Operands) -> Tensor:
        like = given.sequences[0]
        if isinstance(what, Factor):
            return like.new_empty(*like.shape[:2], what.n, what.m)
        if isinstance(what, Sum):
            return like.new_empty(like.shape[1], what.buffer.n, what.buffer.m)
        tensor = given.shared[self.source.step.shared.index(what.buffer)].detach()
        matrix = tensor.reshape(1, what.buffer.n, what.buffer.m)
        return (matrix.mT if what.turned else matrix).contiguous()

    def _gradients(self, extra: list[Tensor]) -> dict[int, Tensor]:
        found: dict[int, Tensor] = {}
        for index, what in enumerate(self.source.extra):
            if isinstance(what, Sum):
                found[what.buffer.number] = extra[index].sum(0)
            elif isinstance(what, Factor) and what.weight:
                left, right = (side.flatten(1, 2) for side in extra[index : index + 2])
                so_far = found.get(what.weight.number)
                found[what.weight.number] = _with_product(so_far, left, right, what.alpha)
        return found


def _with_product(so_far: Tensor | None, left: Tensor, right: Tensor, alpha: float) -> Tensor:
    """so_far + alpha · Σ leftᵀ right, over the steps."""
    if len(left) > 1 and left.shape[1] >= BATCHED_FROM:
        product = torch.bmm(left.mT, right).sum(0)
        return product.mul_(alpha) if so_far is None else so_far.add_(product, alpha=alpha)
    total = left.new_empty(left.shape[-1], right.shape[-1]) if so_far is None else so_far
    return total.addmm_(
        left.flatten(0, 1).T, right.flatten(0, 1), beta=int(so_far is not None), alpha=alpha
    )
