"""Capturing a training step or a validation as a graph, which spares the host hundreds of launches.

A graph is used only once its first replay has been seen to do what the eager work does.
"""

import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn

from xfads.scan import routes
from xfads.support import placement, randomness
from xfads.support.errors import SlowPathWarning, is_out_of_memory
from xfads.support.replays import Work
from xfads.training import recorders
from xfads.training.optimisers import Optimiser
from xfads.training.recorders import Replay, tensors_in

TOLERANCE = 1e-3  # of a tensor's largest value: sums by atomic additions differ from run to run


class Capture(NamedTuple):
    replay: Replay  # or, if there is a problem, the eager work
    problem: str = ""


def capture_step(step: Replay, model: nn.Module, optimiser: Optimiser) -> Capture:
    """Nothing is trained."""
    moments = tensors_in(optimiser.state)
    state = [tensor.detach() for tensor in (*model.parameters(), *model.buffers(), *moments)]
    return _capture(step, state[0].device, state)


def captured(step: Replay, model: nn.Module, optimiser: Optimiser) -> Replay:
    """A replay of a training step, or else `step` itself, with a warning."""
    replay, problem = capture_step(step, model, optimiser)
    if problem:
        warnings.warn(
            f"The training step cannot run as a graph ({problem}). It runs eagerly, and slower.",
            SlowPathWarning,
            stacklevel=2,
        )
    return replay


class ValidationGraphs:
    """A runner for `replaying`, with a graph for each kind and shape of work that can have one.

    The rest runs eagerly, as does inference whose random draws are made on the host.
    """

    def __init__(self) -> None:
        self.known: dict[Hashable, tuple[Capture, list[Tensor | None]]] = {}

    def __call__(self, name: Hashable, work: Work, tensors: Sequence[Tensor | None]) -> Any:
        key = name, *(None if tensor is None else tensor.shape for tensor in tensors)
        if key not in self.known:
            fixed = [None if tensor is None else tensor.clone() for tensor in tensors]
            device = tensors_in(fixed)[0].device
            self.known[key] = _capture(lambda: work(*fixed), device, []), fixed
        capture, fixed = self.known[key]
        for target, source in zip(tensors_in(fixed), tensors_in(tensors), strict=True):
            target.copy_(source)
        return capture.replay()


def _capture(work: Replay, device: torch.device, state: list[Tensor]) -> Capture:
    """`state` is all that the work changes."""
    if (found := recorders.recorder_for(device)) is None:
        return Capture(work)
    route, record = found

    def outcome(work: Replay) -> list[Tensor]:
        with _undone(state, device):
            return [tensor.clone() for tensor in (*tensors_in(work()), *state)]

    def recorded() -> Replay:
        # Each capture has its own generator, since one that fails leaves it unusable.
        own = torch.Generator(device)
        with _undone(state, device), randomness.standing_in(own):
            graph = record(work, device)

        def replay() -> Any:
            routes.note(route)
            with randomness.standing_in(own):
                return graph()

        return replay

    expected = placement.with_room(lambda: outcome(work))
    try:
        replay = placement.with_room(recorded)
        with routes.watching():  # a replay that is not used is no route that was taken
            if all(map(_agree, outcome(replay), expected)):
                return Capture(replay)
        return Capture(work, "its first replay differs from an eager step")
    except RuntimeError as error:
        if is_out_of_memory(error):
            raise
        return Capture(work, " ".join(str(error).split())[:200])


@contextmanager
def _undone(state: list[Tensor], device: torch.device) -> Iterator[None]:
    """Puts all back in place, since a graph holds addresses."""
    before = [tensor.clone() for tensor in state]
    try:
        with randomness.seeded(device, 0):
            yield
    finally:
        for tensor, earlier in zip(state, before, strict=True):
            tensor.copy_(earlier)


def _agree(found: Tensor, expected: Tensor) -> bool:
    if not expected.is_floating_point() or not expected.numel():
        return torch.equal(found, expected)
    margin = TOLERANCE * expected.nan_to_num().abs().max().item()
    return torch.allclose(found, expected, rtol=0, atol=margin, equal_nan=True)
