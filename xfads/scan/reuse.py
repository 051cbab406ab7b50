"""Recording a step only once, where it is certain to record the same again.

Training makes a new step for each batch: the same functions, closed over new tensors. That is
certain only of this package's own functions, when they close over nothing but tensors, numbers and
tuples. A step that reaches a module, or a user's function, is recorded every time.
"""

from collections.abc import Callable, Hashable, Sequence
from types import FunctionType
from typing import Any

import torch
from torch import Tensor

from xfads.scan.instructions import Recording
from xfads.scan.recording import record

MOST_KEPT = 256

# Each shared tensor is a constant, or a place among those that the step closes over.
_kept: dict[Hashable, tuple[Recording, list[Tensor | int]]] = {}


class _OpaqueError(Exception):
    """What a step does may depend on something that cannot be seen."""


def recorded(
    step: Callable[..., Any], carry: Sequence[Tensor], sequences: Sequence[Tensor | None]
) -> tuple[Recording, list[Tensor]]:
    """As `record`."""
    reached: dict[int, tuple[int, Tensor]] = {}
    try:
        form = _form(step, reached)
    except (_OpaqueError, RecursionError, ValueError):  # the last is for a variable not yet set
        return record(step, carry, sequences)
    given = tuple(None if t is None else _kind(t) for t in (*carry, *sequences))
    if known := _kept.get(key := (form, len(carry), given, torch.is_grad_enabled())):
        tensors = [tensor for _, tensor in reached.values()]
        return known[0], [tensors[one] if isinstance(one, int) else one for one in known[1]]
    recording, shared = record(step, carry, sequences)
    # Any other tensor was computed by the step, from values that will change.
    if all(id(t) in reached or hasattr(t, "is_constant") for t in shared):
        if len(_kept) >= MOST_KEPT:
            _kept.clear()
        _kept[key] = recording, [reached[id(t)][0] if id(t) in reached else t for t in shared]
    return recording, shared


def _kind(tensor: Tensor) -> Hashable:
    return tensor.shape, tensor.dtype, tensor.device, tensor.requires_grad


def _form(value: Any, reached: dict[int, tuple[int, Tensor]]) -> Any:
    """Everything about it but its tensors' values. Those tensors are added to `reached`."""
    kind = type(value)
    if isinstance(value, Tensor):
        return reached.setdefault(id(value), (len(reached), value))[0], _kind(value)
    if value is None or kind in (bool, int, float, str):
        return kind, value
    if kind in (tuple, list) or (isinstance(value, tuple) and _is_ours(kind)):
        return kind, *(_form(part, reached) for part in value)
    if kind is FunctionType and _is_ours(value):
        held = (cell.cell_contents for cell in value.__closure__ or ())
        return value.__code__, _form((value.__defaults__, value.__kwdefaults__, *held), reached)
    raise _OpaqueError


def _is_ours(thing: Any) -> bool:
    return (thing.__module__ or "").startswith("xfads.")
