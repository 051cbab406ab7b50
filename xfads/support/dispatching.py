"""Seeing each of PyTorch's operations as it runs, in this thread alone."""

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


def is_watched() -> bool:
    """Whether some other mode, such as a counter of arithmetic, must see every operation."""
    return not all(isinstance(mode, Intercepting) for mode in _get_current_dispatch_mode_stack())


def is_random(operation: Any) -> bool:
    return torch.Tag.nondeterministic_seeded in operation.tags
