"""Each thread's own random generators, so that nothing else changes a run's draws."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import torch
from torch import Generator, Tensor

from xfads.support.dispatching import Intercepting, is_random

# Independent random streams, each seeded from (stream, seed, epoch).
START, EPOCH, VALIDATION, SAMPLING = range(4)
CPU = torch.device("cpu")

_lending = threading.RLock()


class _Own(threading.local):
    def __init__(self) -> None:
        self.seeded: dict[torch.device, Generator] = {}


_own = _Own()


def generator(device: torch.device = CPU) -> Generator | None:
    """The one to draw from. Outside `seeded` it is None, which stands for torch's own."""
    return _own.seeded.get(device)


def uniform(like: Tensor, *shape: int) -> Tensor:
    return torch.rand(*shape, device=like.device, generator=generator(like.device))


@contextmanager
def seeded(device: torch.device, *keys: int, redirect: bool = True) -> Iterator[None]:
    """Draws on the CPU and on the device follow from `keys` alone.

    With `redirect`, so do those of code that names no generator, such as a plug-in or a layer's
    constructor. That slows every operation a little.
    """
    seed, outer = int(np.random.SeedSequence(keys).generate_state(1)[0]), _own.seeded
    with ExitStack() as stack:
        stack.callback(setattr, _own, "seeded", outer)
        _own.seeded = dict(outer)
        for place in {CPU, device} - {torch.device("meta")}:
            _own.seeded[place] = Generator(place).manual_seed(seed)
        if redirect:
            stack.enter_context(_Redirect())
        yield


@contextmanager
def standing_in(own: Generator) -> Iterator[None]:
    """Have `own` make the draws that this thread's generator would make, and move that one on.

    A graph draws from the generator that it was captured with, whichever the thread has by now.
    """
    device, outer = own.device, _own.seeded
    usual = outer.get(device) or _torchs_own(device)
    own.set_state(usual.get_state())
    _own.seeded = outer | {device: own}
    try:
        yield
        usual.set_state(own.get_state())
    finally:
        _own.seeded = outer


def _torchs_own(device: torch.device) -> Generator:
    return torch.default_generator if device == CPU else torch.cuda.default_generators[device.index]


@contextmanager
def as_default(own: Generator) -> Iterator[None]:
    """Lend it to torch, for what takes no generator: a few operations, and a graph's capture."""
    with _lending, ExitStack() as stack:
        if own.device.type == "cuda":
            default = _torchs_own(own.device)
            stack.callback(default.graphsafe_set_state, default.graphsafe_get_state())
            default.graphsafe_set_state(own)
        elif own.device.type == "cpu":
            stack.callback(torch.set_rng_state, torch.get_rng_state())
            stack.callback(lambda: own.set_state(torch.get_rng_state()))
            torch.set_rng_state(own.get_state())
        yield


def _dropout(own: Generator, x: Tensor, p: float, train: bool | None) -> tuple[Tensor, Tensor]:
    """What dropout is on CUDA. It takes no generator, and torch's own is shared by all threads."""
    if train is False:
        return x.clone(), torch.ones_like(x, dtype=torch.bool)
    kept = torch.empty_like(x, dtype=torch.bool).bernoulli_(1 - p, generator=own)
    return x * kept * (1 / (1 - p) if p < 1 else 0), kept


class _Redirect(Intercepting):
    def intercept(self, operation: Any, args: Any, kwargs: Any) -> Any:
        given = (*args, *kwargs.values())
        if not is_random(operation) or any(isinstance(one, Generator) for one in given):
            return operation(*args, **kwargs)
        devices = (one.device for one in given if isinstance(one, Tensor))
        device = kwargs.get("device") or next(devices, CPU)
        if device.type == "cuda" and device.index is None:
            device = torch.device("cuda", torch.cuda.current_device())
        if (own := generator(device)) is None:
            return operation(*args, **kwargs)
        family = operation.overloadpacket
        if family is torch.ops.aten.native_dropout:
            return _dropout(own, *args, **kwargs)
        if any("generator" in str(getattr(family, name)._schema) for name in family.overloads()):
            return family(*args, **kwargs | {"generator": own})
        with as_default(own):
            return operation(*args, **kwargs)
