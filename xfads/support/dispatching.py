"""Seeing each of PyTorch's operations as it runs, in this thread alone."""

from collections.abc import Callable
from typing import Any

import torch
from torch.utils._python_dispatch import TorchDispatchMode, _get_current_dispatch_mode_stack


class Intercepting(TorchDispatchMode):
    """Unlike other modes, it leaves the native loops on, and so does not see inside them."""

    @classmethod
    def _should_skip_dynamo(cls) -> bool:
        return False  # importing it would take seconds

    def __torch_dispatch__(self, call: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        return self.intercept(call, args, kwargs or {})

    def intercept(self, operation: Any, args: Any, kwargs: Any) -> Any:
        raise NotImplementedError


class Recording(Intercepting):
    """Keeps a list of calls that would do the work again, and the tensors that they need."""

    def __init__(self) -> None:
        super().__init__()
        self.calls: list[Callable[[], object]] = []
        self.held: list[Any] = []


def _recordings() -> list[Recording]:
    return [mode for mode in _get_current_dispatch_mode_stack() if isinstance(mode, Recording)]


def call_outside_torch(call: Callable[[], object]) -> None:
    """Make a call that works on tensors by their addresses, and let any `Recording` know of it."""
    call()
    for recording in _recordings():
        recording.calls.append(call)


def is_readable(tensor: torch.Tensor) -> bool:
    """Whether its values can be read at no cost: it is on the CPU, and in no emulated graph."""
    return tensor.is_cpu and not _recordings()


def is_watched() -> bool:
    """Whether some other mode, such as a counter of arithmetic, must see every operation."""
    return not all(isinstance(mode, Intercepting) for mode in _get_current_dispatch_mode_stack())


def is_random(operation: Any) -> bool:
    return torch.Tag.nondeterministic_seeded in operation.tags
