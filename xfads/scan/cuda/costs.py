"""A model of a step's cost on a GPU, in its cycles. The figures are estimates, and not timings."""

import math

from xfads.scan.cuda.cards import Card
from xfads.scan.instructions import Instruction, Recording
from xfads.scan.passes import forward_pass

LAUNCH = 4000  # between two of PyTorch's kernels in a captured graph
BARRIER = 100  # an instruction's wait for its operands, and for the other threads
# What one multiprocessor does in a cycle.
PRODUCTS, BLAS_PRODUCTS, ELEMENTS, WEIGHTS_READ = 32, 96, 32, 8
SPILLED = 4  # times slower, for values that are in global memory


def kernel_cycles(step: Recording, trials: int, card: Card, spilled: float = 0.0) -> float:
    """For one step forwards, where that share of the values spills."""
    code = forward_pass(step).during
    waiting = sum(BARRIER * (1 + i.sizes()[2] * (i.operation == "inverse_root")) for i in code)
    work = sum(_work(i, PRODUCTS) for i in code) * (1 + (SPILLED - 1) * spilled)
    # Every block reads the weights for itself, where one large product would read them once.
    weights = (v for i in code for v in i.reads() if v.buffer.kind == "weight")
    work += sum(view.n * view.m for view in weights) / WEIGHTS_READ
    return waiting + math.ceil(trials / card.processors) * work


def plain_cycles(step: Recording, trials: int, card: Card) -> float:
    return sum(LAUNCH + trials * _work(i, BLAS_PRODUCTS) / card.processors for i in step.code)


def _work(instruction: Instruction, products: int) -> float:
    n, m, k = instruction.sizes()
    return n * m * (k / products + 1 / ELEMENTS)
