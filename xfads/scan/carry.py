"""A loop carries a flat list of tensors. These let a step see it as named tuples instead."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

Nested = TypeVar("Nested")


def flat(nested: Any) -> list[Any]:
    """The tensors inside tuples and lists, in their order. None stands for one that is absent."""
    if isinstance(nested, tuple | list):
        return [tensor for part in nested for tensor in flat(part)]
    return [] if nested is None else [nested]


def shaped_like(model: Nested, tensors: Sequence[Any]) -> Nested:
    """The inverse of `flat`, for named tuples that are nested as `model` is."""

    def rebuilt(part: Any, waiting: Iterator[Any]) -> Any:
        if isinstance(part, tuple):
            return type(part)(*(rebuilt(inner, waiting) for inner in part))
        return None if part is None else next(waiting)

    return rebuilt(model, iter(tensors))
