"""Recording work so that it can be replayed: as a CUDA graph, or as an emulation of one."""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor
from torch.utils._pytree import tree_leaves, tree_map_only

from xfads.scan import routes
from xfads.support import placement, randomness
from xfads.support.dispatching import Intercepting, Recording

# These read a value on the host, or choose a shape by values, or do so inside on CUDA.
WAITING = ("local_scalar", "nonzero", "masked_select", "unique", "equal", "svd", "eig", "check_err")

Replay = Callable[[], Any]  # it gives a tensor, or a sequence of them
Recorder = Callable[[Replay, torch.device], Replay]


def tensors_in(values: Any) -> list[Tensor]:
    return [value for value in tree_leaves(values) if isinstance(value, Tensor)]


def _reads_values(name: str, args: Any) -> bool:
    masked = "index" in name and any(x.dtype == torch.bool for x in tensors_in(args[1:2]))
    return masked or any(word in name for word in WAITING)


class NoWaiting(Intercepting):
    """Refuses what would make the host wait for the device. torch's own switch for that is the
    whole process's, and so would stop the other runs."""

    def intercept(self, operation: Any, args: Any, kwargs: Any) -> Any:
        name, tensors = str(operation), tensors_in((args, kwargs))
        # `torch.tensor(..., device=)` hides its copy from the host, and shows only `lift_fresh`.
        waits = _reads_values(name, args) or "lift_fresh" in name
        if not waits or all(x.is_cpu for x in tensors):
            result = operation(*args, **kwargs)
            # A number on the host is passed by value, and anything else there has to be copied.
            sides = {x.is_cpu for x in tensors + tensors_in(result) if x.ndim or "copy" in name}
            if len(sides) < 2:
                return result
        raise RuntimeError(f"{name} waits for the device")


def cuda_graph(work: Replay, device: torch.device) -> Replay:
    """On the run's own stream, where the eager steps have already made cuBLAS's workspace."""
    # A capture that fails can leave the stream broken, so the usual cause is looked for first.
    with NoWaiting():
        work()
    graph, own = torch.cuda.CUDAGraph(), randomness.generator(device)
    assert own is not None
    placement.keep_until_the_run_ends(graph)
    torch.cuda.current_stream(device).synchronize()
    # The graph takes the default generator's state for its own, and leaves other threads free.
    with placement.capture_lock, randomness.as_default(own):
        torch.cuda.empty_cache()  # which the allocator cannot do during a capture
        graph.capture_begin(capture_error_mode="thread_local")
        try:
            results = work()
        finally:
            graph.capture_end()

    def replay() -> Any:
        graph.replay()
        return results

    return replay


class _EmulatedGraph(Recording):
    """As a graph does, it repeats operations on the same memory, and runs none of their Python."""

    def intercept(self, operation: Any, args: Any, kwargs: Any) -> Any:
        name = str(operation)
        if _reads_values(name, args):
            raise RuntimeError(f"{name} waits for the device")
        result = operation(*args, **kwargs)
        given = {x.untyped_storage().data_ptr() for x in tensors_in((args, kwargs))}
        made = {
            place: x
            for place, x in enumerate(tensors_in(result))
            if x.untyped_storage().data_ptr() not in given
        }
        self.held.append(result)
        changes_shape = torch.Tag.inplace_view in operation.tags
        if "empty" not in name and not changes_shape and (made or operation._schema.is_mutable):
            # Aliases keep the shapes that the tensors have now.
            args, kwargs, made = tree_map_only(Tensor, Tensor.detach, (args, kwargs, made))

            def repeat() -> None:
                again = tensors_in(operation(*args, **kwargs))
                for place, target in made.items():
                    target.copy_(again[place])

            self.calls.append(repeat)
        return result


def emulated_graph(work: Replay, device: torch.device) -> Replay:
    work()  # as before a capture, so that every kernel has been checked
    with _EmulatedGraph() as graph:
        results = work()

    @torch.no_grad()
    def replay() -> Any:
        for call in graph.calls:
            call()
        return results

    return replay


def recorder_for(device: torch.device) -> tuple[str, Recorder] | None:
    """The name of its route and the recorder, for a device that has one."""
    if device.type == "cuda":
        return "cuda graph", cuda_graph
    if device.type == "cpu" and routes.emulating():
        return "emulated graph", emulated_graph
    return None
