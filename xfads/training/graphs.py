"""Capturing a training step as a CUDA graph, which spares the host hundreds of launches."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import torch
from torch import Tensor, nn
from torch.utils._pytree import tree_leaves

from xfads.support import randomness
from xfads.support.dispatching import Intercepting
from xfads.support.errors import SlowPathWarning, is_out_of_memory
from xfads.support.placement import capture_lock
from xfads.training.optimiser import Optimiser

ROUTE = "cuda graph"
TOLERANCE = 1e-3  # of a tensor's largest value: sums by atomic additions differ from run to run
# These read a value on the host, or choose a shape by values, or do so inside on CUDA.
WAITING = ("local_scalar", "nonzero", "masked_select", "unique", "equal", "svd", "eig", "check_err")

Replay = Callable[[], Tensor]


class NoWaiting(Intercepting):
    """Refuses what would make the host wait for the device. torch's own switch for that is the
    whole process's, and so would stop the other runs."""

    def intercept(self, operation: Any, args: Any, kwargs: Any) -> Any:
        name, tensors = str(operation), _tensors((args, kwargs))
        masked = "index" in name and any(x.dtype == torch.bool for x in _tensors(args[1:2]))
        waits = masked or any(word in name for word in WAITING)
        if not waits or all(x.is_cpu for x in tensors):
            result = operation(*args, **kwargs)
            # A number on the host is passed by value, and anything else there has to be copied.
            sides = {x.is_cpu for x in tensors + _tensors(result) if x.ndim or "copy" in name}
            if len(sides) < 2:
                return result
        raise RuntimeError(f"{name} waits for the device")


def _tensors(values: Any) -> list[Tensor]:
    return [value for value in tree_leaves(values) if isinstance(value, Tensor)]


def _cuda_graph(step: Replay, device: torch.device) -> Replay:
    """On the run's own stream, where the eager steps have already made cuBLAS's workspace."""
    # A capture that fails can leave the stream broken, so the usual cause is looked for first.
    with NoWaiting():
        step()
    graph, own = torch.cuda.CUDAGraph(), randomness.generator(device)
    assert own is not None
    torch.cuda.current_stream(device).synchronize()
    # The graph takes the default generator's state for its own, and leaves other threads free.
    with capture_lock, randomness.as_default(own):
        graph.capture_begin(capture_error_mode="thread_local")
        try:
            loss = step()
        finally:
            graph.capture_end()

    def replay() -> Tensor:
        graph.replay()
        return loss

    return replay


RECORDERS: dict[str, Callable[[Replay, torch.device], Replay]] = {"cuda": _cuda_graph}


def captured(step: Replay, model: nn.Module, optimiser: Optimiser) -> Replay:
    """A replay that has been seen to do what `step` does, or else `step`. Nothing is trained."""
    device = next(model.parameters()).device
    if device.type not in RECORDERS:
        return step

    def outcome(work: Replay) -> list[Tensor]:
        with _undone(model, optimiser, device):
            return [tensor.clone() for tensor in (work(), *_state(model, optimiser))]

    expected = outcome(step)
    try:
        with _undone(model, optimiser, device):
            replay = RECORDERS[device.type](step, device)
        if all(map(_agree, outcome(replay), expected)):
            return replay
        problem = "its first replay differs from an eager step"
    except RuntimeError as error:
        if is_out_of_memory(error):
            raise
        problem = " ".join(str(error).split())[:200]
    warnings.warn(
        f"The training step cannot run as a CUDA graph ({problem}). It runs eagerly, and slower.",
        SlowPathWarning,
        stacklevel=2,
    )
    return step


def _state(model: nn.Module, optimiser: Optimiser) -> list[Tensor]:
    moments = (tensor for state in optimiser.state.values() for tensor in state.values())
    return [tensor.detach() for tensor in (*model.parameters(), *model.buffers(), *moments)]


@contextmanager
def _undone(model: nn.Module, optimiser: Optimiser, device: torch.device) -> Iterator[None]:
    """Puts all back in place, since a graph holds addresses. Moments that are new become zero."""
    before = [tensor.clone() for tensor in _state(model, optimiser)]
    try:
        with randomness.seeded(device, 0):
            yield
    finally:
        for index, tensor in enumerate(_state(model, optimiser)):
            tensor.copy_(before[index] if index < len(before) else torch.zeros_like(tensor))


def _agree(found: Tensor, expected: Tensor) -> bool:
    if not expected.is_floating_point() or not expected.numel():
        return torch.equal(found, expected)
    margin = TOLERANCE * expected.nan_to_num().abs().max().item()
    return torch.allclose(found, expected, rtol=0, atol=margin, equal_nan=True)
