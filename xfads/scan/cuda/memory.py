"""Where a block keeps its values, and where its threads must wait for each other."""

from collections.abc import Sequence
from typing import NamedTuple

from xfads.scan.instructions import DOWN, Buffer, View


class Access(NamedTuple):
    start: int
    end: int
    writes: bool
    pattern: tuple[int, ...] | None  # equal for accesses in which each element has the same thread

    def clashes(self, other: "Access") -> bool:
        overlap = self.start < other.end and other.start < self.end
        in_one_thread = self.pattern is not None and self.pattern == other.pattern
        return overlap and (self.writes or other.writes) and not in_one_thread


def stride(buffer: Buffer) -> int:
    """Odd, so that neither a row nor a column falls into one bank of shared memory."""
    return buffer.m | 1 if buffer.n > 1 and buffer.m > 1 else buffer.m


def position(view: View, start: int, row: int, column: int, i: str, j: str) -> str:
    """Of element (i, j), where the view's buffer begins at `start` and has those strides."""
    offset, down, right = (
        x // DOWN * row + x % DOWN * column for x in (view.offset, view.row, view.column)
    )
    return f"{start + offset} + ({i}) * {down} + ({j}) * {right}"


class Memory:
    """Addresses below `room` are in shared memory, `S`. The rest spill to global memory, `G`."""

    def __init__(self, room: int) -> None:
        self.room, self.peak, self.spilt = room, 0, 0
        self.places: dict[Buffer, int] = {}
        self._free = [(0, room), (room, 2**62)]
        self._since_barrier: list[Access] = []

    def place(self, buffer: Buffer) -> int:
        if buffer not in self.places:
            size = max(1, buffer.n * stride(buffer))
            fitting = (span for span in self._free if span[1] - span[0] >= size)
            start, end = min(fitting, key=lambda span: (span[0] >= self.room, span[1] - span[0]))
            self._free.remove((start, end))
            if start + size < end:
                self._free.append((start + size, end))
            if start < self.room:
                self.peak = max(self.peak, start + size)
            else:
                self.spilt = max(self.spilt, start + size - self.room)
            self.places[buffer] = start
        return self.places[buffer]

    def release(self, buffer: Buffer) -> None:
        start = self.places.pop(buffer)
        end = start + max(1, buffer.n * stride(buffer))
        for span in list(self._free):
            if span[1] == start != self.room or span[0] == end != self.room:
                self._free.remove(span)
                start, end = min(start, span[0]), max(end, span[1])
        self._free.append((start, end))

    def element(self, view: View, i: str, j: str) -> str:
        start = self.place(view.buffer)
        name, start = ("S", start) if start < self.room else ("G", start - self.room)
        return f"{name}[{position(view, start, stride(view.buffer), 1, i, j)}]"

    def needs_barrier(self, written: Sequence[View], read: Sequence[View], pointwise: bool) -> bool:
        """Before these accesses. In `pointwise` ones, a view's elements go to threads in turn."""
        new = [self._access(view, True, pointwise) for view in written]
        new += [self._access(view, False, pointwise) for view in read]
        if needed := any(one.clashes(other) for one in new for other in self._since_barrier):
            self.passed_barrier()
        self._since_barrier += new
        return needed

    def passed_barrier(self) -> None:
        self._since_barrier = []

    def _access(self, view: View, writes: bool, pointwise: bool) -> Access:
        start, step = self.place(view.buffer), stride(view.buffer)
        pattern = (start, step, *view[1:6]) if pointwise and not view.repeats else None
        return Access(start, start + view.buffer.n * step, writes, pattern)
