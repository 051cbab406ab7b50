"""Where a computation runs: on which device, on which of its streams, and with how many threads."""

import ctypes
import functools
import gc
import os
import platform
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TypeVar

import torch
from threadpoolctl import threadpool_limits

from xfads.support.errors import InputError, is_out_of_memory, note_once
from xfads.support.sharing import shared

# Held while a graph is captured, and by what would spoil that: work that waits for the whole GPU.
capture_lock = threading.RLock()
_idle_streams: dict[torch.device, list[torch.cuda.Stream]] = defaultdict(list)
_graphs: dict[torch.cuda.Stream, list[torch.cuda.CUDAGraph]] = defaultdict(
    list
)  # of each stream's run

Result = TypeVar("Result")


def check_trainable(name: str) -> None:
    if name.startswith("mps"):
        raise InputError(
            "'train.device' is mps, on which the training step does not run. Use cpu, which has "
            "the native loop."
        )


@functools.cache
def cuda_problem(index: int = 0) -> str:
    """Why this build of torch cannot compute on a GPU that it finds, if it cannot."""
    try:
        torch.ones(2, device=f"cuda:{index}").sum().item()
    except RuntimeError as error:
        if "kernel image" in str(error):  # anything else may pass, and is for the run to report
            return (
                f"torch {torch.__version__} has no code for this GPU, the "
                f"{torch.cuda.get_device_name(index)}. Install a build of torch that has."
            )
    return ""


def find_device(name: str) -> torch.device:
    # cuBLAS reads this once, at its first use, and without it its sums differ from run to run.
    os.environ.setdefault("CUBLAS_WORKSPACE_CONFIG", ":4096:8")
    if name == "auto":
        if (usable := torch.cuda.is_available()) and (problem := cuda_problem()):
            note_once(f"{problem} The CPU is used.")
        name = "cuda" if usable and not problem else "cpu"
    device = torch.device(name)
    backend = torch.get_device_module(device)
    if not backend.is_available() or (device.index or 0) >= backend.device_count():
        raise InputError(f"'train.device' is {name}, which this machine lacks. Use cpu or auto.")
    if device.type == "cuda" and (problem := cuda_problem(device.index or 0)):
        raise InputError(f"'train.device' is {name}. {problem}")
    if device.type == "cpu" or device.index is not None:
        return device
    return torch.device(device.type, backend.current_device() if device.type != "mps" else 0)


@contextmanager
def working_on(device: torch.device) -> Iterator[None]:
    """On a GPU: a stream of this thread's own, so that runs overlap, and equal bits from a seed."""
    if device.type != "cuda" or torch.cuda.current_stream(device) != torch.cuda.default_stream(
        device
    ):
        with _exact() if device.type == "cuda" else nullcontext():
            yield
        return
    # torch hands out 32 streams in turn, so a new one for each run could be one that is in use.
    with capture_lock:
        idle = _idle_streams[device]
        stream = idle.pop() if idle else torch.cuda.Stream(device)
    stream.wait_stream(torch.cuda.default_stream(device))
    try:
        with _exact(), torch.cuda.stream(stream):
            yield
        stream.synchronize()
    finally:
        with capture_lock:
            for graph in _graphs.pop(stream, ()):
                graph.reset()
            torch.cuda.empty_cache()  # or a worker would grow by a graph's pool with each run
        idle.append(stream)


def keep_until_the_run_ends(graph: torch.cuda.CUDAGraph) -> None:
    """Destroying a graph frees the cuBLAS workspace that its stream's other graphs still use."""
    _graphs[torch.cuda.current_stream()].append(graph)


def with_room(work: Callable[[], Result]) -> Result:
    """If memory runs out, try once more, after freeing what the GPU's allocator has cached.

    The allocator does not do that itself while any thread captures a graph.
    """
    try:
        return work()
    except RuntimeError as error:
        if not is_out_of_memory(error):
            raise
    with capture_lock:
        gc.collect()
        torch.cuda.empty_cache()
        return work()


@shared
def _exact() -> Iterator[None]:
    """A plug-in's operation that cannot give equal bits warns."""
    memory, enabled = torch.utils.deterministic, torch.are_deterministic_algorithms_enabled()
    before = memory.fill_uninitialized_memory  # type: ignore[attr-defined]
    if not enabled:
        torch.use_deterministic_algorithms(True, warn_only=True)
    memory.fill_uninitialized_memory = False  # type: ignore[attr-defined]  # a kernel for each tensor
    try:
        yield
    finally:
        memory.fill_uninitialized_memory = before  # type: ignore[attr-defined]
        if not enabled:
            torch.use_deterministic_algorithms(False)


@functools.cache
def keep_freed_memory() -> None:
    """Ask glibc to reuse a step's temporaries, rather than return them and fault them in again."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold, libc = -1, -3, ctypes.CDLL(None)
        libc.mallopt(mmap_threshold, 32 * 2**20)
        libc.mallopt(trim_threshold, 256 * 2**20)


@contextmanager
def threads(count: int) -> Iterator[None]:
    """Hold torch and BLAS to a number of threads, on which the last bits of results depend."""
    before = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        with _blas_threads(count):
            yield
    finally:
        torch.set_num_threads(before)


@shared
def _blas_threads(count: int) -> Iterator[None]:
    with threadpool_limits(count, user_api="blas"):
        yield
