"""Loading and launching kernels through CUDA's driver, on PyTorch's context and stream."""

import ctypes
import functools
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import byref, c_char_p, c_int, c_void_p
from typing import Any

import torch

from xfads.scan.cuda.cards import Card
from xfads.support.placement import capture_lock

LIBRARY = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"
# From cuda.h: attributes of a device, and one of a function.
MAJOR, MINOR, PROCESSORS, SHARED_OPT_IN = 75, 76, 16, 97
DYNAMIC_SHARED = 8

Launcher = Callable[[bytes, int], None]  # the packed `Call`, and the number of trials


@functools.cache
def _library() -> ctypes.CDLL:
    return ctypes.CDLL(LIBRARY)


def _call(name: str, *arguments: Any) -> None:
    if status := getattr(_library(), name)(*arguments):
        _library().cuGetErrorName(status, byref(text := c_char_p()))
        raise RuntimeError(f"{name} gave {(text.value or b'').decode() or status}")


def _device(index: int) -> c_int:
    _call("cuInit", 0)
    _call("cuDeviceGet", byref(device := c_int()), index)
    return device


@functools.cache
def card(index: int) -> Card:
    def attribute(which: int) -> int:
        _call("cuDeviceGetAttribute", byref(value := c_int()), which, _device(index))
        return value.value

    major, minor, *sizes = map(attribute, (MAJOR, MINOR, PROCESSORS, SHARED_OPT_IN))
    return Card(10 * major + minor, *sizes)


@functools.cache
def _context(index: int) -> c_void_p:
    _call("cuDevicePrimaryCtxRetain", byref(context := c_void_p()), _device(index))
    return context


@contextmanager
def _current(index: int) -> Iterator[None]:
    """A new thread has no context until PyTorch happens to give it one."""
    _call("cuCtxPushCurrent_v2", _context(index))
    try:
        yield
    finally:
        _call("cuCtxPopCurrent_v2", byref(c_void_p()))


def launcher(cubin: bytes, threads: int, shared_bytes: int, index: int) -> Launcher:
    module, kernel = c_void_p(), c_void_p()
    with capture_lock, _current(index):
        _call("cuModuleLoadData", byref(module), cubin)
        _call("cuModuleGetFunction", byref(kernel), module, b"run")
        _call("cuFuncSetAttribute", kernel, DYNAMIC_SHARED, shared_bytes)

    def launch(call: bytes, trials: int) -> None:
        stream = c_void_p(torch.cuda.current_stream(index).cuda_stream)
        shape, arguments = (trials, 1, 1, threads, 1, 1), (c_char_p * 1)(call)
        with _current(index):
            _call("cuLaunchKernel", kernel, *shape, shared_bytes, stream, arguments, None)

    return launch
