"""The places in inference where a GPU may replay what it did before, and the switch for that."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from torch import Tensor

Work = Callable[..., Any]  # from tensors to tensors, with no other effect
Runner = Callable[[Hashable, Work, Sequence[Tensor | None]], Any]

_runner: ContextVar[Runner | None] = ContextVar("runner", default=None)


def replayable(name: Hashable, work: Work, *tensors: Tensor | None) -> Any:
    """`work(*tensors)`, whose results must be used before the next call.

    Work of the same `name` must be the same operations, on tensors of the same shapes.
    """
    runner = _runner.get()
    return work(*tensors) if runner is None else runner(name, work, tensors)


@contextmanager
def replaying(runner: Runner | None) -> Iterator[None]:
    """Hand this thread's `replayable` work to a runner, for the duration of a block."""
    token = _runner.set(runner)
    try:
        yield
    finally:
        _runner.reset(token)
