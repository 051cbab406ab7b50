"""Running a step once on symbols, to record it."""

from collections.abc import Callable, Sequence
from typing import Any

from torch import Tensor

from xfads.scan.instructions import Recording, View
from xfads.scan.symbols import Symbol
from xfads.scan.tracing import Trace, UntraceableError
from xfads.support.dispatching import Intercepting, is_random


class _NoDraws(Intercepting):
    """A recording would repeat them at every step."""

    def intercept(self, operation: Any, args: Any, kwargs: Any) -> Any:
        if is_random(operation):
            raise UntraceableError("random numbers")
        return operation(*args, **kwargs)


def record(
    step: Callable[..., Any], carry: Sequence[Tensor], sequences: Sequence[Tensor | None]
) -> tuple[Recording, list[Tensor]]:
    """The step for tensors of these shapes, and the tensors that it closes over."""
    given = [sequence for sequence in sequences if sequence is not None]
    trials = given[0].shape[1]
    trace = Trace(given[0], trials)
    # The back ends trust these: they read the tensors through raw pointers.
    leading = [(c, (trials,)) for c in carry] + [(s, given[0].shape[:2]) for s in given]
    if any((t.shape[:-2], t.dtype, t.device) != (lead, *trace.kind) for t, lead in leading):
        raise UntraceableError("tensors that differ in type, steps or trials")
    now = [trace.buffer(c.shape[1], c.shape[2], "carry") for c in carry]
    later = [trace.buffer(buffer.n, buffer.m, "next") for buffer in now]
    xs = [trace.buffer(*sequence.shape[2:]) for sequence in given]
    symbols = (Symbol(trace, buffer.whole()) for buffer in xs)
    current = [None if sequence is None else next(symbols) for sequence in sequences]
    with _NoDraws():
        following, outputs = step([Symbol(trace, buffer.whole()) for buffer in now], current)

    def view(value: Any) -> View:
        return value.view if isinstance(value, Symbol) else trace.share(value)

    for value, buffer in zip(following, later, strict=True):
        trace.copy(view(value), buffer.whole())
    ys = tuple(map(view, outputs))
    closed_over = [tensor for tensor, _ in trace.shared.values()]
    shared = tuple(buffer for _, buffer in trace.shared.values())
    inputs = zip([*carry, *given, *closed_over], [*now, *xs, *shared], strict=True)
    learned = frozenset(
        buffer for tensor, buffer in inputs if trace.learning and tensor.requires_grad
    )
    recording = Recording(
        tuple(trace.code), tuple(now), tuple(later), tuple(xs), ys, shared, learned
    )
    return recording, closed_over
