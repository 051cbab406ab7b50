"""The language that a step is recorded in: buffers, views of them, and instructions."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

# In the order of `Operation` in machine.cpp. Those from "copy" on work element by element.
OPERATIONS = (
    "load",
    "load_gradient",
    "store",
    "matmul",
    "weighted",
    "outer",
    "inverse_root",
    "mirror",
    "turn",
    "packed",
    "unpacked",
    "copy",
    "mul",
    "div",
    "present",
    "filled",
    "sqrt",
    "exp",
    "log",
    "sin",
    "cos",
    "erf",
    "softplus",
    "sigmoid",
    "sigmoid_slope",
    "tanh",
    "tanh_slope",
    "silu",
    "silu_slope",
    "clamp",
    "clamp_slope",
    "relu",
    "relu_slope",
    "elu",
    "elu_slope",
)
ELEMENTWISE = frozenset(OPERATIONS[OPERATIONS.index("copy") :])
CURVES = frozenset({"exp", "log", "erf", "softplus", "sigmoid", "tanh", "silu", "elu"})
# A view's offset and strides count DOWN for a row and 1 for a column, whatever the memory's layout.
DOWN = 2**32


class Buffer(NamedTuple):
    """Room for one n × m matrix a trial, or for one that all trials share."""

    number: int
    n: int
    m: int
    kind: str = "value"  # or carry, next, shared or weight; a gradient's has "d_" in front

    def whole(self) -> "View":
        return View(self, 0, self.n, self.m, DOWN * (self.n != 1), int(self.m != 1))


class View(NamedTuple):
    """An n × m matrix inside a buffer. A stride of 0 broadcasts, and an axis of one has that."""

    buffer: Buffer
    offset: int
    n: int
    m: int
    row: int
    column: int
    constant: bool = False  # no gradient passes through it

    def broadcast(self, n: int, m: int) -> "View":
        if self.n not in (1, n) or self.m not in (1, m):
            raise ValueError(f"{self.n} × {self.m} does not broadcast to {n} × {m}")
        return View(self.buffer, self.offset, n, m, self.row, self.column, self.constant)

    def transposed(self) -> "View":
        return View(self.buffer, self.offset, self.m, self.n, self.column, self.row, self.constant)

    def part(self, rows: bool, start: int, size: int) -> "View":
        if not rows:
            return self.transposed().part(True, start, size).transposed()
        offset = self.offset + start * self.row
        return self._replace(offset=offset, n=size, row=self.row * (size != 1))

    @property
    def is_whole(self) -> bool:
        return self[:6] == self.buffer.whole()[:6]

    @property
    def covers(self) -> bool:
        """Whether it holds each element of its buffer exactly once."""
        return self.is_whole or self.transposed().is_whole

    @property
    def repeats(self) -> bool:
        return (self.n > 1 and not self.row) or (self.m > 1 and not self.column)


class Instruction(NamedTuple):
    """out = c + alpha · operation(a, b; p, q). Where `out` broadcasts, the results add up.

    A load or a store names its tensor by `port`. A copy adds `p`, and without `a` it fills.
    """

    operation: str
    out: View | None
    a: View | None = None
    b: View | None = None
    c: View | None = None
    alpha: float = 1.0
    p: float = 0.0
    q: float = 0.0
    port: int = 0

    def reads(self) -> Iterator[View]:
        return (view for view in (self.a, self.b, self.c) if view is not None)

    def sizes(self) -> tuple[int, int, int]:
        """Rows, columns, and the terms in each element's sum, if it is of a product or a root."""
        view = self.out or self.a
        assert view is not None
        if self.operation == "matmul" and self.a:
            return view.n, view.m, self.a.m
        return view.n, view.m, view.n * (self.operation == "inverse_root")

    def effort(self) -> float:
        """Cycles for each vector of the result, beside any sums."""
        return 150 if self.operation in ("sin", "cos") else 10 if self.operation in CURVES else 3

    def cycles(self, term: float = 0.6) -> float:
        """With vectors across trials, where a multiplication and an addition take `term`."""
        n, m, k = self.sizes()
        return n * m * (k * term + self.effort())

    def transposed(self) -> "Instruction":
        """The same work, on the transposes."""
        out, a, b, c = (view and view.transposed() for view in self[1:5])
        a, b = (b, a) if self.operation == "matmul" else (a, b)
        return self._replace(out=out, a=a, b=b, c=c)


class Recording(NamedTuple):
    """A step. Its ports are numbered through the carry, the sequences and the outputs, in turn."""

    code: tuple[Instruction, ...]
    carry: tuple[Buffer, ...]
    following: tuple[Buffer, ...]
    sequences: tuple[Buffer, ...]
    outputs: tuple[View, ...]
    shared: tuple[Buffer, ...]
    learned: frozenset[Buffer]  # the inputs that want a gradient


class Demand:
    """Collects the instructions that some views depend on, each just before it is needed."""

    def __init__(self, code: Iterable[Instruction], given: Callable[[Buffer], bool]) -> None:
        self.given, self.code = given, list[Instruction]()
        self.writers: dict[Buffer, list[Instruction]] = defaultdict(list)
        for instruction in code:
            if instruction.out is not None:
                self.writers[instruction.out.buffer].append(instruction)

    def add(self, instruction: Instruction) -> None:
        self._append([instruction])

    def compute(self, buffer: Buffer) -> None:
        self._append(self._take(buffer))

    def _take(self, buffer: Buffer) -> list[Instruction]:
        if buffer not in self.writers or self.given(buffer):
            return []
        return self.writers.pop(buffer)[::-1]

    def _append(self, stack: list[Instruction]) -> None:
        # A stack of its own, since a step with many substeps is deeper than Python's.
        while stack:
            instruction = stack[-1]
            needed = next(filter(None, (self._take(v.buffer) for v in instruction.reads())), None)
            if needed:
                stack += needed
            else:
                self.code.append(stack.pop())


def fused(recording: Recording) -> list[Instruction]:
    """The code, with each product or copy that only feeds a sum written straight into that sum."""
    uses = Counter(view.buffer for step in recording.code for view in step.reads())
    uses.update(view.buffer for view in recording.outputs)
    simple: dict[View, int] = {}
    code: list[Instruction | None] = []
    for step in recording.code:
        out = step.out
        assert out is not None
        if step.operation == "copy" and not step.p:
            if step.a not in simple and step.c in simple and step.alpha == 1:
                step = step._replace(a=step.c, c=step.a)
            source = code[simple[step.a]] if step.a in simple else None
            if source is not None and not (source.operation == "matmul" and out.repeats):
                code[simple[step.a]] = None  # type: ignore[index]
                step = source._replace(out=out, c=step.c, alpha=source.alpha * step.alpha)
        linear = step.operation in ("copy", "mul", "matmul") and step.c is None
        if linear and out.is_whole and uses[out.buffer] == 1:
            simple[out] = len(code)
        code.append(step)
    return [step for step in code if step is not None]
