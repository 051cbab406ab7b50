"""A pass over all of a loop's steps, as the text of one kernel. One block runs one trial."""

from pathlib import Path
from typing import NamedTuple

from xfads.scan.cuda.memory import Memory
from xfads.scan.cuda.statements import READ_ONLY, WARP, Statements
from xfads.scan.instructions import Buffer, Instruction, Recording, View
from xfads.scan.passes import Pass, gradient_of

HEADER = Path(__file__).with_name("kernel.h").read_text()
MOST_THREADS = 512


class Shared(NamedTuple):
    """A contiguous copy of a tensor that the step closes over."""

    buffer: Buffer
    turned: bool


class Sum(NamedTuple):
    """Each trial's share of a shared tensor's gradient."""

    buffer: Buffer


class Factor(NamedTuple):
    """One side of a weight's gradient at every step, which is alpha · leftᵀ right.

    One large product after the loop needs no atomic additions, so a seed gives the same bits.
    """

    n: int
    m: int
    number: int  # which tells equal ones apart
    weight: Buffer | None = None  # on the left one. The right is the next port.
    alpha: float = 1.0


class Source:
    """Its ports are the recording's, then their gradients, and then `extra`.

    The tape has the carry and the `kept` buffers at each step. Without `kept`, there is none.
    """

    def __init__(
        self,
        step: Recording,
        whole: Pass,
        kept: tuple[Buffer, ...] | None,
        backward: bool,
        room: int,
    ) -> None:
        self.step, self.backward, self.memory = step, backward, Memory(room)
        self.first_extra = 2 * (len(step.carry) + len(step.sequences) + len(step.outputs))
        self.extra: list[Shared | Sum | Factor] = []
        self.tape_size, self._on_tape = 0, dict[Buffer, int]()
        for buffer in () if kept is None else (*step.carry, *kept):
            self._on_tape[buffer] = self.tape_size
            self.tape_size += buffer.n * buffer.m
        widest = max((n * m for n, m, _ in map(Instruction.sizes, whole.during)), default=1)
        self.threads = min(MOST_THREADS, max(2 * WARP, 1 << (2 * widest - 1).bit_length()))
        self._code = Statements(self.memory, self.threads, lambda *key: self._port(Shared(*key)))
        self._print(whole)
        self.shared_bytes = 4 * max(1, self.memory.peak)
        self.text = "\n".join(
            [
                f"#define THREADS {self.threads}",
                f"#define PORTS {self.first_extra + len(self.extra)}",
                f"#define ROOM {self.shared_bytes // 4}",
                HEADER,
                "FUNCTION void loop(const Call& call, const Index trial, float* S) {",
                f"float* G = call.spill + trial * {self.memory.spilt};",
                *self._code.lines,
                "}\nKERNEL\n",
            ]
        )

    def _print(self, whole: Pass) -> None:
        code, pairs = self._code, list(zip(self.step.carry, self.step.following, strict=True))
        self._earlier = {following: carry for carry, following in pairs}
        moves = [(gradient_of(a), gradient_of(b)) if self.backward else (b, a) for a, b in pairs]
        written = (i.out.buffer for i in whole.during if i.out)
        sums = list(dict.fromkeys(buffer for buffer in written if buffer.kind == "d_shared"))
        self._lasting = {*sums, *(buffer for move in moves for buffer in move)}
        for buffer in sorted(self._lasting):
            self.memory.place(buffer)

        def tape(time: str) -> str:
            return (
                f"float* tape = call.tape + (trial * (call.steps + 1) + {time}) * {self.tape_size};"
            )

        code.lines.append("{ const Index t = 0; BEGIN")
        for buffer in sums:
            code.assign(buffer.whole(), "0.f")
        self._run(whole.before)
        time = "call.steps - 1 - count" if self.backward else "count"
        code.barrier(
            f"END }} for (Index count = 0; count < call.steps; count++) {{ const Index t = {time}; "
            f"{tape('t')} BEGIN"
        )
        self._save(*self.step.carry)
        self._run(whole.during)
        for source, target in moves:
            code.assign(target.whole(), code.at(source.whole()), source.whole())
        code.barrier(f"END }} {{ const Index t = 0; {tape('call.steps')} BEGIN")
        self._save(*self.step.carry)
        self._run(whole.after)
        for buffer in sums:
            code.export(buffer.whole(), f"AT({self._port(Sum(buffer))})")
        code.lines.append("END }")

    def _run(self, code: list[Instruction]) -> None:
        last_use = {view.buffer: index for index, i in enumerate(code) for view in i[1:5] if view}
        last_write = {i.out.buffer: index for index, i in enumerate(code) if i.out}
        for index, i in enumerate(code):
            for buffer in dict.fromkeys(view.buffer for view in i.reads()):
                if buffer not in self.memory.places and buffer.kind not in (*READ_ONLY, "d_weight"):
                    self._restore(buffer)
            self._instruction(i)
            if i.out and i.out.buffer.kind == "value" and last_write[i.out.buffer] == index:
                self._save(i.out.buffer)
            for buffer in dict.fromkeys(view.buffer for view in i[1:5] if view):
                is_over = last_use[buffer] == index and buffer not in self._lasting
                if is_over and buffer in self.memory.places:
                    self.memory.release(buffer)

    def _instruction(self, step: Instruction) -> None:
        if step.operation in ("load", "load_gradient") and step.out:
            self._code.assign(step.out, f"AT({step.port})")
        elif step.operation == "store" and step.a:
            self._code.export(step.a, f"AT({step.port})")
        elif step.out and step.out.buffer.kind == "d_weight":
            step = step if step.out.is_whole else step.transposed()
            assert step.out and step.a and step.b
            self._put_aside(step.a.transposed(), step.out.buffer, step.alpha)
            self._put_aside(step.b)
        else:
            self._code.compute(step)

    def _put_aside(self, view: View, weight: Buffer | None = None, alpha: float = 1.0) -> None:
        factor = Factor(view.n, view.m, len(self.extra), weight, alpha)
        self._code.export(view, f"AT({self._port(factor)})")

    def _save(self, *buffers: Buffer) -> None:
        for buffer in () if self.backward else buffers:
            if buffer in self._on_tape:
                self._code.export(buffer.whole(), f"tape[{self._on_tape[buffer]} + e]")

    def _restore(self, buffer: Buffer) -> None:
        """A step's next carry is on the tape as the carry of the step after it."""
        later = self.tape_size if buffer in self._earlier else 0
        start = later + self._on_tape[self._earlier.get(buffer, buffer)]
        self._code.assign(buffer.whole(), f"tape[{start} + e]")

    def _port(self, what: Shared | Sum | Factor) -> int:
        if what not in self.extra:
            self.extra.append(what)
        return self.first_extra + self.extra.index(what)
