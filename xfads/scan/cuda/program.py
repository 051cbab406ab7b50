"""A recorded step as kernels, each of which is used only once it has agreed with PyTorch."""

import functools
from collections.abc import Sequence

import torch
from torch import Tensor

from xfads.scan import routes
from xfads.scan.calls import Operands
from xfads.scan.cuda import cards, costs, driver, reference
from xfads.scan.cuda.cards import Card
from xfads.scan.cuda.kernel import Kernel, Target
from xfads.scan.cuda.source import Source
from xfads.scan.instructions import Recording
from xfads.scan.passes import backward_pass, forward_pass, worth_keeping_if_small
from xfads.support.errors import is_out_of_memory, note_once

CHECKED_STEPS, CHECKED_TRIALS = 4, 3
TOLERANCE = 2e-3  # of a result's norm. Sums in another order differ by far less.
FLOOR = 1e-2  # of the largest result's size, below which one may be all rounding

# None for the forward pass. Else which outputs have a gradient, and whether they are stored too.
Which = tuple[tuple[bool, ...], bool] | None
Results = tuple[list[Tensor], list[Tensor | None]]


class Program:
    def __init__(self, step: Recording, target: Target, taped: bool) -> None:
        self.step, self.target, self.failed = step, target, False
        self.kept = tuple(worth_keeping_if_small(step)) if taped else None
        self._kernels: dict[Which, Kernel] = {}
        self._trusted: set[Which] = set()

    def kernel(self, which: Which) -> Kernel:
        if which not in self._kernels:
            if which is None:
                whole = forward_pass(self.step)
            else:
                whole = backward_pass(self.step, which[0], set(self.kept or ()), which[1])
            source = Source(self.step, whole, self.kept, which is not None, self.target.card.room)
            self._kernels[which] = Kernel(source, self.target)
        return self._kernels[which]

    def forward(self, given: Operands) -> tuple[list[Tensor], Tensor | None]:
        if self._is_trusted(None, given):
            return self._forward(given)
        return reference.passes(self.step, given)[0], None

    def backward(
        self, given: Operands, tape: Tensor | None, seeds: Sequence[Tensor | None], outputs: bool
    ) -> Results:
        which = tuple(seed is not None for seed in seeds), outputs
        if (outputs or tape is not None) and self._is_trusted(which, given):
            return self._backward(given, tape, seeds, outputs)
        return reference.passes(self.step, given, seeds)

    def _forward(self, given: Operands) -> tuple[list[Tensor], Tensor]:
        kernel, outputs = self.kernel(None), given.new_outputs(self.step)
        tape = kernel.new_tape(given.sequences[0])
        kernel(given, [*given.carry, *given.sequences, *outputs], tape)
        return outputs, tape

    def _backward(
        self, given: Operands, tape: Tensor | None, seeds: Sequence[Tensor | None], outputs: bool
    ) -> Results:
        kernel = self.kernel((tuple(seed is not None for seed in seeds), outputs))
        found = given.new_outputs(self.step) if outputs else []
        gradients = given.new_gradients(self.step)
        ports = [*given.carry, *given.sequences, *(found or seeds), *gradients, *seeds]
        return found, [*gradients, *kernel(given, ports, tape)]

    def _is_trusted(self, which: Which, given: Operands) -> bool:
        if which not in self._trusted and not self.failed:
            try:
                if routes.rehearsed() is not None or all(
                    one._agrees(which, _sample(given)) for one in self._in_each_order()
                ):
                    self._trusted.add(which)
            except (RuntimeError, OSError, ImportError) as error:
                if is_out_of_memory(error):
                    raise
                self.failed = True
                _give_up(error)
        trusted = which in self._trusted and not self.failed
        routes.note(self.target.route if trusted else routes.PLAIN)
        return trusted

    def _in_each_order(self) -> list["Program"]:
        """An emulation shows a missing barrier in only one of its two orders of threads."""
        orders = {routes.EMULATE, routes.EMULATE_BACKWARDS} - {self.target.emulation}
        others = (
            self.target._replace(emulation=order) for order in orders if self.target.emulation
        )
        return [self, *(_program(self.step, other, self.kept is not None) for other in others)]

    def _agrees(self, which: Which, given: Operands) -> bool:
        """False where PyTorch's results are not finite either, which decides nothing."""
        found: Sequence[Tensor | None]
        expected: Sequence[Tensor | None]
        if which is None:
            found, expected = self._forward(given)[0], reference.passes(self.step, given)[0]
        else:
            draws, (seeded, outputs) = torch.Generator().manual_seed(0), which
            seeds = [
                torch.randn(like.shape, generator=draws).to(like) if wanted else None
                for like, wanted in zip(given.new_outputs(self.step), seeded, strict=True)
            ]
            tape = None if outputs else self._forward(given)[1]
            values, gradients = self._backward(given, tape, seeds, outputs)
            right, right_gradients = reference.passes(self.step, given, seeds)
            found, expected = [*values, *gradients], [*right[: len(values)], *right_gradients]
        if _close(found, expected):
            return True
        if all(part is None or part.isfinite().all() for part in expected):
            raise RuntimeError("its results differ from PyTorch's")
        return False


def _sample(given: Operands) -> Operands:
    """Trials from the whole batch, since the first or the last may hold nothing but padding."""
    steps = slice(-CHECKED_STEPS, None) if given.reverse else slice(CHECKED_STEPS)
    trials = slice(None, None, max(1, given.sequences[0].shape[1] // CHECKED_TRIALS))
    carry = [part[trials] for part in given.carry]
    return given._replace(carry=carry, sequences=[part[steps, trials] for part in given.sequences])


def _close(found: Sequence[Tensor | None], expected: Sequence[Tensor | None]) -> bool:
    pairs = []
    for one, other in zip(found, expected, strict=True):
        if (like := other if one is None else one) is not None:  # no gradient is one of zero
            pairs.append([torch.zeros_like(like) if x is None else x for x in (one, other)])
    if not all(torch.equal(a.isfinite(), b.isfinite()) for a, b in pairs):
        return False
    sizes = [(_size(a - b), _size(b)) for a, b in pairs]
    floor = FLOOR * min(1, max((size for _, size in sizes), default=0))
    return all(error <= TOLERANCE * max(size, floor) for error, size in sizes)


def _size(tensor: Tensor) -> float:
    """The root mean square of what is finite."""
    return tensor.double().nan_to_num(0, 0, 0).norm().item() / max(1, tensor.numel()) ** 0.5


_said = False


def _give_up(error: Exception) -> None:
    global _said
    if not _said:
        _said = True
        note_once(
            f"A GPU kernel cannot be used ({' '.join(str(error).split())[:200]}). Each loop whose "
            "kernel fails runs in plain PyTorch, and slower."
        )


def runs(like: Tensor) -> bool:
    if like.dtype != torch.float32 or routes.setting() == routes.OFF:
        return False
    if routes.rehearsed() is not None:
        return True
    return torch.version.hip is None if like.is_cuda else like.is_cpu


def _target(like: Tensor) -> Target:
    if routes.rehearsed() is not None:
        return Target(cards.H100)
    if like.is_cuda:
        return Target(driver.card(like.device.index), like.device.index)
    return Target(cards.H100, emulation=routes.setting())


@functools.lru_cache(maxsize=1024)
def is_cheaper(step: Recording, trials: int, card: Card) -> bool:
    memory = Source(step, forward_pass(step), None, False, card.room).memory
    spilled = memory.spilt / max(1, memory.peak + memory.spilt)
    return costs.kernel_cycles(step, trials, card, spilled) < costs.plain_cycles(step, trials, card)


# For good: a check would wait for the device, which a step that is being captured must not.
_program = functools.cache(Program)


def program_for(step: Recording, like: Tensor, taped: bool, calls: float) -> Program | None:
    try:
        target = _target(like)
    except (RuntimeError, OSError) as error:
        _give_up(error)
        return None
    if not like.shape[:2].numel() or not is_cheaper(step, like.shape[1], target.card):
        return None
    program = _program(step, target, taped and bool(step.learned))
    return None if program.failed else program
