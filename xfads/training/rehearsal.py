"""What a training step would ask of a GPU, found without one, and whether a GPU would gain."""

import copy
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.utils._pytree import tree_leaves

from xfads.methods.base import Model
from xfads.scan import routes
from xfads.scan.cpu import compiler
from xfads.scan.cpu import costs as cpu_costs
from xfads.scan.cuda import costs as gpu_costs
from xfads.scan.cuda.cards import Card
from xfads.support.dispatching import Intercepting

PRODUCTS = ("mm", "bmm", "mv", "dot", "addmm", "baddbmm", "addmv")
IDLE = ("empty", "profiler", "_unsafe_view", "lift_fresh")  # these launch nothing
CPU_HERTZ, GPU_HERTZ = 3e9, 1.5e9
CORE_PRODUCTS, CORE_ELEMENTS = 12, 2  # in a cycle, in PyTorch's own operations
START_SECONDS = 20  # for CUDA to start, and the kernels to be compiled and checked


class Tally(NamedTuple):
    operations: int  # PyTorch's own, each of which is a kernel on a GPU
    products: float  # the multiplications in its matrix products
    elements: float  # the values that its other operations touch
    loops: list[routes.Launch]

    @property
    def launches(self) -> int:
        return self.operations + len(self.loops)


class _Counter(Intercepting):
    operations, products, elements = 0, 0, 0

    def intercept(self, operation: Any, args: Any, kwargs: Any) -> Any:
        result, name = operation(*args, **kwargs), str(operation)
        if not (operation.is_view or any(word in name for word in IDLE)):
            given = [part for part in tree_leaves(args) if isinstance(part, Tensor)]
            made = [part for part in tree_leaves(result) if isinstance(part, Tensor)]
            self.operations += 1
            if operation.overloadpacket.__name__.strip("_") in PRODUCTS:
                self.products += made[0].numel() * given[-2].shape[-1]
            else:
                self.elements += max((part.numel() for part in (*given, *made)), default=0)
        return result


def rehearse(work: Callable[[], object]) -> Tally:
    with routes.rehearsal() as loops, _Counter() as counter:
        work()
    return Tally(counter.operations, counter.products, counter.elements, loops)


def gpu_seconds(tally: Tally, card: Card) -> float:
    arithmetic = tally.products / gpu_costs.BLAS_PRODUCTS + tally.elements / gpu_costs.ELEMENTS
    loops = (n * gpu_costs.kernel_cycles(step, trials, card) for step, n, trials in tally.loops)
    launches = tally.launches * gpu_costs.LAUNCH
    return (launches + arithmetic / card.processors + sum(loops)) / GPU_HERTZ


def cpu_seconds(tally: Tally, threads: int) -> float:
    width = compiler.widths()[0]
    arithmetic = tally.products / CORE_PRODUCTS + tally.elements / CORE_ELEMENTS
    loops = (
        n * min(cpu_costs.cycles(step, trials, width, 4, 1)) for step, n, trials in tally.loops
    )
    # Threads gain about as their square root on steps that are small enough to be in doubt.
    shared = (arithmetic + sum(loops)) / math.sqrt(threads)
    return (tally.operations * cpu_costs.DISPATCH + shared) / CPU_HERTZ


def gpu_gains(model: Model, trials: int, bins: int, steps: int, card: Card) -> bool:
    """Over that many steps on such batches. The answer rests on sizes alone, and not on a clock."""
    meta = copy.deepcopy(model).to("meta").train()
    y, inputs = (torch.empty(trials, bins, n, device="meta") for n in (meta.channels, meta.inputs))
    try:
        tally = rehearse(lambda: meta.loss(y, inputs if meta.inputs else None).backward())
    except RuntimeError:  # a plug-in that reads values, for each of which the host would wait
        return False
    saved = cpu_seconds(tally, model.config.train.threads) - gpu_seconds(tally, card)
    return steps * saved > START_SECONDS
