"""Choosing how a CPU runs a step: across trials, within each trial, or in plain PyTorch."""

import functools
import math
from typing import NamedTuple

from xfads.scan.cpu import compiler
from xfads.scan.cpu.compiler import Width
from xfads.scan.instructions import Instruction, Recording
from xfads.scan.passes import forward_pass

DISPATCH = 9000  # cycles that PyTorch spends on a call, whatever its size


class Route(NamedTuple):
    width: Width
    lanes: int
    across: bool

    @property
    def name(self) -> str:
        return f"{self.width.name} {'across' if self.across else 'within'} trials"


class Cycles(NamedTuple):
    """For one step forwards."""

    across: float
    within: float
    plain: float


def cycles(step: Recording, trials: int, width: Width, itemsize: int, calls: float) -> Cycles:
    lanes, code = width.bytes // itemsize, forward_pass(step).during
    term = 0.6 if width.fused else 0.75  # cycles for a vector's multiplication and addition
    # BLAS uses the processor's widest vectors, whatever cap the other two have.
    best = compiler.widths()[0].bytes // itemsize
    return Cycles(
        math.ceil(trials / lanes) * sum(40 + i.cycles(term) for i in code),
        trials * sum(_within(i, term, lanes) for i in code),
        sum(calls * DISPATCH + trials * _plain(i, best) for i in code if i.port == 0),
    )


@functools.lru_cache(maxsize=1024)
def choose(step: Recording, trials: int, width: Width, itemsize: int, calls: float) -> Route | None:
    """The cheapest route, or None for PyTorch."""
    across, within, plain = cycles(step, trials, width, itemsize, calls)
    if plain <= min(across, within):
        return None
    return Route(width, width.bytes // itemsize, across <= within)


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
