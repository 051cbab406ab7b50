"""Symbols, which stand in for a step's tensors and record each operation applied to them."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch import Tensor

from xfads.scan.instructions import Recording, View
from xfads.scan.tracing import Trace, UntraceableError


def _unary(operation: str) -> Callable[["Symbol"], "Symbol"]:
    return lambda self: self.apply(operation)


class Symbol:
    """Behaves as a tensor of shape (trials, rows, columns), for the operations defined here.

    Each has the arguments of torch's function of the same name, which calls it.
    """

    ndim = 3

    def __init__(self, trace: Trace, view: View) -> None:
        self.trace, self.view = trace, view
        self.dtype, self.device = trace.dtype, trace.device
        self.shape = (trace.trials, view.n, view.m)

    def apply(self, operation: str, alpha: float = 1, p: float = 0, q: float = 0) -> "Symbol":
        view = self.view
        return self._new(self.trace.emit(operation, view.n, view.m, view, None, None, alpha, p, q))

    def _new(self, view: View) -> "Symbol":
        return Symbol(self.trace, view)

    def _view(self, value: Any, kind: str = "shared") -> View:
        return value.view if isinstance(value, Symbol) else self.trace.share(value, kind)

    def _binary(self, operation: str, left: Any, right: Any) -> "Symbol":
        return self._new(self.trace.binary(operation, self._view(left), self._view(right)))

    def _product(self, left: Any, right: Any, transpose: bool = False) -> "Symbol":
        if min(left.ndim, right.ndim) < 2:
            raise UntraceableError("a product with a vector")
        a, b = self._view(left, "weight"), self._view(right, "weight")
        return self._new(self.trace.matmul(a, b.transposed() if transpose else b))

    def _rows(self, dim: int) -> bool:
        if not isinstance(dim, int) or dim not in (-2, -1, 1, 2):
            raise UntraceableError("an operation that mixes trials")
        return dim % 3 == 1

    sqrt, exp, log, sin, cos, erf = map(_unary, ("sqrt", "exp", "log", "sin", "cos", "erf"))
    sigmoid, tanh, inverse_root = map(_unary, ("sigmoid", "tanh", "inverse_root"))
    present, filled = map(_unary, ("present", "filled"))

    def __add__(self, other: Any) -> "Symbol":
        return (
            self.apply("copy", 1, other) if _is_number(other) else self._binary("add", self, other)
        )

    def __sub__(self, other: Any) -> "Symbol":
        return self + -other if _is_number(other) else self._binary("sub", self, other)

    def __rsub__(self, other: Any) -> "Symbol":
        return (
            self.apply("copy", -1, -other)
            if _is_number(other)
            else self._binary("sub", other, self)
        )

    def __mul__(self, other: Any) -> "Symbol":
        return self.apply("copy", other) if _is_number(other) else self._binary("mul", self, other)

    def __truediv__(self, other: Any) -> "Symbol":
        return self * (1 / other) if _is_number(other) else self._binary("div", self, other)

    def __rtruediv__(self, other: Any) -> "Symbol":
        return self._binary("div", self._number(other) if _is_number(other) else other, self)

    def __neg__(self) -> "Symbol":
        return self * -1

    def __matmul__(self, other: Any) -> "Symbol":
        return self._product(self, other)

    def __rmatmul__(self, other: Any) -> "Symbol":
        return self._product(other, self)

    __radd__, __rmul__ = __add__, __mul__
    add, sub, mul, div, neg, matmul = __add__, __sub__, __mul__, __truediv__, __neg__, __matmul__

    def _number(self, value: float) -> Tensor:
        return torch.full((), value, dtype=self.dtype)

    def square(self) -> "Symbol":
        return self * self

    def clamp(self, min: float | None = None, max: float | None = None) -> "Symbol":
        if not all(bound is None or _is_number(bound) for bound in (min, max)):
            raise UntraceableError("clamp between tensors")
        low, high = -math.inf if min is None else min, math.inf if max is None else max
        return self.apply("clamp", 1, low, high)

    def silu(self, inplace: bool = False) -> "Symbol":
        return self.apply("silu")

    def linear(self, weight: Tensor, bias: Tensor | None = None) -> "Symbol":
        product = self._product(self, weight, transpose=True)
        return product if bias is None else product + bias

    def detach(self) -> "Symbol":
        return self._new(self.view._replace(constant=True))

    @property
    def mT(self) -> "Symbol":
        return self._new(self.view.transposed())

    def diagonal_row(self) -> "Symbol":
        view = self.view
        return self._new(view._replace(n=1, row=0, column=view.row + view.column))

    def expand(self, trials: int, n: int, m: int) -> "Symbol":
        view = self.view
        return self._new(view.broadcast(view.n if n < 0 else n, view.m if m < 0 else m))

    def split(self, sizes: Sequence[int] | int, dim: int = 0) -> list["Symbol"]:
        rows, length = self._rows(dim), self.shape[dim]
        if isinstance(sizes, int):
            sizes = [min(sizes, length - start) for start in range(0, length, sizes)]
        if sum(sizes) != length:
            raise ValueError(f"cannot split {length} into {list(sizes)}")
        return [self._new(self.view.part(rows, sum(sizes[:i]), n)) for i, n in enumerate(sizes)]

    def chunk(self, chunks: int, dim: int = 0) -> list["Symbol"]:
        return self.split(-(-self.shape[dim] // chunks), dim)

    def cat(self, parts: Sequence[Any], dim: int = 0) -> "Symbol":
        return self._new(self.trace.cat([self._view(part) for part in parts], self._rows(dim)))

    def pad(
        self, pad: Sequence[int], mode: str = "constant", value: float | None = None
    ) -> "Symbol":
        if mode != "constant" or len(pad) != 2 or min(pad) < 0:
            raise UntraceableError("padding other than of the last axis by a constant")
        filling = self._new(self._view(self._number(value or 0)))
        left, right = (filling.expand(-1, self.view.n, count) for count in pad)
        return self.cat([left, self, right], -1)

    def fold(self, rows: int) -> "Symbol":
        return self.cat(self.chunk(rows, -1), -2)

    def sum(self, dim: int, keepdim: bool = False, *, scale: float = 1.0) -> "Symbol":
        view = self.view
        n, m = (1, view.m) if self._rows(dim) else (view.n, 1)
        if not keepdim:
            raise UntraceableError("a sum that drops its axis")
        if self.shape[dim] == 1:
            return self
        return self._new(self.trace.emit("copy", n, m, view, None, None, scale, summed=True))

    def mean(self, dim: int, keepdim: bool = False) -> "Symbol":
        return self.sum(dim, keepdim, scale=1 / self.shape[dim])

    @classmethod
    def __torch_function__(
        cls, function: Any, types: Any, args: Any = (), kwargs: Any = None
    ) -> Any:
        """Torch's own functions, and operators with a real tensor on the left."""
        name, kwargs = function.__name__.strip("_"), kwargs or {}
        if name == "cat":
            return next(x for x in args[0] if isinstance(x, Symbol)).cat(*args, **kwargs)
        if not isinstance(args[0], Symbol) and name in _REFLECTED and len(args) == 2:
            return getattr(args[1], _REFLECTED[name])(args[0], **kwargs)
        if not isinstance(args[0], Symbol) or not callable(method := getattr(args[0], name, None)):
            raise UntraceableError(f"'{name}'")
        return method(*args[1:], **kwargs)


_REFLECTED = {name: f"__r{name}__" for name in ("add", "sub", "mul", "matmul")}
_REFLECTED["div"] = "__rtruediv__"


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float)


def record(
    step: Callable[..., Any], carry: Sequence[Tensor], sequences: Sequence[Tensor | None]
) -> tuple[Recording, list[Tensor]]:
    """The step for tensors of these shapes, and the tensors that it closes over."""
    given = [sequence for sequence in sequences if sequence is not None]
    trials = given[0].shape[1]
    # The machine trusts these: it reads the tensors through raw pointers.
    leading = [(c, (trials,)) for c in carry] + [(s, given[0].shape[:2]) for s in given]
    if any(t.shape[:-2] != lead or t.dtype != given[0].dtype for t, lead in leading):
        raise ValueError("a scan's tensors must agree in type, steps and trials")
    trace = Trace(given[0], trials)
    now = [trace.buffer(c.shape[1], c.shape[2], "carry") for c in carry]
    later = [trace.buffer(buffer.n, buffer.m, "next") for buffer in now]
    xs = [trace.buffer(*sequence.shape[2:]) for sequence in given]
    symbols = (Symbol(trace, buffer.whole()) for buffer in xs)
    current = [None if sequence is None else next(symbols) for sequence in sequences]
    following, outputs = step([Symbol(trace, buffer.whole()) for buffer in now], current)

    def view(value: Any) -> View:
        return value.view if isinstance(value, Symbol) else trace.share(value)

    for value, buffer in zip(following, later, strict=True):
        trace.copy(view(value), buffer.whole())
    ys = tuple(map(view, outputs))
    closed_over = [tensor for tensor, _ in trace.shared.values()]
    shared = tuple(buffer for _, buffer in trace.shared.values())
    inputs = zip([*carry, *given, *closed_over], [*now, *xs, *shared], strict=True)
    learning = torch.is_grad_enabled()
    learned = frozenset(buffer for tensor, buffer in inputs if learning and tensor.requires_grad)
    recording = Recording(
        tuple(trace.code), tuple(now), tuple(later), tuple(xs), ys, shared, learned
    )
    return recording, closed_over
