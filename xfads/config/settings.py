"""How a method or a part declares the settings that it reads."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self


class Situation(NamedTuple):
    """What a default may follow from."""

    model: Any  # the other settings
    counts: bool  # whether the likelihood is of counts
    long: bool  # whether the trials are too long to train on whole


def within(
    default: float | Callable[[Situation], float] | None,
    low: float,
    high: float = math.inf,
    *,
    strict: str = "",
) -> Any:
    """A number from `low` to `high`. `strict` names the ends that are excluded.

    A default that is a function is worked out when the config is resolved. None leaves it to the
    recipe, or to the data.
    """
    limits = {"range": (low, high, strict)}
    if callable(default):
        return field(default=None, metadata=limits | {"derive": default})
    return field(default=default, metadata=limits)


def switch() -> Any:
    """True, unless it is turned off."""
    return field(default=True, metadata={"switch": True})


def text(form: str = "") -> Any:
    """A name that keeps its capitals, and is empty by default. `form` may be "module:function"."""
    return field(default="", metadata={"text": form})


def one_of(*choices: str) -> Any:
    """A word; the first choice is the default."""
    return field(default=choices[0], metadata={"choices": choices})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A field with a default declares the key `model.NAME`. One without reads a common key."""

    @classmethod
    def of(cls, model: Any) -> Self:
        return cls(**{name: vars(model)[name] for name in cls.names()})

    @classmethod
    def names(cls) -> frozenset[str]:
        return frozenset(setting.name for setting in dataclasses.fields(cls))

    @classmethod
    def declared(cls) -> dict[str, dataclasses.Field[Any]]:
        return {setting.name: setting for setting in dataclasses.fields(cls) if setting.metadata}
