"""Choosing how a recorded step runs: across trials, within each trial, or in plain PyTorch.

The choice rests on a model of the cost, in processor cycles, of the step's shapes. It never rests
on a timing or on the number of threads, so that a seed keeps giving the same weights.
"""

import functools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import torch
from torch import Tensor

from xfads.scan import compiler
from xfads.scan.compiler import Width
from xfads.scan.instructions import Instruction, Recording
from xfads.scan.passes import forward_pass

REALS = {torch.float32: "float", torch.float64: "double"}
PLAIN = "pytorch"
DISPATCH = 9000  # cycles that PyTorch spends on a call, whatever its size

_taken: ContextVar[set[str] | None] = ContextVar("routes", default=None)


class Route(NamedTuple):
    width: Width
    lanes: int
    across: bool

    @property
    def name(self) -> str:
        return f"{self.width.name} {'across' if self.across else 'within'} trials"


def native_width(like: Tensor) -> Width | None:
    """The width at which such tensors can run natively, if they can."""
    if torch._C._len_torch_dispatch_stack():  # such as a counter, which must see each operation
        return None
    if type(like) is not Tensor or not like.is_cpu or like.dtype not in REALS:
        return None
    width = compiler.chosen_width()
    return width if width and compiler.load_machine(REALS[like.dtype], width) else None


@functools.lru_cache(maxsize=1024)
def choose(step: Recording, trials: int, width: Width, itemsize: int, calls: float) -> Route | None:
    """The cheapest route, or None for PyTorch, which makes `calls` calls an instruction."""
    lanes, code = width.bytes // itemsize, forward_pass(step).during
    term = 0.6 if width.fused else 0.75  # cycles for a vector's multiplication and addition
    across = math.ceil(trials / lanes) * sum(40 + i.cycles(term) for i in code)
    within = trials * sum(_within(i, term, lanes) for i in code)
    # BLAS uses the processor's widest vectors, whatever cap the other two have.
    best = compiler.widths()[0].bytes // itemsize
    plain = sum(calls * DISPATCH + trials * _plain(i, best) for i in code if i.port == 0)
    return Route(width, lanes, across <= within) if min(across, within) < plain else None


def _within(instruction: Instruction, term: float, lanes: int) -> float:
    n, m, k = instruction.sizes()
    vectors, b = math.ceil(m / lanes), instruction.b
    # A few rows cannot hide the time in which a weight is read, and its gradient written.
    reading = k * vectors * (2 if k and b and b.buffer.kind == "weight" else 1)
    return 60 + reading + n * (8 + vectors * (k * term + instruction.effort()))


def _plain(instruction: Instruction, lanes: int) -> float:
    n, m, k = instruction.sizes()
    shared = any(view.buffer.kind == "weight" for view in instruction.reads())
    if k and not shared:  # a call of BLAS for each trial
        return 600 + n * m * k * 1.0 / lanes
    return n * m * (k * 0.65 + 1.5 * instruction.effort()) / lanes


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
