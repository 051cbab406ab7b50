"""Compiling a kernel's text: with NVRTC for a card, or for the host, to emulate one."""

import ctypes
import functools
from pathlib import Path
from typing import Any

from xfads.scan.cache import cached, compile_for_host, library
from xfads.scan.cuda.driver import Launcher

OPTIONS = ("--std=c++17", "--prec-div=false", "--prec-sqrt=false", "--ftz=true", "-w")
HOST_OPTIONS = ("-O1", "-xc++", "-")


def cubin(text: str, architecture: int) -> bytes:
    """NVRTC and its bindings come with PyTorch's CUDA builds. It needs no GPU."""
    from cuda.bindings import nvrtc

    options = [word.encode() for word in (f"--gpu-architecture=sm_{architecture}", *OPTIONS)]

    def result(kind: str, program: Any) -> bytes:
        content = bytes(getattr(nvrtc, f"nvrtcGet{kind}Size")(program)[1])
        getattr(nvrtc, f"nvrtcGet{kind}")(program, content)
        return content

    def build(path: Path) -> None:
        _, program = nvrtc.nvrtcCreateProgram(text.encode(), b"loop.cu", 0, [], [])
        try:
            if int(nvrtc.nvrtcCompileProgram(program, len(options), options)[0]):
                raise RuntimeError(result("ProgramLog", program).decode(errors="replace"))
            path.write_bytes(result("CUBIN", program))
        finally:
            nvrtc.nvrtcDestroyProgram(program)

    source = repr((text, options, nvrtc.nvrtcVersion()[1:])).encode()
    return cached("kernel.cubin", source, build, Path.read_bytes)


def emulator(text: str, backwards: bool) -> Launcher:
    build = functools.partial(compile_for_host, HOST_OPTIONS, text=text)
    run = cached("kernel.so", repr((text, HOST_OPTIONS)).encode(), build, library).run
    return lambda call, trials: run(call, ctypes.c_longlong(trials), int(backwards))
