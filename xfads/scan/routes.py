"""Which way a loop may run, as XFADS_NATIVE has it, and which ways were taken.

Each back end chooses by a model of the cost of the step's shapes. No choice rests on a timing or on
the number of threads, so that a seed keeps giving the same weights.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from torch import Tensor

from xfads.scan.instructions import Recording
from xfads.support.errors import note_once, suggest

PLAIN = "pytorch"
OFF, EMULATE, EMULATE_BACKWARDS = "0", "emulate", "emulate-backwards"
VECTOR_BYTES = {"avx512": 64, "avx2": 32, "sse": 16, "neon": 16}
SETTINGS = (OFF, "1", *VECTOR_BYTES, EMULATE, EMULATE_BACKWARDS)


class Launch(NamedTuple):
    """A kernel that a GPU would run."""

    step: Recording
    steps: int  # of which one backwards counts as two
    trials: int


_taken: ContextVar[set[str] | None] = ContextVar("routes", default=None)
_rehearsed: ContextVar[list[Launch] | None] = ContextVar("launches", default=None)
_may_emulate: ContextVar[bool] = ContextVar("may_emulate", default=True)


def setting() -> str:
    word = os.environ.get("XFADS_NATIVE", "").strip().lower()
    if word not in ("", "auto", *SETTINGS):
        note_once(f"XFADS_NATIVE={word} is ignored. {suggest(word, SETTINGS)}")
    return word


def emulating() -> bool:
    return setting() in (EMULATE, EMULATE_BACKWARDS) and _may_emulate.get()


@contextmanager
def on_the_cpus_route() -> Iterator[None]:
    """Emulate nothing in this thread for a block, so as to have something to compare with."""
    token = _may_emulate.set(False)
    try:
        yield
    finally:
        _may_emulate.reset(token)


def on_host(tensor: Tensor) -> bool:
    """Whether its values may be read to save work. Reading a GPU's would make the host wait."""
    return tensor.is_cpu and not emulating() and rehearsed() is None


def rehearsed() -> list[Launch] | None:
    return _rehearsed.get()


@contextmanager
def rehearsal() -> Iterator[list[Launch]]:
    """Work as a GPU would, but list its kernels and run none. So no result has a meaning."""
    token = _rehearsed.set(launches := list[Launch]())
    try:
        yield launches
    finally:
        _rehearsed.reset(token)


def note(route: str) -> None:
    if (taken := _taken.get()) is not None:
        taken.add(route)


@contextmanager
def watching() -> Iterator[set[str]]:
    """The names of the routes that are taken inside the block."""
    token = _taken.set(taken := set[str]())
    try:
        yield taken
    finally:
        _taken.reset(token)


def describe(taken: set[str]) -> str:
    return ", ".join(sorted(taken or {PLAIN}))
