"""A scan that is fed one step at a time."""

from collections.abc import Sequence

import torch
from torch import Tensor

from xfads.scan import native
from xfads.scan.plain import Step
from xfads.scan.program import Call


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
        self._call: Call | None = None

        def keeping(carry: Sequence[Tensor], current: Sequence[Tensor]) -> tuple:
            following, outputs = step(carry, current)
            pairs = zip(following, carry, strict=True)
            return following, [*outputs, *(new.expand(*old.shape) for new, old in pairs)]

        sequences = [None if x is None else x[None] for x in current]
        if loop := native.prepare(keeping, self.carry, sequences):
            # The carry is loaded before anything is stored, so the next can go in its place.
            outputs = loop.new_outputs()[: -len(carry)]
            ports = [*self.carry, *loop.sequences, *outputs, *self.carry]
            self.outputs = [output[0] for output in outputs]
            self._call = Call(loop.program, loop.program.forward, outputs[0], ports, loop.shared)
        else:
            self.outputs = [output.new_empty(output.shape) for output in step(carry, current)[1]]

    def __call__(self) -> None:
        if self._call is not None:
            return self._call()
        with torch.no_grad():
            following, outputs = self._step([part.clone() for part in self.carry], self.current)
            for target, new in zip(self.outputs + self.carry, [*outputs, *following], strict=True):
                target.copy_(new)
