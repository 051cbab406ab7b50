"""Where a computation runs, and with which random state."""

import ctypes
import functools
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from xfads.support.errors import InputError, note_once

# Independent random streams, each seeded from (stream, seed, epoch).
START, EPOCH, VALIDATION, SAMPLING = range(4)
CONTEXT = 2**29  # bytes of a GPU that CUDA keeps for each process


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
        return torch.device("cuda" if usable and not problem else "cpu")
    device = torch.device(name)
    backend = torch.get_device_module(device)
    if not backend.is_available() or (device.index or 0) >= backend.device_count():
        raise InputError(f"'train.device' is {name}, which this machine lacks. Use cpu or auto.")
    if device.type == "cuda" and (problem := cuda_problem(device.index or 0)):
        raise InputError(f"'train.device' is {name}. {problem}")
    return device


@contextmanager
def deterministic(device: torch.device) -> Iterator[None]:
    """Equal bits from equal seeds on CUDA. A plug-in's operation that cannot give them warns."""
    if device.type != "cuda" or torch.are_deterministic_algorithms_enabled():
        yield
        return
    cudnn = torch.backends.cudnn
    before = cudnn.deterministic, cudnn.benchmark
    torch.use_deterministic_algorithms(True, warn_only=True)
    cudnn.deterministic, cudnn.benchmark = True, False
    try:
        yield
    finally:
        torch.use_deterministic_algorithms(False)
        cudnn.deterministic, cudnn.benchmark = before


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
        with threadpool_limits(count, user_api="blas"):
            yield
    finally:
        torch.set_num_threads(before)


@contextmanager
def seeded(device: torch.device, *keys: int) -> Iterator[None]:
    """A random state made from `keys` alone. The caller's own state returns afterwards."""
    seed = int(np.random.SeedSequence(keys).generate_state(1)[0])
    on_cpu = device.type == "cpu"
    with torch.random.fork_rng([] if on_cpu else [device], device_type=device.type):
        if on_cpu:
            torch.default_generator.manual_seed(seed)
        else:
            torch.manual_seed(seed)
        yield
