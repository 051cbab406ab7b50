"""A recorded step in plain PyTorch, with autograd's gradients. Kernels are checked against it."""

from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional as F

from xfads.scan import functions
from xfads.scan.calls import Operands
from xfads.scan.instructions import DOWN, Buffer, Instruction, Recording, View
from xfads.scan.plain import plain_scan

# Any other operation is a function of one tensor, in `functions` or in torch.
OPERATIONS: dict[str, Callable[..., Tensor]] = {
    "copy": lambda a, b, p, q: a + p,
    "mul": lambda a, b, p, q: a * b,
    "div": lambda a, b, p, q: a / b,
    "matmul": lambda a, b, p, q: a @ b,
    "clamp": lambda a, b, p, q: a.clamp(p, q),
    "relu": lambda a, b, p, q: F.leaky_relu(a, p),
    "elu": lambda a, b, p, q: F.elu(a, p),
    "silu": lambda a, b, p, q: F.silu(a),
    "softplus": lambda a, b, p, q: F.softplus(a),
}


def passes(
    step: Recording, given: Operands, seeds: Sequence[Tensor | None] = ()
) -> tuple[list[Tensor], list[Tensor | None]]:
    """The outputs, and if there are seeds, the gradient of each of `given.tensors`."""
    learned = [b in step.learned for b in (*step.carry, *step.sequences, *step.shared)]
    pairs = zip(given.tensors, learned, strict=True)
    leaves = [tensor.detach().requires_grad_(wanted and bool(seeds)) for tensor, wanted in pairs]
    with torch.set_grad_enabled(bool(seeds)):
        outputs = _outputs(step, Operands.of(step, leaves, given.reverse))
        seeded = zip(outputs, seeds, strict=False)
        terms = [(y * seed).sum() for y, seed in seeded if seed is not None and y.requires_grad]
        if terms:
            torch.stack(terms).sum().backward()
    return [output.detach() for output in outputs], [leaf.grad for leaf in leaves]


def _outputs(step: Recording, given: Operands) -> Sequence[Tensor]:
    trials = given.sequences[0].shape[1]
    shared = {b: t.reshape(1, b.n, b.m) for b, t in zip(step.shared, given.shared, strict=True)}

    def run(carry: Sequence[Tensor], current: Sequence[Tensor]) -> Any:
        values = shared | dict(zip((*step.carry, *step.sequences), (*carry, *current), strict=True))
        for instruction in step.code:
            _carry_out(instruction, values, trials)
        outputs = [_read(view, values).expand(trials, -1, -1) for view in step.outputs]
        return [values[buffer] for buffer in step.following], outputs

    def ordered(parts: Sequence[Tensor]) -> list[Tensor]:
        return [part.flip(0) if given.reverse else part for part in parts]

    return ordered(plain_scan(run, given.carry, ordered(given.sequences)))


def _places(view: View, device: torch.device) -> Tensor:
    """Of its elements, among its buffer's."""
    offset, row, column = (
        x // DOWN * view.buffer.m + x % DOWN for x in (view.offset, view.row, view.column)
    )
    i, j = (torch.arange(size, device=device) for size in (view.n, view.m))
    return offset + i[:, None] * row + j * column


def _read(view: View, values: dict[Buffer, Tensor]) -> Tensor:
    whole = values[view.buffer].detach() if view.constant else values[view.buffer]
    return whole if view.is_whole else whole.flatten(1)[:, _places(view, whole.device)]


def _carry_out(instruction: Instruction, values: dict[Buffer, Tensor], trials: int) -> None:
    name, out, _, _, _, alpha, p, q, _ = instruction
    a, b, c = (view and _read(view, values) for view in instruction[2:5])
    if name in OPERATIONS:
        result = alpha * OPERATIONS[name](a, b, p, q)
    else:
        result = alpha * getattr(functions if hasattr(functions, name) else torch, name)(a)
    result = (result if c is None else c + result).expand(trials, -1, -1)
    assert out is not None
    if not out.is_whole:  # it is a part of its buffer, or a sum
        so_far = values.get(out.buffer, result.new_zeros(trials, out.buffer.n, out.buffer.m))
        places = _places(out, result.device).flatten()
        result = so_far.flatten(1).index_add(1, places, result.flatten(1)).view(so_far.shape)
    values[out.buffer] = result
