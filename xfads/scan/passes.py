"""From a recorded step to the instructions of its forward pass, and of its backward pass."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from xfads.scan.instructions import Buffer, Demand, Instruction, Recording, View, fused

WORTH = 6  # cycles a number, beyond which a small tape keeps a result
DEEP = 64  # a sum of this many products is cheaper to keep for the backward pass than to repeat


class Pass(NamedTuple):
    """Instructions for before the loop, for each of its steps, and for after it.

    The ports are those of the recording, and then the same again for their gradients.
    """

    before: list[Instruction]
    during: list[Instruction]
    after: list[Instruction]


def gradient_of(buffer: Buffer) -> Buffer:
    return buffer._replace(kind=f"d_{buffer.kind}")


def _code(step: Recording) -> list[Instruction]:
    loads = (
        Instruction("load", buffer.whole(), port=port)
        for port, buffer in enumerate(step.sequences, len(step.carry))
    )
    return [*loads, *fused(step)]


def forward_pass(step: Recording) -> Pass:
    demand = Demand(_code(step), given=lambda _: False)
    for port, view in enumerate(step.outputs, len(step.carry) + len(step.sequences)):
        demand.add(Instruction("store", None, view, port=port))
    for buffer in step.following:
        demand.compute(buffer)
    start = [Instruction("load", b.whole(), port=port) for port, b in enumerate(step.carry)]
    return Pass(start, demand.code, [])


def worth_keeping(step: Recording) -> list[Buffer]:
    """The costly results that the backward pass reads. It computes the others again."""
    costly = {
        i.out.buffer
        for i in fused(step)
        if i.out and i.a and i.out.buffer.kind == "value"
        if i.operation == "inverse_root" or (i.operation == "matmul" and i.a.m >= DEEP)
    }
    code = backward_pass(step, [True] * len(step.outputs), costly).during
    return sorted(costly & {view.buffer for instruction in code for view in instruction.reads()})


def worth_keeping_if_small(step: Recording) -> list[Buffer]:
    """More of them, for a tape that stays in cache: all that take longer to make than to store."""
    forward = forward_pass(step).during
    values = {i.out.buffer for i in forward if i.out and i.out.buffer.kind == "value"}
    code = backward_pass(step, [True] * len(step.outputs), values).during
    needed = values & {view.buffer for instruction in code for view in instruction.reads()}
    # For each result, the instructions that the backward pass would run only in order to have it.
    behind: dict[Buffer, frozenset[int]] = {}
    kept = set()
    for index, i in enumerate(forward):
        if i.out is not None:
            earlier = (behind.get(v.buffer, ()) for v in i.reads() if v.buffer not in needed)
            own = behind[i.out.buffer] = behind.get(i.out.buffer, frozenset()).union(
                [index], *earlier
            )
            if sum(forward[one].cycles() for one in own) > WORTH * i.out.buffer.n * i.out.buffer.m:
                kept.add(i.out.buffer)
    return sorted(kept & needed)


def backward_pass(
    step: Recording, seeded: Sequence[bool], kept: set[Buffer], outputs: bool = False
) -> Pass:
    """For the outputs that are `seeded` with a gradient. With `outputs`, it stores them as well."""
    forward = forward_pass(step).during
    ports = len(step.carry) + len(step.sequences) + len(step.outputs)
    demand = Demand(forward, given=lambda buffer: buffer in kept or buffer.kind == "next")
    adjoints = _Adjoints(demand, _learning(step, forward))
    adjoints.held |= {buffer: gradient_of(buffer) for buffer in step.following}
    for instruction in reversed(forward):
        view, port = instruction.a or instruction.out, ports + instruction.port
        assert view is not None
        if instruction.operation == "store":
            if outputs:
                demand.add(instruction)
            if seeded[instruction.port - ports + len(seeded)]:
                seed = adjoints.room(view.n, view.m)
                demand.add(Instruction("load_gradient", seed, port=port))
                adjoints.hand_over(view, seed)
        elif instruction.operation != "load":
            adjoints.differentiate(instruction)
        elif view.buffer in adjoints.held:
            demand.add(Instruction("store", None, adjoints.held[view.buffer].whole(), port=port))

    unreached = [b for b in (*step.carry, *step.sequences) if b not in adjoints.held]
    for port, buffer in enumerate((*step.carry, *step.sequences), ports):
        if buffer in unreached and (buffer in step.learned or buffer.kind == "carry"):
            demand.add(Instruction("copy", gradient_of(buffer).whole()))
            if buffer.kind != "carry":
                demand.add(Instruction("store", None, gradient_of(buffer).whole(), port=port))
    return Pass(
        [Instruction("copy", gradient_of(buffer).whole()) for buffer in step.following],
        demand.code,
        [
            Instruction("store", None, gradient_of(buffer).whole(), port=port)
            for port, buffer in enumerate(step.carry, ports)
            if buffer in step.learned
        ],
    )


def _learning(step: Recording, forward: list[Instruction]) -> set[Buffer]:
    """The buffers that depend on something that wants a gradient."""
    learning = {*step.learned, *step.carry}
    for i in forward:
        if i.out and any(view.buffer in learning and not view.constant for view in i.reads()):
            learning.add(i.out.buffer)
    return learning


class _Adjoints:
    """Writes the chain rule. The first term of a gradient sets it, so few need clearing."""

    def __init__(self, demand: Demand, learning: set[Buffer]) -> None:
        self.emit, self.learning = demand.add, learning
        self.held: dict[Buffer, Buffer] = {}  # where each gradient so far is
        self._numbers = itertools.count()

    def room(self, n: int, m: int) -> View:
        return Buffer(next(self._numbers), n, m, "scratch").whole()

    def wants(self, view: View | None) -> bool:
        return view is not None and not view.constant and view.buffer in self.learning

    def compute(self, operation: str, a: View, b: View | None = None, **rest: object) -> View:
        out = self.room(a.n, b.m if b and operation == "matmul" else a.m)
        self.emit(Instruction(operation, out, a, b, **rest))  # type: ignore[arg-type]
        return out

    def add(
        self,
        target: View | None,
        operation: str,
        a: View,
        b: View | None = None,
        alpha: float = 1,
        p: float = 0,
        q: float = 0,
    ) -> None:
        """Add an instruction's result to the gradient of `target`."""
        if target is None or not self.wants(target):
            return
        first = target.buffer not in self.held and target.buffer.kind not in ("shared", "weight")
        out = target._replace(
            buffer=self.held.setdefault(target.buffer, gradient_of(target.buffer))
        )
        if first and not out.covers:
            self.emit(Instruction("copy", out.buffer.whole()))
        so_far = None if first and out.covers else out
        self.emit(Instruction(operation, out, a, b, so_far, alpha, p, q))

    def hand_over(self, target: View | None, g: View) -> None:
        """Add `g`, which is read no more, so that its buffer can serve in place of a copy."""
        if target is None or not self.wants(target):
            return
        fresh = target.buffer.kind == "value" and target.buffer not in self.held
        if fresh and target.is_whole and g.is_whole:
            self.held[target.buffer] = g.buffer
        else:
            self.add(target, "copy", g)

    def differentiate(self, instruction: Instruction) -> None:
        operation, y, a, b, c, alpha, p, q, _ = instruction
        if y is None or a is None or y.buffer not in self.held:
            return
        g = y._replace(buffer=self.held[y.buffer])
        if operation == "copy" and alpha == 1 and c is None:
            return self.hand_over(a, g)
        if b is not None:
            self._binary(operation, y, a, b, g, alpha)
        elif self.wants(a):
            self._unary(operation, y, a, g, alpha, p, q)
        self.hand_over(c, g)

    def _binary(self, operation: str, y: View, a: View, b: View, g: View, alpha: float) -> None:
        if operation == "matmul" and b == a.transposed():
            if self.wants(a):
                self.add(a, "matmul", self.compute("copy", g, c=g.transposed()), a, alpha)
        elif operation == "matmul":
            self.add(a, "matmul", g, b.transposed(), alpha)
            self.add(b, "matmul", a.transposed(), g, alpha)
        elif operation == "mul" and a == b:
            self.add(a, "mul", a, g, 2 * alpha)
        elif operation == "mul":
            self.add(a, "mul", g, b, alpha)
            self.add(b, "mul", g, a, alpha)
        elif self.wants(b):
            share = self.compute("div", g, b)
            self.add(b, "mul", share, y, -1)
            self.hand_over(a, share)
        else:
            self.add(a, "div", g, b)

    def _unary(
        self, operation: str, y: View, a: View, g: View, alpha: float, p: float, q: float
    ) -> None:
        match operation:
            case "copy":
                self.add(a, "copy", g, None, alpha)
            case "sqrt":
                self.add(a, "div", g, y, 0.5)
            case "exp":
                self.add(a, "mul", g, y)
            case "log":
                self.add(a, "div", g, a)
            case "sigmoid" | "tanh":
                self.add(a, f"{operation}_slope", y, g)
            case "silu" | "clamp" | "relu" | "elu":
                self.add(a, f"{operation}_slope", a, g, 1, p, q)
            case "softplus":
                self.add(a, "mul", g, self.compute("sigmoid", a))
            case "sin":
                self.add(a, "mul", g, self.compute("cos", a))
            case "cos":
                self.add(a, "mul", g, self.compute("sin", a), -1)
            case "erf":
                bell = self.compute("exp", self.compute("mul", a, a, alpha=-1))
                self.add(a, "mul", g, bell, 2 / math.sqrt(math.pi))
            case "filled":
                self.add(a, "mul", g, self.compute("present", a))
            case "packed" | "unpacked":
                self.add(a, "packed" if operation == "unpacked" else "unpacked", g)
            case "inverse_root":
                # dU = −Φ(U dA Uᵀ) U, where Φ keeps the lower triangle and halves the diagonal.
                inner = self.compute("mirror", self.compute("matmul", g, y.transposed()))
                self.add(a, "matmul", y.transposed(), self.compute("matmul", inner, y), -0.5)
