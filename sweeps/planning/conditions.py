"""Whether the `when` of a rule, or an entry of `exclude`, holds for a run."""

import functools
import math
from collections.abc import Callable
from typing import Any

from sweeps.planning.sweep_file import ARM, DATASET, Condition, Settings, Sweep
from xfads.config.schema import all_settings

# From the settings as they are written, those that the run would have once all are decided.
Decide = Callable[[Settings], Settings]


def holds(sweep: Sweep, condition: Condition, settings: Settings, decide: Decide) -> bool:
    """A setting that is left open, such as `auto`, counts as that and as what it comes to."""
    decided = functools.cache(lambda: decide(settings))
    left_open = []
    for key, wanted in condition.items():
        known = all_settings().get(key)
        written = settings.get(key, known.default if known else None)
        if key == DATASET:
            if not any(sweep.is_same_dataset(settings[key], name) for name in wanted):
                return False
        elif not is_among(written, wanted):
            if key == ARM or written not in (None, "auto"):
                return False
            left_open.append(key)
    return all(key in decided() and is_among(decided()[key], condition[key]) for key in left_open)


def is_among(value: Any, choices: list[Any]) -> bool:
    """Numbers that differ only by rounding, as 0.1 + 0.2 and 0.3 do, are the same."""
    if isinstance(value, float):
        numbers = (choice for choice in choices if isinstance(choice, int | float))
        return any(math.isclose(value, number, rel_tol=1e-6, abs_tol=1e-15) for number in numbers)
    return value in choices
