"""A scan that is fed one step at a time."""

from collections.abc import Sequence

from torch import Tensor

from xfads.scan import native
from xfads.scan.plain import Step
from xfads.scan.program import Call


class Stepper:
    """Holds the carry between steps. The native form copies the step's weights when it is made."""

    def __init__(
        self, step: Step, carry: Sequence[Tensor], example: Sequence[Tensor | None]
    ) -> None:
        self._step, self._call = step, None
        self.carry = [part.clone().contiguous() for part in carry]
        self._slices = [None if x is None else x.new_empty(x.shape) for x in example]

        def keeping(carry: Sequence[Tensor], current: Sequence[Tensor]) -> tuple:
            following, outputs = step(carry, current)
            pairs = zip(following, carry, strict=True)
            return following, [*outputs, *(new.expand(*old.shape) for new, old in pairs)]

        sequences = [None if x is None else x[None] for x in self._slices]
        if loop := native.prepare(keeping, self.carry, sequences):
            # The carry is loaded before anything is stored, so the next can go in its place.
            outputs = loop.new_outputs()[: -len(carry)]
            ports = [*self.carry, *loop.sequences, *outputs, *self.carry]
            self._outputs = [output[0] for output in outputs]
            self._call = Call(loop.program, loop.program.forward, outputs[0], ports, loop.shared)

    def __call__(self, current: Sequence[Tensor | None]) -> Sequence[Tensor]:
        """The step's outputs, which the next step may overwrite."""
        if self._call is None:
            following, outputs = self._step(self.carry, current)
            pairs = zip(following, self.carry, strict=True)
            self.carry = [new.expand(old.shape) for new, old in pairs]
            return outputs
        for target, source in zip(self._slices, current, strict=True):
            if target is not None and source is not None:
                target.copy_(source)
        self._call()
        return self._outputs
