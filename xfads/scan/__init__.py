"""The loop over time that every method runs.

A step of a state-space model is a few dozen operations on tiny matrices, and PyTorch spends far
longer dispatching each one than computing it. So a step is recorded (`recording.py`) and
differentiated (`passes.py`). An interpreter then runs the whole loop on a CPU (`cpu/`), and one
kernel on a GPU (`cuda/`). The steps themselves are ordinary PyTorch, which `plain.py` runs as such.
"""

from collections.abc import Callable, Sequence

from torch import Tensor

from xfads.scan import native
from xfads.scan.plain import BLOCK, Step, Term, plain_scan, plain_total

__all__ = ["Scan", "Step", "plain_scan", "scan", "summed"]

Scan = Callable[[Step, Sequence[Tensor], Sequence[Tensor | None]], Sequence[Tensor]]


def scan(
    step: Step, carry: Sequence[Tensor], sequences: Sequence[Tensor | None], reverse: bool = False
) -> Sequence[Tensor]:
    """Run a step along time, in the native loop or a GPU's kernel if it can be traced.

    Parameters
    ----------
    step, carry, sequences
        As for `plain_scan`. A traced step is called once and not for each bin, so it must not
        branch on values or count its calls.
    reverse : bool
        Whether to go from the last bin to the first.

    Returns
    -------
    list of Tensor
        As `plain_scan` gives them, with the first bin first.
    """
    if loop := native.prepare(step, carry, sequences):
        return loop.run(reverse=reverse)
    if not reverse:
        return plain_scan(step, carry, sequences)
    flipped = [None if part is None else part.flip(0) for part in sequences]
    return [part.flip(0) for part in plain_scan(step, carry, flipped)]


def summed(
    term: Term, tensors: Sequence[Tensor], parameters: Sequence[Tensor], width: int
) -> Tensor:
    """`plain_total`, by the fastest route. Each tensor is (bins, rows, columns)."""

    def step(_: Sequence[Tensor], current: Sequence[Tensor]) -> tuple:
        return (), [term(current, parameters)]

    blocks = max(1, len(tensors[0]) * width // BLOCK)
    loop = native.prepare(step, (), [t[None] for t in tensors], taped=False, calls=blocks)
    return loop.total() if loop else plain_total(term, tensors, parameters, width)
