"""The native loop as a node of autograd's graph."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.autograd.function import once_differentiable

from xfads.scan import routes
from xfads.scan.instructions import Recording
from xfads.scan.program import Call, Program, program_for
from xfads.scan.reuse import recorded
from xfads.scan.tracing import UntraceableError
from xfads.support.errors import InputError, note_once


class Loop(NamedTuple):
    """A program, and the tensors that it was recorded for."""

    program: Program
    carry: Sequence[Tensor]
    sequences: Sequence[Tensor]
    shared: Sequence[Tensor]
    reverse: bool = False

    def new_outputs(self) -> list[Tensor]:
        like = self.sequences[0]
        return [like.new_empty(*like.shape[:2], v.n, v.m) for v in self.program.step.outputs]

    def new_gradients(self) -> list[Tensor | None]:
        step = self.program.step
        pairs = zip([*self.carry, *self.sequences], [*step.carry, *step.sequences], strict=True)
        return [t.new_empty(t.shape) if buffer in step.learned else None for t, buffer in pairs]

    def run(self) -> Sequence[Tensor]:
        """The outputs at every step."""
        return _Scan.apply(self, *self.carry, *self.sequences, *self.shared)

    def total(self) -> Tensor:
        """The sum of a step's one output, where there is no carry."""
        if not self.program.step.learned:
            return self.run()[0].sum()
        return _Total.apply(self, *self.sequences, *self.shared)


def prepare(
    step: Callable[..., Any],
    carry: Sequence[Tensor],
    sequences: Sequence[Tensor | None],
    taped: bool = True,
    calls: float = 1.0,
) -> Loop | None:
    """The step as a native loop, or None where PyTorch must run it, or would be faster."""
    given, route = [sequence for sequence in sequences if sequence is not None], None
    if (width := routes.native_width(given[0])) and (traced := _traced(step, carry, sequences)):
        recording, shared = traced
        route = routes.choose(recording, given[0].shape[1], width, given[0].itemsize, calls)
    routes.note(route.name if route else routes.PLAIN)
    if route is None:
        return None
    program = program_for(
        recording, route, given[0].shape[:2].numel() * (taped and bool(recording.learned))
    )
    return Loop(program, carry, given, shared)


def _traced(
    step: Callable[..., Any], carry: Sequence[Tensor], sequences: Sequence[Tensor | None]
) -> tuple[Recording, list[Tensor]] | None:
    random_state = torch.get_rng_state()
    try:
        traced = recorded(step, carry, sequences)
        if torch.equal(random_state, torch.get_rng_state()):
            return traced
        cause = "random numbers"  # which a recording would repeat at every step
    except InputError:
        raise
    except Exception as error:
        # A user's module can fail on a symbol in any way. If it is at fault, it will fail again.
        lacking = isinstance(error, UntraceableError)
        cause = str(error) if lacking else "something other than tensor arithmetic"
    torch.set_rng_state(random_state)
    note_once(
        f"The model uses {cause}, which the native loop cannot trace. That part runs in plain "
        "PyTorch, and slower."
    )
    return None


class _Scan(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, loop: Loop, *tensors: Tensor) -> tuple[Tensor, ...]:
        program, like, ys = loop.program, loop.sequences[0], loop.new_outputs()
        tape = program.new_tape(like) if program.step.learned else None
        ports = [*loop.carry, *loop.sequences, *ys]
        Call(program, program.forward, like, ports, loop.shared, tape, reverse=loop.reverse)()
        ctx.program, ctx.reverse = program, loop.reverse
        ctx.save_for_backward(tape, *tensors)
        ctx.set_materialize_grads(False)
        return tuple(ys)

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, *d_ys: Tensor | None) -> tuple[Tensor | None, ...]:
        program, (tape, *tensors) = ctx.program, ctx.saved_tensors
        first, second = len(program.step.carry), len(tensors) - len(program.step.shared)
        loop = Loop(program, tensors[:first], tensors[first:second], tensors[second:])
        code, d_inputs = program.backward(tuple(d is not None for d in d_ys)), loop.new_gradients()
        ports = [*tensors[:second], *(None for _ in d_ys), *d_inputs, *d_ys]
        call = Call(program, code, loop.sequences[0], ports, loop.shared, tape, True, ctx.reverse)
        call()
        return None, *d_inputs, *call.shared_gradients()


class _Total(torch.autograd.Function):
    """A sum's gradients are known up to a factor, so one pass gives both."""

    @staticmethod
    def forward(ctx: Any, loop: Loop, *tensors: Tensor) -> Tensor:
        (terms,), d_inputs = loop.new_outputs(), loop.new_gradients()
        ports = [*loop.sequences, terms, *d_inputs, terms.new_ones(()).expand(terms.shape)]
        code = loop.program.backward((True,), outputs=True)
        call = Call(loop.program, code, terms, ports, loop.shared)
        call()
        ctx.save_for_backward(*d_inputs, *call.shared_gradients())
        return terms.sum()

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, d_total: Tensor) -> tuple[Tensor | None, ...]:
        return None, *(None if d is None else d_total * d for d in ctx.saved_tensors)
