"""A whole loop as one node of autograd's graph, on whichever back end suits its tensors."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.autograd import Function
from torch.autograd.function import once_differentiable

from xfads.scan import routes
from xfads.scan.calls import Operands, Program
from xfads.scan.cpu import program as cpu
from xfads.scan.cuda import program as cuda
from xfads.scan.instructions import Recording
from xfads.scan.reuse import recorded
from xfads.scan.tracing import UntraceableError
from xfads.support.dispatching import is_watched
from xfads.support.errors import InputError, note_once


class Loop(NamedTuple):
    program: Program
    given: Operands

    def run(self, **changes: Any) -> Sequence[Tensor]:
        """The outputs at every step. `changes` replace fields of the operands."""
        given = self.given._replace(**changes)
        return _Scan.apply(self.program, given, *given.tensors)

    def total(self) -> Tensor:
        """The sum of a step's one output, where there is no carry."""
        if not self.program.step.learned:
            return self.run()[0].sum()
        return _Total.apply(self.program, self.given, *self.given.tensors)


def prepare(
    step: Callable[..., Any],
    carry: Sequence[Tensor],
    sequences: Sequence[Tensor | None],
    taped: bool = True,
    calls: float = 1.0,
    back_end: Any = None,
) -> Loop | None:
    """The step as a native loop, or None where PyTorch must run it, or would be faster.

    On a CPU, PyTorch would make `calls` calls for each of the step's operations.
    """
    given = [sequence for sequence in sequences if sequence is not None]
    like = given[0]
    back_end = back_end or (cpu if routes.on_host(like) else cuda)
    usable = type(like) is Tensor and not is_watched() and back_end.runs(like)
    if usable and (traced := _traced(step, carry, sequences)):
        recording, shared = traced
        if program := back_end.program_for(recording, like, taped, calls):
            return Loop(program, Operands(carry, given, shared))
    routes.note(routes.PLAIN)
    return None


def _traced(
    step: Callable[..., Any], carry: Sequence[Tensor], sequences: Sequence[Tensor | None]
) -> tuple[Recording, list[Tensor]] | None:
    try:
        return recorded(step, carry, sequences)
    except InputError:
        raise
    except Exception as error:
        # A user's module can fail on a symbol in any way. If it is at fault, it will fail again.
        lacking = isinstance(error, UntraceableError)
        cause = str(error) if lacking else "something other than tensor arithmetic"
    note_once(
        f"The model uses {cause}, which the native loop cannot trace. That part runs in plain "
        "PyTorch, and slower."
    )
    return None


class _Scan(Function):
    @staticmethod
    def forward(ctx: Any, program: Program, given: Operands, *tensors: Tensor) -> Any:
        outputs, tape = program.forward(given)
        ctx.program, ctx.reverse = program, given.reverse
        ctx.save_for_backward(tape, *tensors)
        ctx.set_materialize_grads(False)
        return tuple(outputs)

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, *seeds: Tensor | None) -> tuple[Tensor | None, ...]:
        program, (tape, *tensors) = ctx.program, ctx.saved_tensors
        given = Operands.of(program.step, tensors, ctx.reverse)
        return None, None, *program.backward(given, tape, seeds, False)[1]


class _Total(Function):
    """A sum's gradients are known up to a factor, so one pass gives both."""

    @staticmethod
    def forward(ctx: Any, program: Program, given: Operands, *tensors: Tensor) -> Tensor:
        like, (view,) = given.sequences[0], program.step.outputs
        ones = like.new_ones(()).expand(*like.shape[:2], view.n, view.m)
        (terms,), gradients = program.backward(given, None, [ones], True)
        ctx.save_for_backward(*gradients)
        return terms.sum()

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, d_total: Tensor) -> tuple[Tensor | None, ...]:
        saved = ctx.saved_tensors
        scaled = iter(torch._foreach_mul([d for d in saved if d is not None], d_total))
        return None, None, *(None if d is None else next(scaled) for d in saved)
