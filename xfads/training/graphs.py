"""Capturing a training step as a CUDA graph, which spares the host thousands of launches."""

import functools
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import torch
from torch import Tensor, nn

from xfads.support.errors import SlowPathWarning
from xfads.support.placement import seeded

ROUTE = "cuda graph"
WARM_UPS = 3
TOLERANCE = 1e-3  # of a tensor's largest value: sums by atomic additions differ from run to run

Replay = Callable[[], Tensor]


@functools.cache
def _side_stream(device: torch.device) -> torch.cuda.Stream:
    """One for all captures, since cuBLAS keeps a workspace for every stream that it has met."""
    return torch.cuda.Stream(device)


def _cuda_graph(step: Replay, device: torch.device) -> Replay:
    with torch.cuda.device(device):
        # A capture that fails can leave the stream and the generator broken. A step that waits for
        # the device would make it fail, so that is found out first.
        mode = torch.cuda.get_sync_debug_mode()
        with warnings.catch_warnings(action="ignore"):
            torch.cuda.set_sync_debug_mode("error")
        try:
            step()
        finally:
            torch.cuda.set_sync_debug_mode(mode)
        # Libraries must have made their workspaces before the capture, and on another stream.
        side, usual = _side_stream(device), torch.cuda.current_stream()
        side.wait_stream(usual)
        with torch.cuda.stream(side):
            for _ in range(WARM_UPS):
                step()
        usual.wait_stream(side)
        graph = torch.cuda.CUDAGraph()
        try:
            with torch.cuda.graph(graph, stream=side):
                loss = step()
        except RuntimeError:
            torch.cuda.set_stream(usual)
            graph.reset()
            torch.cuda.empty_cache()
            raise

    def replay() -> Tensor:
        graph.replay()
        return loss

    return replay


RECORDERS: dict[str, Callable[[Replay, torch.device], Replay]] = {"cuda": _cuda_graph}


def captured(step: Replay, model: nn.Module, optimiser: torch.optim.Optimizer) -> Replay:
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
        problem = " ".join(str(error).split())[:200]
    warnings.warn(
        f"The training step cannot run as a CUDA graph ({problem}). It runs eagerly, and slower.",
        SlowPathWarning,
        stacklevel=2,
    )
    return step


def _state(model: nn.Module, optimiser: torch.optim.Optimizer) -> list[Tensor]:
    moments = (tensor for state in optimiser.state.values() for tensor in state.values())
    return [tensor.detach() for tensor in (*model.parameters(), *model.buffers(), *moments)]


@contextmanager
def _undone(
    model: nn.Module, optimiser: torch.optim.Optimizer, device: torch.device
) -> Iterator[None]:
    """Puts all back in place, since a graph holds addresses. Moments that are new become zero."""
    before = [tensor.clone() for tensor in _state(model, optimiser)]
    try:
        with seeded(device, 0):
            yield
    finally:
        for index, tensor in enumerate(_state(model, optimiser)):
            tensor.copy_(before[index] if index < len(before) else torch.zeros_like(tensor))


def _agree(found: Tensor, expected: Tensor) -> bool:
    if not expected.is_floating_point() or not expected.numel():
        return torch.equal(found, expected)
    margin = TOLERANCE * expected.nan_to_num().abs().max().item()
    return torch.allclose(found, expected, rtol=0, atol=margin, equal_nan=True)
