"""Checks of the shapes that a sweep file's values must have. `where` names the value."""

from collections.abc import Sequence
from typing import Any

from xfads.support.errors import InputError, suggest


def mapping(value: Any, where: str, keys: Sequence[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, dict | None):
        raise InputError(f"{where} must hold 'key: value' lines, not {value!r:.60}.")
    lowered = {str(key).strip().lower(): item for key, item in (value or {}).items()}
    for key in lowered:
        if keys is not None and key not in keys:
            raise InputError(f"{where}: unknown key '{key}'. {suggest(key, keys)}")
    return lowered


def sequence(value: Any, where: str) -> list[Any]:
    if not isinstance(value, list | None):
        raise InputError(f"{where} must be a list, not {value!r:.60}.")
    return value or []


def word(value: Any, where: str, choices: Sequence[str]) -> str:
    if (text := str(value).strip().lower()) not in choices:
        raise InputError(f"{where} cannot be '{value}'. {suggest(text, choices)}")
    return text


def number(value: Any, where: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise InputError(f"{where} must be a number from {low} to {high}, not {value!r:.60}.")
    return value


def whole(value: Any, where: str, low: int, high: int) -> int:
    if number(value, where, low, high) % 1:
        raise InputError(f"{where} must be a whole number, not {value}.")
    return int(value)
