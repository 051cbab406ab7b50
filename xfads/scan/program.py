"""A recorded step as a program for the machine, and the calls that run it."""

import ctypes
import functools
import struct
from collections.abc import Sequence

import torch
from torch import Tensor

from xfads.scan.compiler import load_machine
from xfads.scan.instructions import Buffer, Recording
from xfads.scan.layout import Encoded, Layout, Place
from xfads.scan.passes import backward_pass, forward_pass, worth_keeping, worth_keeping_if_small
from xfads.scan.routes import REALS, Route

# These mirror the structs of machine.cpp.
PORT, CALL = struct.Struct("5q"), struct.Struct("20q")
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
    def forward(self) -> Encoded:
        return self.layout.encode(forward_pass(self.step))

    def backward(self, seeded: tuple[bool, ...], outputs: bool = False) -> Encoded:
        if (key := (seeded, outputs)) not in self._backward:
            whole = backward_pass(self.step, seeded, set(self.kept), outputs)
            self._backward[key] = self.layout.encode(whole)
        return self._backward[key]

    def groups(self, trials: int) -> int:
        return -(-trials // self.route.lanes) if self.route.across else trials

    def new_tape(self, like: Tensor) -> Tensor:
        steps, trials = like.shape[:2]
        return like.new_empty(self.groups(trials) * (steps + 1) * self.layout.tape_size)


_program = functools.lru_cache(maxsize=256)(Program)


@functools.lru_cache(maxsize=256)
def _choices(step: Recording) -> tuple[tuple[Buffer, ...], tuple[Buffer, ...]]:
    return tuple(worth_keeping(step)), tuple(worth_keeping_if_small(step))


def program_for(step: Recording, route: Route, taped: int) -> Program:
    """`taped` is the steps times the trials that a backward pass will need, or 0."""
    few, many = _choices(step) if taped else ((), ())
    return _program(step, route, many if taped * sum(b.n * b.m for b in many) < SMALL_TAPE else few)


class Call:
    """One pass over particular tensors. Calling it again reads what they hold then.

    `ports` are the tensors that the pass may load or store, and `like` is one of the sequences.
    """

    def __init__(
        self,
        program: Program,
        code: Encoded,
        like: Tensor,
        ports: Sequence[Tensor | None],
        shared: Sequence[Tensor],
        tape: Tensor | None = None,
        backward: bool = False,
        reverse: bool = False,
    ) -> None:
        layout, route = program.layout, program.route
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
        table = b"".join(_port(t, reverse) for t in ports)
        self._held = table, ports, work, constants, tape  # the machine has only their addresses
        self._run = load_machine(REALS[like.dtype], route.width).run  # type: ignore[union-attr]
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


def _port(tensor: Tensor | None, reverse: bool) -> bytes:
    if tensor is None:
        return PORT.pack(0, 0, 0, 0, 0)
    time, *strides = (0, *tensor.stride())[-4:]
    last = (tensor.shape[0] - 1) * time * tensor.itemsize if reverse else 0
    return PORT.pack(tensor.data_ptr() + last, -time if reverse else time, *strides)


def _matrix(flat: Tensor, buffer: Buffer, place: Place, lanes: int) -> Tensor:
    return flat.as_strided((buffer.n, buffer.m, lanes), (place.row, place.column, 1), place.at)


def _address(content: bytes) -> int:
    return ctypes.cast(ctypes.c_char_p(content), ctypes.c_void_p).value or 0
