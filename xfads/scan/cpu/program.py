"""A recorded step as a program for the machine, and the calls that run it."""

import ctypes
import functools
import struct
from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor

from xfads.scan import routes
from xfads.scan.calls import Operands, port
from xfads.scan.cpu import compiler, costs
from xfads.scan.cpu.costs import Route
from xfads.scan.cpu.layout import Encoded, Layout, Place
from xfads.scan.instructions import Buffer, Recording
from xfads.scan.passes import backward_pass, forward_pass, worth_keeping, worth_keeping_if_small

REALS = {torch.float32: "float", torch.float64: "double"}
CALL = struct.Struct("20q")  # mirrors the struct in machine.cpp
SMALL_TAPE = 7_000_000  # numbers
MOST_TASKS = 16  # each has its own copy of the weights' gradients


@functools.cache
def _pool() -> int:
    """The entry to PyTorch's OpenMP threads, or 0. Threads of our own would compete with them."""
    try:
        return ctypes.cast(ctypes.CDLL(torch._C.__file__).GOMP_parallel, ctypes.c_void_p).value or 0
    except (OSError, AttributeError):
        return 0


class Program:
    def __init__(self, step: Recording, route: Route, kept: tuple[Buffer, ...]) -> None:
        self.step, self.route = step, route
        self.kept = kept
        roots = [i.out.buffer for i in step.code if i.out and i.operation == "inverse_root"]
        self.layout = Layout(
            route.lanes, route.across, step.carry, step.following, self.kept, roots
        )
        self._backward: dict[tuple[tuple[bool, ...], bool], Encoded] = {}

    @functools.cached_property
    def forward_code(self) -> Encoded:
        return self.layout.encode(forward_pass(self.step))

    def forward(self, given: Operands) -> tuple[list[Tensor], Tensor | None]:
        like, outputs, tape = given.sequences[0], given.new_outputs(self.step), None
        if self.step.learned:
            steps, trials = like.shape[:2]
            tape = like.new_empty(self.groups(trials) * (steps + 1) * self.layout.tape_size)
        ports = [*given.carry, *given.sequences, *outputs]
        Call(self, self.forward_code, given, ports, tape)()
        return outputs, tape

    def backward(
        self, given: Operands, tape: Tensor | None, seeds: Sequence[Tensor | None], outputs: bool
    ) -> tuple[list[Tensor], list[Tensor | None]]:
        seeded = tuple(seed is not None for seed in seeds)
        if (key := (seeded, outputs)) not in self._backward:
            whole = backward_pass(self.step, seeded, set(self.kept), outputs)
            self._backward[key] = self.layout.encode(whole)
        found = given.new_outputs(self.step) if outputs else []
        gradients = given.new_gradients(self.step)
        ports = [*given.carry, *given.sequences, *(found or seeds), *gradients, *seeds]
        call = Call(self, self._backward[key], given, ports, tape, backward=tape is not None)
        call()
        return found, [*gradients, *call.shared_gradients()]

    def groups(self, trials: int) -> int:
        return -(-trials // self.route.lanes) if self.route.across else trials


_program = functools.lru_cache(maxsize=256)(Program)


@functools.lru_cache(maxsize=256)
def _choices(step: Recording) -> tuple[tuple[Buffer, ...], tuple[Buffer, ...]]:
    return tuple(worth_keeping(step)), tuple(worth_keeping_if_small(step))


def runs(like: Tensor) -> bool:
    width = compiler.chosen_width()
    return bool(width and like.dtype in REALS and compiler.load_machine(REALS[like.dtype], width))


def program_for(step: Recording, like: Tensor, taped: bool, calls: float) -> Program | None:
    route = costs.choose(step, like.shape[1], compiler.chosen_width(), like.itemsize, calls)
    if route is None:
        return None
    routes.note(route.name)
    few, many = _choices(step) if taped and step.learned else ((), ())
    small = like.shape[:2].numel() * sum(buffer.n * buffer.m for buffer in many) < SMALL_TAPE
    return _program(step, route, many if small else few)


class Call:
    """One pass over particular tensors. Calling it again reads what they hold then.

    `ports` are the tensors that the pass may load or store.
    """

    def __init__(
        self,
        program: Program,
        code: Encoded,
        given: Operands,
        ports: Sequence[Tensor | None],
        tape: Tensor | None = None,
        backward: bool = False,
    ) -> None:
        layout, route, like, shared = (
            program.layout,
            program.route,
            given.sequences[0],
            given.shared,
        )
        steps, trials = like.shape[:2]
        tasks = min(program.groups(trials), MOST_TASKS)
        threads = min(tasks, torch.get_num_threads())
        self.program, self.code, self.shared = program, code, shared
        self.sums = like.new_empty(tasks, code.sums_size)
        work = like.new_empty(threads, code.work_size + 2 * (layout.tape_size + layout.carry_size))
        constants = like.new_empty(code.shared_size)
        by_number = {b.number: t for b, t in zip(program.step.shared, shared, strict=True)}
        for buffer, place in code.shared:
            lanes = route.lanes if route.across and buffer.kind == "shared" else 1
            source = by_number[buffer.number].detach().reshape(buffer.n, buffer.m, 1)
            _matrix(constants, buffer, place, lanes).copy_(source)
        table = b"".join(port(t, given.reverse) for t in ports)
        self._held = table, ports, work, constants, tape  # the machine has only their addresses
        machine: Any = compiler.load_machine(REALS[like.dtype], route.width)
        self._run = machine.run
        self._arguments = CALL.pack(
            _address(code.code),
            *code.counts,
            *(route.across, backward, steps, trials, tasks, threads),
            *(code.work_size, code.sums_size, layout.tape_size, layout.carry_size),
            _address(table),
            *(0 if t is None else t.data_ptr() for t in (work, constants, self.sums, tape)),
            _pool(),
        )

    def __call__(self) -> None:
        self._run(self._arguments)

    def shared_gradients(self) -> list[Tensor | None]:
        """After a backward pass. The tasks' sums are added in a fixed order."""
        route, total = self.program.route, self.sums[0]
        for more in self.sums[1:] if self.code.sums_size else ():
            total += more
        gradients: list[Tensor | None] = []
        for buffer, tensor in zip(self.program.step.shared, self.shared, strict=True):
            if (place := self.code.sums.get(buffer.number)) is None:
                gradients.append(None)
                continue
            lanes = route.lanes if route.across and 1 not in (place.row, place.column) else 1
            gradients.append(_matrix(total, buffer, place, lanes).sum(-1).reshape(tensor.shape))
        return gradients


def _matrix(flat: Tensor, buffer: Buffer, place: Place, lanes: int) -> Tensor:
    return flat.as_strided((buffer.n, buffer.m, lanes), (place.row, place.column, 1), place.at)


def _address(content: bytes) -> int:
    return ctypes.cast(ctypes.c_char_p(content), ctypes.c_void_p).value or 0
