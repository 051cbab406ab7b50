"""Fitting a pass to the machine: each instruction in a form that it has, each buffer in a place."""

import itertools
import struct
from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple

from xfads.scan.instructions import DOWN, ELEMENTWISE, OPERATIONS, Buffer, Instruction, View
from xfads.scan.passes import Pass

INSTRUCTION = struct.Struct("21q3d")  # as in machine.cpp
SMALL_WEIGHT = 1024  # numbers; up to here, a weight's gradient has a copy for each lane
SLACK = 64  # numbers after an area, which a vector that starts inside it may reach


class Area(IntEnum):
    ZERO, WORK, SHARED, SUMS, NOW, NEXT, D_NOW, D_NEXT = range(8)


class Place(NamedTuple):
    """Where a buffer's element (i, j) is: at + i · row + j · column."""

    area: Area
    at: int
    row: int
    column: int


class Encoded(NamedTuple):
    code: bytes
    counts: tuple[int, ...]  # of the instructions before, during and after the loop
    work_size: int
    shared: list[tuple[Buffer, Place]]  # where the caller must put the shared tensors
    shared_size: int
    sums: dict[int, Place]  # where their gradients will be, by buffer number
    sums_size: int


class Layout:
    """Vectors of `lanes` numbers run `across` trials, or else along each trial's rows."""

    def __init__(
        self,
        lanes: int,
        across: bool,
        carry: Iterable[Buffer],
        following: Iterable[Buffer],
        kept: Iterable[Buffer],
        roots: Iterable[Buffer],
    ) -> None:
        self.lanes, self.across, self.roots = lanes, across, set(roots)
        self.taped: dict[Buffer, Place] = {}
        size = 0
        for now, later in zip(carry, following, strict=True):
            row, column, room = self.strides(now)
            for buffer, area in ((now, Area.NOW), (later, Area.NEXT)):
                self.taped[buffer] = Place(area, size, row, column)
                gradient = buffer._replace(kind=f"d_{buffer.kind}")
                self.taped[gradient] = Place(Area[f"D_{area.name}"], size, row, column)
            size += room
        self.carry_size = size + SLACK
        for buffer in kept:
            row, column, room = self.strides(buffer)
            self.taped[buffer] = Place(Area.NOW, size, row, column)
            size += room
        self.tape_size = size + SLACK

    def padded(self, count: int) -> int:
        return -(-count // self.lanes) * self.lanes

    def strides(self, buffer: Buffer, numbers: bool = False) -> tuple[int, int, int]:
        """The strides of a row and a column, and the size. `numbers` asks for no lanes."""
        column = self.lanes if self.across and not numbers else 1
        row = self.padded(buffer.m * column)
        if row % 128 == 0 and buffer.n > 1:  # a column would fall into a few sets of the cache
            row += self.lanes
        return row, column, buffer.n * row

    def encode(self, whole: Pass) -> Encoded:
        return _Encoder(self).encode(whole)


class _Encoder:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.across = layout, layout.across
        self.places = dict(layout.taped)
        self.sizes = dict.fromkeys((Area.WORK, Area.SHARED, Area.SUMS), 0)
        self.free: dict[int, list[int]] = defaultdict(list)
        self._numbers = itertools.count()

    def encode(self, whole: Pass) -> Encoded:
        parts = [[new for old in part for new in self._lowered(old)] for part in whole]
        code = [instruction for part in parts for instruction in part]
        last = {view.buffer: index for index, i in enumerate(code) for view in i[1:5] if view}
        packed = []
        for index, instruction in enumerate(code):
            views = [view for view in instruction[1:5] if view]
            ending = list(dict.fromkeys(v.buffer for v in views if last[v.buffer] == index))
            if (spent := self._overwritten(instruction, ending)) and instruction.out:
                self.places[instruction.out.buffer] = self.places[spent]
                ending.remove(spent)
            packed.append(self._pack(instruction))
            for buffer in ending:
                if (place := self.places[buffer]).area == Area.WORK:
                    self.free[self.layout.strides(buffer)[2]].append(place.at)
        return Encoded(
            b"".join(packed),
            tuple(map(len, parts)),
            self.sizes[Area.WORK] + SLACK,
            [(b, place) for b, place in self.places.items() if place.area == Area.SHARED],
            self.sizes[Area.SHARED] + SLACK,
            {b.number: place for b, place in self.places.items() if place.area == Area.SUMS},
            self.sizes[Area.SUMS] and self.sizes[Area.SUMS] + SLACK,
        )

    def _room(self, n: int, m: int) -> View:
        return Buffer(next(self._numbers), n, m, "spare").whole()

    def _lowered(self, step: Instruction) -> Iterator[Instruction]:
        out = step.out
        if out is None:
            yield step
        elif step.operation == "matmul":
            yield from self._across(step, out) if self.across else self._within(step, out)
        elif step.operation == "inverse_root":
            assert step.a is not None
            a = yield from self._in_rows(step.a)
            yield step._replace(a=a, c=self._room(a.n, a.n))
        elif step.operation in ELEMENTWISE:
            if out.repeats and step.c != out:
                yield Instruction("copy", out.buffer.whole())
                step = step._replace(c=out)
            # The inner loop should be long and contiguous, and should not add into one place.
            sums_inside = out.m > 1 and not out.column
            if self.across:
                turned = (sums_inside and out.row) or out.m == 1
            else:
                turned = out.row == 1 and out.column != 1
            yield step.transposed() if turned else step
        else:
            yield step

    def _across(self, step: Instruction, out: View) -> Iterator[Instruction]:
        assert step.a is not None and step.b is not None
        kinds = step.a.buffer.kind, step.b.buffer.kind
        if out.buffer.kind == "d_weight" and self._is_large(out.buffer):
            step = step.transposed() if (out.column == 1) == self._by_columns(out.buffer) else step
            assert step.a is not None and step.out is not None
            turned = self._room(1, self.layout.padded(step.out.m) * step.a.m)
            yield step._replace(operation="outer", c=turned)
        elif "weight" in kinds:
            step = step.transposed() if kinds[0] == "weight" else step
            assert step.b is not None
            b = _contiguous(step.b.transposed()).transposed()
            yield step._replace(operation="weighted", b=b)
        else:
            yield step.transposed() if out.row == 1 else step

    def _within(self, step: Instruction, out: View) -> Iterator[Instruction]:
        if not out.is_whole and out.covers:
            step, out = step.transposed(), out.transposed()
        assert step.b is not None
        if step.b.buffer.kind == "weight":
            b = _contiguous(step.b)
        else:
            b = yield from self._in_rows(step.b)
        if out.is_whole and (step.c is None or step.c.column == out.column):
            yield step._replace(b=b)
        else:  # a product writes whole vectors
            product = self._room(out.n, out.m)
            yield step._replace(out=product, b=b, c=None)
            yield from self._lowered(Instruction("copy", out, product, None, step.c))

    def _in_rows(self, view: View) -> Generator[Instruction, None, View]:
        """Yields what gives the view contiguous rows, and returns the result."""
        if view.column == 1 or view.m == 1:
            return view
        copy = self._room(view.n, view.m)
        if view.buffer in self.layout.roots and view.transposed().is_whole:
            copy = copy.buffer._replace(kind="upper").whole()
        yield Instruction("turn" if view.row == 1 and not self.across else "copy", copy, view)
        return copy

    def _is_large(self, weight: Buffer) -> bool:
        return weight.n * weight.m > SMALL_WEIGHT and min(weight.n, weight.m) >= self.layout.lanes

    def _by_columns(self, weight: Buffer) -> bool:
        """Whether a large weight's gradient wastes less with its vectors running down columns."""
        n, m, padded = weight.n, weight.m, self.layout.padded
        return padded(n) * (m + 8) < padded(m) * (n + 8)

    def _overwritten(self, step: Instruction, ending: list[Buffer]) -> Buffer | None:
        """A buffer that ends here and is read in step with `out`, which can so take its place."""
        out = step.out
        if (
            out is None
            or out.buffer in self.places
            or _AREAS.get(out.buffer.kind)
            or not out.covers
        ):
            return None
        inputs = list(step.reads())
        for view in inputs if step.operation in ELEMENTWISE else []:
            alike = all(v[1:6] == out[1:6] for v in inputs if v.buffer == view.buffer)
            spent = view.buffer in ending and view.buffer[1:3] == out.buffer[1:3]
            if alike and spent and self._place(view.buffer).area == Area.WORK:
                return view.buffer
        return None

    def _place(self, buffer: Buffer) -> Place:
        if buffer not in self.places:
            area = _AREAS.get(buffer.kind, Area.WORK)
            large = buffer.kind == "d_weight" and self.across and self._is_large(buffer)
            if buffer.kind == "weight_by_columns" or (large and self._by_columns(buffer)):
                column, row, size = self.layout.strides(Buffer(0, buffer.m, buffer.n), True)
            else:
                row, column, size = self.layout.strides(buffer, large or buffer.kind == "weight")
            if area == Area.WORK and self.free[size]:
                at = self.free[size].pop()
            else:
                at, self.sizes[area] = self.sizes[area], self.sizes[area] + size
            self.places[buffer] = Place(area, at, row, column)
        return self.places[buffer]

    def _operand(self, view: View | None) -> Place:
        if view is None:
            return Place(Area.ZERO, 0, 0, 0)
        area, at, row, column = self._place(view.buffer)
        offset, down, right = (
            x // DOWN * row + x % DOWN * column for x in (view.offset, view.row, view.column)
        )
        return Place(area, at + offset, down, right)

    def _zeros(self, view: View | None) -> int:
        """1 for a matrix that is zero above its diagonal, and 2 for one that is zero below it."""
        if view is None or not view.covers:
            return 0
        upper = view.buffer.kind == "upper"
        if not upper and view.buffer not in self.layout.roots:
            return 0
        return 2 if view.is_whole == upper else 1

    def _pack(self, step: Instruction) -> bytes:
        shape = step.out or step.a
        assert shape is not None
        n, m, depth, zeros = shape.n, shape.m, step.port, 0
        operands = [self._operand(view) for view in step[1:5]]
        if step.operation in ("matmul", "weighted", "outer") and step.a:
            seen = step if self.across else step.transposed()
            depth, zeros = step.a.m, self._zeros(seen.a) + 4 * self._zeros(seen.b)
        elif step.operation == "packed" and step.a:
            depth = step.a.n
        elif step.operation in ELEMENTWISE:
            if (
                not self.across
                and shape.is_whole
                and m > 1
                and all(o.column <= 1 for o in operands)
            ):
                m = self.layout.padded(m)  # the padding takes the rest of the last vector
            if all(o.row == m * o.column for o in operands):
                n, m = 1, n * m
        header = OPERATIONS.index(step.operation), n, m, depth, zeros
        return INSTRUCTION.pack(*header, *itertools.chain(*operands), *step[5:8])


_AREAS = {
    "shared": Area.SHARED,
    "weight": Area.SHARED,
    "weight_by_columns": Area.SHARED,
    "d_shared": Area.SUMS,
    "d_weight": Area.SUMS,
}


def _contiguous(weight: View) -> View:
    """The view of a weight, in whichever of its two copies gives it contiguous rows."""
    if weight.column in (0, 1):
        return weight
    return weight._replace(buffer=weight.buffer._replace(kind="weight_by_columns"))
