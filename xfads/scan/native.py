"""Laying out a recorded step in the interpreter's memory, and running it as one autograd node."""

import ctypes
import os
import struct
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import torch
from torch import Tensor
from torch.autograd.function import once_differentiable

from xfads.scan.compiler import load_machine
from xfads.scan.tracing import LANES, OPERATIONS, Buffer, Instruction, Symbol, Trace, View, new_view

REALS = {torch.float32: "float", torch.float64: "double"}
LARGE_PRODUCT = 2**20  # multiplications a trial
DISPATCH_COST = 20_000  # about the multiplications that fit in the time of one PyTorch call
# These mirror the structs of machine.cpp.
INSTRUCTION, PORT, PROGRAM = struct.Struct("15q2d"), struct.Struct("10q"), struct.Struct("14q")


class _Ports(ctypes.Structure):
    _fields_ = (("items", ctypes.c_char_p), ("count", ctypes.c_int64))


def accepts(tensor: Tensor) -> bool:
    """Whether sequences like this one take the native path. XFADS_NATIVE=0 turns it off."""
    return (
        type(tensor) is Tensor
        and tensor.device.type == "cpu"
        and tensor.dtype in REALS
        and os.environ.get("XFADS_NATIVE") != "0"
        and load_machine(REALS[tensor.dtype]) is not None
    )


def _place(view: View) -> tuple[int, int, int]:
    return view.buffer.at + view.offset, view.row, view.column


def _ports(pairs: Iterable[tuple[Tensor | None, View]]) -> _Ports:
    rows = []
    for tensor, view in pairs:
        if tensor is not None:
            strides = (0, 0, 0, 0, *tensor.stride())[-4:]
            rows.append(PORT.pack(tensor.data_ptr(), *strides, view.n, view.m, *_place(view)))
    return _Ports(b"".join(rows), len(rows))


class Program:
    """A step, recorded for tensors of particular shapes."""

    def __init__(
        self, step: Callable[..., Any], carry: Sequence[Tensor], sequences: Sequence[Tensor | None]
    ) -> None:
        given = [sequence for sequence in sequences if sequence is not None]
        self.steps, self.trials = given[0].shape[:2]
        # The interpreter trusts these: it reads the tensors through raw pointers.
        leading = [(c, (self.trials,)) for c in carry] + [(s, given[0].shape[:2]) for s in given]
        if any(t.shape[:-2] != lead or t.dtype != given[0].dtype for t, lead in leading):
            raise ValueError("a scan's tensors must agree in type, steps and trials")
        trace = Trace(given[0], self.trials)
        self.carry = [new_view(c.shape[1], c.shape[2], True) for c in carry]
        self.xs = [new_view(s.shape[2], s.shape[3], s.requires_grad) for s in given]
        symbols = (Symbol(trace, view) for view in self.xs)
        current = [None if sequence is None else next(symbols) for sequence in sequences]
        next_carry, outputs = step([Symbol(trace, view) for view in self.carry], current)
        carry_out = [new_view(view.n, view.m, True) for view in self.carry]
        for value, view in zip(next_carry, carry_out, strict=True):
            trace.copy(value, view)
        self.ys = [trace.view(output) for output in outputs]
        self.shared, self.wide = list(trace.shared.values()), list(trace.wide.values())

        code = _needed(trace.code, [*self.ys, *carry_out])
        self.size = 0
        self.wide_size = self._allot(view for _, view in self.wide)
        self.size = 0  # the wide weights have a memory of their own
        self.shared_size = self._allot(view for _, view in self.shared)
        self.carried = self._allot(self.carry)
        self._allot([*carry_out, *self.xs, *(instruction.out for instruction in code)])
        roots = [2 * i.out.n**2 for i in code if i.operation == "inverse_root"]
        self.scratch = max([1, *roots, *(view.row for _, view in self.wide)])
        self.code = ctypes.create_string_buffer(b"".join(map(_encode, code)))
        self.length = len(code)
        self.pays = _pays(code, self.trials)

    def _allot(self, views: Iterable[View]) -> int:
        start = self.size
        for view in views:
            if view.buffer.at < 0:
                view.buffer.at = self.size
                self.size += view.buffer.size
        return self.size - start

    def run(self, name: str, memory: dict[str, Tensor], *ports: _Ports) -> None:
        sizes = (self.length, self.shared_size, self.carried, self.size, self.steps, self.trials)
        areas = ("scalars", "wide", "wide_gradients", "values", "gradients", "scratch", "tape")
        addresses = [memory[area].data_ptr() if area in memory else 0 for area in areas]
        header = PROGRAM.pack(ctypes.addressof(self.code), *sizes, *addresses)
        getattr(load_machine(REALS[memory["values"].dtype]), name)(header, *ports)


def _needed(code: list[Instruction], results: list[View]) -> list[Instruction]:
    """The instructions that some result depends on."""
    live: set[Buffer] = {view.buffer for view in results}
    kept = []
    for instruction in reversed(code):
        if instruction.out.buffer in live:
            kept.append(instruction)
            live.update(v.buffer for v in (instruction.a, instruction.b) if v is not None)
    return kept[::-1]


def _pays(code: list[Instruction], trials: int) -> bool:
    """False where BLAS wins: on large products, or where empty lanes cost more than dispatch."""
    products = [(i.operation, i.out.n * i.out.m * i.a.m) for i in code if "matmul" in i.operation]
    if any(operation == "matmul" and size >= LARGE_PRODUCT for operation, size in products):
        return False
    wasted = sum(size for _, size in products) * (-trials % LANES) / LANES
    return wasted < len(code) * DISPATCH_COST


def _encode(instruction: Instruction) -> bytes:
    operation, out, a, b, alpha, beta = instruction
    wants = a.buffer.wants_gradient, b is not None and b.buffer.wants_gradient
    places = *_place(out), *_place(a), *_place(b or a)
    return INSTRUCTION.pack(
        OPERATIONS.index(operation), out.n, out.m, a.m, *wants, *places, alpha, beta
    )


def _lanes(like: Tensor, count: int) -> Tensor:
    """Room for `count` vectors, aligned to a whole one, which torch ensures only in float32."""
    room = like.new_empty((count + 1) * LANES)
    skip = -room.data_ptr() // like.itemsize % LANES
    return room[skip : skip + count * LANES].view(count, LANES)


def _matrix(flat: Tensor, view: View) -> Tensor:
    return flat[view.buffer.at :].as_strided((view.n, view.m), (view.row, view.column))


class _Scan(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, program: Program, keep: bool, *tensors: Tensor) -> tuple[Tensor, ...]:
        carry, xs = _groups(program, tensors)
        like = xs[0]
        memory = {
            "scalars": like.new_empty(program.shared_size),
            "values": _lanes(like, program.size),
            "scratch": _lanes(like, program.scratch),
        }
        memory["wide"] = like.new_empty(program.wide_size)
        for area, pairs in (("scalars", program.shared), ("wide", program.wide)):
            for tensor, view in pairs:
                _matrix(memory[area], view).copy_(tensor)
        memory["values"][: program.shared_size] = memory["scalars"][:, None]
        if keep:
            groups = -(-program.trials // LANES)
            memory["tape"] = _lanes(like, groups * program.steps * program.carried)
        ys = [like.new_empty(program.steps, program.trials, v.n, v.m) for v in program.ys]
        moved = ((carry, program.carry), (xs, program.xs), (ys, program.ys))
        program.run("forward", memory, *(_ports(zip(*pair, strict=True)) for pair in moved))
        ctx.program, ctx.memory = program, memory
        ctx.save_for_backward(*tensors)
        ctx.set_materialize_grads(False)
        return tuple(ys)

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, *d_ys: Tensor | None) -> tuple[Tensor | None, ...]:
        program: Program = ctx.program
        carry, xs = _groups(program, ctx.saved_tensors)
        gradients = _lanes(xs[0], program.size)
        gradients[: program.shared_size] = 0
        d_carry, d_xs = (
            [t.new_empty(t.shape) if t.requires_grad else None for t in group]
            for group in (carry, xs)
        )
        pairs = ((d_carry, program.carry), (xs, program.xs), (d_xs, program.xs), (d_ys, program.ys))
        ports = (_ports(zip(*pair, strict=True)) for pair in pairs)
        wide = _lanes(xs[0], program.wide_size // LANES).zero_().flatten()
        program.run(
            "backward", ctx.memory | {"gradients": gradients, "wide_gradients": wide}, *ports
        )
        summed = gradients[: program.shared_size].sum(1)
        d_shared = [
            _matrix(flat, view).reshape(tensor.shape) if tensor.requires_grad else None
            for flat, closed_over in ((summed, program.shared), (wide, program.wide))
            for tensor, view in closed_over
        ]
        return None, None, *d_carry, *d_xs, *d_shared


def _groups(program: Program, tensors: Sequence[Tensor]) -> tuple[Sequence[Tensor], ...]:
    first, second = len(program.carry), len(program.carry) + len(program.xs)
    return tensors[:first], tensors[first:second]


def run(
    program: Program, carry: Sequence[Tensor], sequences: Sequence[Tensor | None]
) -> Sequence[Tensor]:
    closed_over = [tensor for tensor, _ in program.shared + program.wide]
    tensors = [*carry, *(s for s in sequences if s is not None), *closed_over]
    return _Scan.apply(program, torch.is_grad_enabled(), *tensors)
