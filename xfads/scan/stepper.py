"""A scan that is fed one step at a time, on the CPU."""

from collections.abc import Sequence

import torch
from torch import Tensor

from xfads.scan import native
from xfads.scan.cpu import program as cpu
from xfads.scan.plain import Step


class Stepper:
    """Each call reads `current`, and writes over `outputs` and `carry`.

    These tensors never move, so a caller can make its views of them once. The native form copies
    the step's weights when it is made.
    """

    @torch.no_grad()
    def __init__(
        self, step: Step, carry: Sequence[Tensor], current: Sequence[Tensor | None]
    ) -> None:
        self._step, self.current = step, current
        self.carry = [part.clone().contiguous() for part in carry]
        self._call: cpu.Call | None = None

        def keeping(carry: Sequence[Tensor], current: Sequence[Tensor]) -> tuple:
            following, outputs = step(carry, current)
            pairs = zip(following, carry, strict=True)
            return following, [*outputs, *(new.expand(*old.shape) for new, old in pairs)]

        sequences = [None if x is None else x[None] for x in current]
        loop = native.prepare(keeping, self.carry, sequences, back_end=cpu)
        if loop and isinstance(program := loop.program, cpu.Program):
            # The carry is loaded before anything is stored, so the next can go in its place.
            outputs = loop.given.new_outputs(program.step)[: -len(carry)]
            ports = [*self.carry, *loop.given.sequences, *outputs, *self.carry]
            self.outputs = [output[0] for output in outputs]
            self._call = cpu.Call(program, program.forward_code, loop.given, ports)
        else:
            self.outputs = [output.new_empty(output.shape) for output in step(carry, current)[1]]

    def __call__(self) -> None:
        if self._call is not None:
            return self._call()
        with torch.no_grad():
            following, outputs = self._step([part.clone() for part in self.carry], self.current)
            for target, new in zip(self.outputs + self.carry, [*outputs, *following], strict=True):
                target.copy_(new)
