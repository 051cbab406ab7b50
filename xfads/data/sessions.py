"""Several recordings of one task, each with channels of its own."""

import hashlib
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from xfads.data.continuous import split_in_time
from xfads.data.trials import Trials
from xfads.support.errors import InputError, listing


@dataclass(frozen=True, eq=False)
class Sessions:
    sessions: dict[str, Trials]

    @classmethod
    def of(cls, given: Mapping[Any, Trials]) -> "Sessions":
        if not given:
            raise InputError("There are no sessions. Give at least one, as in {'monday': trials}.")
        if "" in given:
            raise InputError("A session's name must not be empty.")
        order = next(filter(None, (one.behavior_names for one in given.values())), None)
        trials = {
            str(name): replace(split_in_time(one).with_behavior_as(order), name=f"Session '{name}'")
            for name, one in given.items()
        }
        if len({slug(name) for name in trials}) < len(given):
            raise InputError(f"The sessions' names are too alike: {listing(given)}. Rename them.")
        first, *others = trials.values()
        for other in others:
            _check_alike(first, other)
        if len(sized := [one for one in trials.values() if one.bin_size]) > 1:
            for other in sized[1:]:
                _check_alike(sized[0], other)
        return cls(trials)

    def with_sessions(self, sessions: dict[str, Trials]) -> "Sessions":
        return Sessions(sessions)

    @property
    def name(self) -> str:
        return f"The sessions {listing(self.sessions, 5)}"

    @cached_property
    def digest(self) -> str:
        """Their labels count, since those align them."""
        facts = [
            (name, one.digest, one.known_ids, one.first_time, np.array(one.condition).tolist())
            for name, one in self.sessions.items()
        ]
        return hashlib.sha256(repr(facts).encode()).hexdigest()


Data = Trials | Sessions


def each(data: Data) -> list[Trials]:
    return list(data.sessions.values())


def are_named(data: Data) -> bool:
    """Whether they were given as sessions, be it only one."""
    return "" not in data.sessions


def slug(name: str) -> str:
    """As it stands in a metric's key."""
    return re.sub(r"[^\w-]", "_", name, flags=re.ASCII)[:100] or "_"


def _check_alike(first: Trials, other: Trials) -> None:
    a, b = first.bin_size, other.bin_size
    if a and b and not math.isclose(a, b, rel_tol=1e-3):
        raise InputError(
            f"{first.name} has bins of {a:g} s, and {other.name} of {b:g} s. Shared dynamics need "
            "one bin size: convert them with the same --bin-size."
        )
    counts = [0 if one.inputs is None else one.inputs.shape[2] for one in (first, other)]
    names = first.input_names, other.input_names
    if counts[0] != counts[1] or (all(names) and names[0] != names[1]):
        raise InputError(
            f"{first.name} and {other.name} differ in their known inputs, or in their order. "
            "Shared dynamics need the same ones."
        )
