"""Recording a step: symbols stand in for its tensors, and note each operation applied to them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from torch import Tensor

OPERATIONS = (
    "affine", "sum", "add", "sub", "mul", "div", "square", "sqrt", "exp", "log", "sigmoid", "tanh",
    "silu", "clamp", "matmul", "wide_matmul", "inverse_root",
)  # fmt: skip
LANES = 16
WIDE = 8192  # a weight matrix with this many numbers is not given a copy for each lane


class Buffer:
    """Room for one matrix a trial. `at` is assigned when the program is laid out."""

    __slots__ = ("at", "size", "wants_gradient")

    def __init__(self, size: int, wants_gradient: bool) -> None:
        self.size, self.wants_gradient, self.at = size, wants_gradient, -1


class View(NamedTuple):
    """An n × m matrix inside a buffer. A stride of 0 broadcasts."""

    buffer: Buffer
    offset: int
    n: int
    m: int
    row: int
    column: int

    def broadcast(self, n: int, m: int) -> "View":
        if self.n not in (1, n) or self.m not in (1, m):
            raise ValueError(f"{self.n} × {self.m} does not broadcast to {n} × {m}")
        row, column = self.row * (self.n == n), self.column * (self.m == m)
        return View(self.buffer, self.offset, n, m, row, column)

    def transposed(self) -> "View":
        return View(self.buffer, self.offset, self.m, self.n, self.column, self.row)

    def part(self, axis: int, start: int, size: int) -> "View":
        if axis % 3 == 1:
            return self._replace(offset=self.offset + start * self.row, n=size)
        return self._replace(offset=self.offset + start * self.column, m=size)


class Instruction(NamedTuple):
    operation: str
    out: View
    a: View
    b: View | None = None
    alpha: float = 1.0
    beta: float = 0.0


def new_view(n: int, m: int, wants_gradient: bool) -> View:
    row = m | 1 if n > 1 else m  # odd, so that a column does not fall into one cache set
    return View(Buffer(n * row, wants_gradient), 0, n, m, row, 1)


class Trace:
    """The instructions of one step, and the real tensors that it reached for."""

    def __init__(self, like: Tensor, trials: int) -> None:
        self.dtype, self.device, self.trials = like.dtype, like.device, trials
        self.code: list[Instruction] = []
        self.shared: dict[int, tuple[Tensor, View]] = {}
        self.wide: dict[int, tuple[Tensor, View]] = {}
        self._results: dict[tuple[Any, ...], Symbol] = {}

    def view(self, value: "Symbol | Tensor") -> View:
        if isinstance(value, Symbol):
            return value.view
        if id(value) not in self.shared:
            if value.ndim > 2 or value.dtype != self.dtype:
                raise TypeError(f"a step may close over {self.dtype} vectors and matrices only")
            n, m = (1, 1, *value.shape)[-2:]
            self.shared[id(value)] = value, new_view(n, m, value.requires_grad)
        return self.shared[id(value)][1]

    def emit(
        self, operation: str, n: int, m: int, a: View, b: View | None = None, *scalars: float
    ) -> "Symbol":
        """Record an operation with an n × m result, unless the same one is already recorded."""
        key = (operation, n, m, a, b, scalars)
        if key not in self._results:
            out = new_view(n, m, any(v.buffer.wants_gradient for v in (a, b) if v is not None))
            target = out.broadcast(a.n, a.m) if operation == "sum" else out
            self.code.append(Instruction(operation, target, a, b, *scalars))
            self._results[key] = Symbol(self, out)
        return self._results[key]

    def copy(self, source: "Symbol | Tensor", target: View) -> None:
        self.code.append(Instruction("affine", target, self.view(source).broadcast(*target[2:4])))

    def binary(self, operation: str, left: Any, right: Any) -> "Symbol":
        a, b = self.view(left), self.view(right)
        n, m = (x if y == 1 else y for x, y in ((a.n, b.n), (a.m, b.m)))
        return self.emit(operation, n, m, a.broadcast(n, m), b.broadcast(n, m))

    def matmul(self, left: Any, right: Any, transpose: bool = False) -> "Symbol":
        a, operation = self.view(left), "matmul"
        if isinstance(right, Tensor) and right.ndim == 2 and right.numel() >= WIDE:
            n, m = right.shape
            row = LANES * (-(-m // LANES) | 1)
            fresh = View(Buffer(n * row, right.requires_grad), 0, n, m, row, 1)
            b, operation = self.wide.setdefault(id(right), (right, fresh))[1], "wide_matmul"
        else:
            b = self.view(right)
        b = b.transposed() if transpose else b
        if a.m != b.n:
            raise ValueError(f"cannot multiply {a.n} × {a.m} by {b.n} × {b.m}")
        return self.emit(operation, a.n, b.m, a, b)

    def cat(self, parts: Sequence[Any], dim: int) -> "Symbol":
        views, rows = [self.view(part) for part in parts], dim % 3 == 1
        sizes = [view.n if rows else view.m for view in views]
        shape = (sum(sizes), views[0].m) if rows else (views[0].n, sum(sizes))
        out = new_view(*shape, any(view.buffer.wants_gradient for view in views))
        for index, part in enumerate(parts):
            self.copy(part, out.part(dim, sum(sizes[:index]), sizes[index]))
        return Symbol(self, out)


def _unary(operation: str) -> Callable[..., "Symbol"]:
    return lambda self, *scalars: self.trace.emit(
        operation, self.view.n, self.view.m, self.view, None, *scalars
    )


class Symbol:
    """Behaves as a tensor of shape (trials, rows, columns), for the operations defined here."""

    def __init__(self, trace: Trace, view: View) -> None:
        self.trace, self.view = trace, view
        self.dtype, self.device = trace.dtype, trace.device
        self.shape = (trace.trials, view.n, view.m)

    affine, clamp, square, sqrt = map(_unary, ("affine", "clamp", "square", "sqrt"))
    exp, log, sigmoid, tanh = map(_unary, ("exp", "log", "sigmoid", "tanh"))
    silu, inverse_root = map(_unary, ("silu", "inverse_root"))

    def __add__(self, other: Any) -> "Symbol":
        return self.affine(1, other) if _is_number(other) else self.trace.binary("add", self, other)

    def __sub__(self, other: Any) -> "Symbol":
        return self + -other if _is_number(other) else self.trace.binary("sub", self, other)

    def __mul__(self, other: Any) -> "Symbol":
        return self.affine(other, 0) if _is_number(other) else self.trace.binary("mul", self, other)

    def __truediv__(self, other: Any) -> "Symbol":
        return self * (1 / other) if _is_number(other) else self.trace.binary("div", self, other)

    def __neg__(self) -> "Symbol":
        return self * -1

    def __matmul__(self, other: Any) -> "Symbol":
        return self.trace.matmul(self, other)

    __radd__, __rmul__ = __add__, __mul__

    @property
    def mT(self) -> "Symbol":
        return Symbol(self.trace, self.view.transposed())

    def diagonal_row(self) -> "Symbol":
        view = self.view
        return Symbol(self.trace, view._replace(n=1, column=view.row + view.column))

    def expand(self, trials: int, n: int, m: int) -> "Symbol":
        view = self.view
        return Symbol(self.trace, view.broadcast(view.n if n < 0 else n, view.m if m < 0 else m))

    def split(self, sizes: Sequence[int], dim: int) -> list["Symbol"]:
        parts = (self.view.part(dim, sum(sizes[:i]), size) for i, size in enumerate(sizes))
        return [Symbol(self.trace, part) for part in parts]

    def chunk(self, count: int, dim: int) -> list["Symbol"]:
        return self.split([self.shape[dim] // count] * count, dim)

    def sum(self, dim: int, keepdim: bool, scale: float = 1.0) -> "Symbol":
        if not keepdim or dim % 3 == 0:
            raise ValueError("a step must keep all three axes, and may not mix trials")
        n, m = (1, self.view.m) if dim % 3 == 1 else (self.view.n, 1)
        if self.shape[dim] == 1 and scale == 1:
            return self
        return self.trace.emit("sum", n, m, self.view, None, scale)

    def mean(self, dim: int, keepdim: bool) -> "Symbol":
        return self.sum(dim, keepdim, 1 / self.shape[dim])

    @classmethod
    def __torch_function__(
        cls, function: Any, types: Any, args: Any = (), kwargs: Any = None
    ) -> "Symbol":
        """Torch's own functions, and operators with a real tensor on the left."""
        name = function.__name__.strip("_")
        operands = args[0] if name == "cat" else args
        trace = next(x.trace for x in operands if isinstance(x, Symbol))
        match name:
            case "add" | "sub" | "mul" | "div":
                return trace.binary(name, *args)
            case "matmul":
                return trace.matmul(*args)
            case "linear":
                product = trace.matmul(args[0], args[1], transpose=True)
                return product if len(args) < 3 or args[2] is None else product + args[2]
            case "cat":
                return trace.cat(*args)
            case "silu" | "inverse_root" | "diagonal_row":
                return getattr(args[0], name)()
        raise TypeError(f"'{name}' cannot be used inside a scanned step")


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float)
