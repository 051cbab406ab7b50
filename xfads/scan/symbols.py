"""Symbols, which stand in for a step's tensors and record each operation applied to them."""

import functools
import math
import types
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import torch
from torch import Tensor

from xfads.scan.activations import ACTIVATIONS
from xfads.scan.functions import number
from xfads.scan.instructions import View
from xfads.scan.tracing import Trace, UntraceableError


def _unary(operation: str) -> Callable[["Symbol"], "Symbol"]:
    return lambda self: self.apply(operation)


def _in_place(name: str) -> Callable[["Symbol", Any], "Symbol"]:
    return lambda self, other: self.become(getattr(self, name)(other))


def _refuse(self: "Symbol", *_: Any) -> NoReturn:
    raise UntraceableError("a comparison or a branch on values")


class Symbol:
    """Behaves as a tensor of shape (trials, rows, columns), for the operations defined here.

    Each has the arguments of torch's function of the same name, which calls it.
    """

    ndim = 3
    aliased = False  # whether torch would have it share memory with another

    def __init__(self, trace: Trace, view: View) -> None:
        self.trace, self.view = trace, view
        self.dtype, self.device = trace.dtype, trace.device
        self.shape = (trace.trials, view.n, view.m)

    def apply(self, operation: str, alpha: float = 1, p: float = 0, q: float = 0) -> "Symbol":
        view = self.view
        return self._new(self.trace.emit(operation, view.n, view.m, view, None, None, alpha, p, q))

    def _new(self, view: View) -> "Symbol":
        if torch.is_grad_enabled() != self.trace.learning:
            raise UntraceableError("its own rule for gradients")
        new = Symbol(self.trace, view)
        if view.buffer is self.view.buffer:
            new.aliased = self.aliased = True
        return new

    def become(self, result: "Symbol") -> "Symbol":
        """The end of an operation in place."""
        if self.aliased or result.shape != self.shape:
            raise UntraceableError("a change in place to a part of a tensor")
        self.view = result.view
        return self

    def clone(self) -> "Symbol":
        return Symbol(self.trace, self.view)

    def __getattr__(self, name: str) -> Callable[..., "Symbol"]:
        if name not in ACTIVATIONS:
            raise UntraceableError(f"'{name}'")
        return functools.partial(ACTIVATIONS[name], self)

    def __getitem__(self, index: Any) -> "Symbol":
        match index:
            case (types.EllipsisType(), slice(step=None | 1) as columns):
                start, stop, _ = columns.indices(self.view.m)
                return self._new(self.view.part(False, start, max(0, stop - start)))
        raise UntraceableError("an index other than [..., start:stop]")

    def __pow__(self, exponent: Any) -> "Symbol":
        return self.pow(exponent)

    def size(self, dim: int | None = None) -> Any:
        return self.shape if dim is None else self.shape[dim]

    __iadd__, __isub__, __imul__, __itruediv__ = map(_in_place, ("add", "sub", "mul", "div"))
    __bool__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse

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
        if not isinstance(dim, int) or dim not in (-2, -1):
            raise UntraceableError("an axis other than -1 or -2")
        return dim == -2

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
        return number(value, self.dtype, self.device)

    def square(self) -> "Symbol":
        return self * self

    def clamp(self, min: float | None = None, max: float | None = None) -> "Symbol":
        if not all(bound is None or _is_number(bound) for bound in (min, max)):
            raise UntraceableError("clamp between tensors")
        low, high = -math.inf if min is None else min, math.inf if max is None else max
        return self.apply("clamp", 1, low, high)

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

    def packed(self) -> "Symbol":
        n = self.view.n
        return self._new(self.trace.emit("packed", 1, n * (n + 1) // 2, self.view))

    def unpacked(self) -> "Symbol":
        n = math.isqrt(2 * self.view.m)
        return self._new(self.trace.emit("unpacked", n, n, self.view))

    def sum(self, dim: int, keepdim: bool = False, *, scale: float = 1.0) -> "Symbol":
        view = self.view
        n, m = (1, view.m) if self._rows(dim) else (view.n, 1)
        if not keepdim:
            raise UntraceableError("a sum that drops its axis")
        if self.shape[dim] == 1:
            return self.clone()
        return self._new(self.trace.emit("copy", n, m, view, None, None, scale, summed=True))

    def mean(self, dim: int, keepdim: bool = False) -> "Symbol":
        return self.sum(dim, keepdim, scale=1 / self.shape[dim])

    @classmethod
    def __torch_function__(cls, function: Any, _: Any, args: Any = (), kwargs: Any = None) -> Any:
        """Torch's own functions, and operators with a real tensor on the left."""
        name, kwargs = function.__name__.removeprefix("__").removesuffix("__"), dict(kwargs or {})
        if kwargs.pop("inplace", False):
            return args[0].become(cls.__torch_function__(function, _, args, kwargs))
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
