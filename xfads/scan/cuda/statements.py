"""Each kind of instruction as CUDA, shared out among the threads of a block."""

import functools
import math
from collections.abc import Callable, Sequence

from xfads.scan.cuda.memory import Memory, position
from xfads.scan.instructions import DOWN, ELEMENTWISE, Buffer, Instruction, View

WARP = 32
BARRIER = "END BEGIN"
READ_ONLY = ("weight", "shared")  # these stay in global memory, where all blocks read them
FORMULAS = {
    "copy": "a + {p}",
    "mul": "a * b",
    "div": "a / b",
    "present": "a == a ? 1.f : 0.f",
    "filled": "a == a ? a : 0.f",
    **{name: f"{name}f(a)" for name in ("sqrt", "exp", "log", "sin", "cos", "erf", "tanh")},
    "softplus": "a > 20 ? a : log1pf(expf(a))",
    "sigmoid": "sigmoid(a)",
    "sigmoid_slope": "b * a * (1 - a)",
    "tanh_slope": "b * (1 - a * a)",
    "silu": "a * sigmoid(a)",
    "silu_slope": "b * sigmoid(a) * (1 + a - a * sigmoid(a))",
    "clamp": "a < {p} ? {p} : a > {q} ? {q} : a",
    "clamp_slope": "a >= {p} && a <= {q} ? b : 0.f",
    "relu": "a > 0 ? a : {p} * a",
    "relu_slope": "a > 0 ? b : {p} * b",
    "elu": "a > 0 ? a : {p} * expm1f(a)",
    "elu_slope": "a > 0 ? b : b * {p} * expf(a)",
}


def _number(x: float) -> str:
    return f"({x!r})".replace("inf", "INF") if math.isinf(x) else f"({float(x)!r}f)"


def _ceil(count: int, size: int) -> int:
    return -(-count // size)


def _tile(n: int, m: int) -> tuple[int, int]:
    """The rows and columns of a product that each thread keeps in registers."""

    def reads(tile: tuple[int, int]) -> float:
        # Fewer than eight warps cannot hide the wait for shared memory.
        warps = _ceil(_ceil(n, tile[0]) * _ceil(m, tile[1]), WARP)
        return max(warps, 8) * (sum(tile) + math.prod(tile) / 4)

    return min(
        ((u, v) for u in (1, 2, 3, 4, 6) for v in (1, 2, 3, 4) if u <= n and v <= m), key=reads
    )


class Statements:
    """`shared_port` gives the port of a read-only buffer, or of its transposed copy."""

    def __init__(
        self, memory: Memory, threads: int, shared_port: Callable[[Buffer, bool], int]
    ) -> None:
        self.memory, self.threads, self.shared_port = memory, threads, shared_port
        self.lines: list[str] = []

    def at(self, view: View, i: str = "i", j: str = "j", along: int | None = None) -> str:
        """An element. A weight is read from the copy in which threads `along` an axis adjoin."""
        buffer = view.buffer
        if buffer.kind not in READ_ONLY:
            return self.memory.element(view, i, j)
        turned = (
            along is not None
            and min(buffer.n, buffer.m) > 1
            and (view.row, view.column)[along] >= DOWN
        )
        row, column = (1, buffer.n) if turned else (buffer.m, 1)
        place = position(view, 0, row, column, i, j)
        return f"READ(call.port[{self.shared_port(buffer, turned)}].data[{place}])"

    def barrier(self, line: str = BARRIER) -> None:
        self.lines.append(line)
        self.memory.passed_barrier()

    def assign(
        self, out: View, value: str, *read: View, pointwise: bool = True, names: str = ""
    ) -> None:
        self._guard([out], read, pointwise)
        self._for_each(out, f"{names}{self.at(out)} = {value}")

    def export(self, view: View, target: str) -> None:
        """To global memory that no thread of this kernel reads."""
        self._guard([], [view], True)
        self._for_each(view, f"{target} = {self.at(view)}")

    def compute(self, step: Instruction) -> None:
        operation, out, a, _, c = step[:5]
        assert out is not None
        plus = f"{self.at(c)} + " if c else ""
        if operation in ELEMENTWISE or a is None:
            self._elementwise(step, out, plus)
        elif out.repeats:  # the gradient of something that was broadcast
            whole = Buffer(-1, out.n, out.m, "work").whole()
            self.compute(step._replace(out=whole, c=None))
            self.compute(Instruction("copy", out, whole, c=c))
            self.memory.release(whole.buffer)
        elif operation == "matmul":
            self._product(step.transposed() if out.m == 1 or a.buffer.kind == "weight" else step)
        elif operation == "inverse_root":
            self._inverse_root(out, a)
        elif operation == "mirror":
            self.assign(out, self.at(a, "i > j ? i : j", "i > j ? j : i"), a, pointwise=False)
        elif operation == "unpacked":
            value = self.at(a, "0", "i > j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i")
            self.assign(
                out, f"{plus}{value} * (i == j ? 1.f : ROOT_HALF)", *step.reads(), pointwise=False
            )
        else:
            names = "const int r = (sqrtf(8 * e + 5) - 1) / 2, s = e - r * (r + 1) / 2; "
            both = f"({self.at(a, 'r', 's')} + {self.at(a, 's', 'r')})"
            value = f"{plus}{both} * (r == s ? .5f : ROOT_HALF)"
            self.assign(out, value, *step.reads(), pointwise=False, names=names)

    def _guard(self, written: Sequence[View], read: Sequence[View], pointwise: bool) -> None:
        read = [view for view in read if view.buffer.kind not in READ_ONLY]
        if self.memory.needs_barrier(written, read, pointwise):
            self.lines.append(BARRIER)

    def _for_each(self, view: View, body: str) -> None:
        if count := view.n * view.m:
            self.lines.append(
                f"EACH({count}) {{ const int i = e / {view.m}, j = e % {view.m}; {body}; }}"
            )

    def _elementwise(self, step: Instruction, out: View, plus: str) -> None:
        a, b = (self.at(view) if view else "0" for view in (step.a, step.b))
        names = f"const float a = {a}, b = {b}; "
        formula = FORMULAS[step.operation].format(p=_number(step.p), q=_number(step.q))
        value = f"{_number(step.alpha)} * ({formula})"
        if not out.repeats:
            return self.assign(out, plus + value, *step.reads(), names=names)
        rows, columns = out.n if out.row else 1, out.m if out.column else 1
        if not (sums := rows * columns) or not (terms := out.n * out.m // sums):
            return None
        wide, group = out.m // columns, self._group(sums, terms)
        i, j = f"w / {columns}", f"w % {columns}"
        self._guard([out], list(step.reads()), False)
        return self.lines.append(
            f"EACH({_ceil(sums * group, WARP) * WARP}) {{ const int w = e / {group}; float x = 0; "
            f"if (w < {sums}) UNROLL(unroll 1) "
            f"for (int k = e % {group}; k < {terms}; k += {group}) "
            f"{{ const int i = {i} + k / {wide}, j = {j} + k % {wide}; {names}x += {value}; }} "
            f"JOIN(x, {group}) if (w < {sums} && LEADS({group})) "
            f"{{ const int i = {i}, j = {j}; {self.at(out)} = {plus}x; }} }}"
        )

    def _group(self, sums: int, terms: int) -> int:
        """How many neighbouring threads share one sum."""
        group = 1
        while group < WARP and sums * group * 2 <= self.threads and terms >= 4 * group:
            group *= 2
        return group

    def _product(self, step: Instruction) -> None:
        out, a, b, c = step[1:5]
        assert out and a and b
        n, m, k = step.sizes()
        if not n * m:
            return
        U, V = _tile(n, m)
        down, across = _ceil(n, U), _ceil(m, V)
        tiles = down * across
        group = self._group(tiles, k) if U * V == 1 else 1
        row, column = f"i0 + u * {down}", f"j0 + v * {across}"
        # A tile that overhangs reads the first row or column, and stores nothing of it.
        left = self.at(a, f"{row} < {n} ? {row} : 0" if n % U else row, "k")
        right = self.at(
            b, "k", f"{column} < {m} ? {column} : 0" if m % V else column, int(group == 1)
        )
        tile = f"WHOLE(u, {U}) WHOLE(v, {V})"
        unroll = 4 if U * V > 2 else 16 if b.buffer.kind == "weight" else 8
        plus = f"{self.at(c, row, column)} + " if c else ""
        self._guard([out], list(step.reads()), False)
        self.lines.append(
            f"EACH({_ceil(tiles * group, WARP) * WARP}) {{ const int w = e / {group}, "
            f"i0 = w / {across}, j0 = w % {across}; float x[{U}][{V}] = {{}}; if (w < {tiles}) "
            f"UNROLL(unroll {unroll}) for (int r = 0; r < {_ceil(k, group)}; r++) "
            f"if (const int k = r * {group} + e % {group}; {f'k < {k}' if k % group else 1}) "
            f"{tile} x[u][v] += {left} * {right}; JOIN(x[0][0], {group}) "
            f"if (w < {tiles} && LEADS({group})) {tile} if ({row} < {n} && {column} < {m}) "
            f"{self.at(out, row, column)} = {plus}{_number(step.alpha)} * x[u][v]; }}"
        )

    def _inverse_root(self, out: View, a: View) -> None:
        """Gaussian elimination on [A | I], with one barrier for each column."""
        n, work = a.n, Buffer(-2, a.n, a.n, "work").whole()
        self.assign(work, self.at(a), a)
        self.assign(out, "i == j")
        A, X = functools.partial(self.at, work), functools.partial(self.at, out)
        self.barrier(
            f"END UNROLL(unroll 1) for (int k = 0; k < {n - 1}; k++) {{ BEGIN "
            f"EACH(({n - 1} - k) * {n}) {{ const int i = k + 1 + e / {n}, j = e % {n}; "
            f"if (j <= i) {{ const float f = {A('i', 'k')} / {A('k', 'k')}; "
            f"if (j > k) {A()} -= f * {A('j', 'k')}; else {X()} -= f * {X('k', 'j')}; }} }} "
            "END } BEGIN"
        )
        self.assign(out, f"{X()} * rsqrtf({A('i', 'i')})", work, pointwise=False)
        self.memory.release(work.buffer)
