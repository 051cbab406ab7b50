"""The widths of vector that this processor has, and the machine built for one of them."""

import ctypes
import functools
import platform
import warnings
from pathlib import Path
from typing import NamedTuple

import torch

from xfads.scan import routes
from xfads.scan.cache import cached, compile_for_host, library
from xfads.support.errors import SlowPathWarning

SOURCES = Path(__file__).with_name("machine")
FLAGS = "-O2 -ftree-vectorize -ffp-contract=fast -fno-math-errno -fno-strict-aliasing -pthread"


class Width(NamedTuple):
    name: str
    bytes: int
    needs: str = ""  # instruction sets, as both /proc/cpuinfo and the compiler's flags name them

    @property
    def fused(self) -> bool:
        """Whether one instruction multiplies and adds."""
        return self.name != "sse"


X86 = (
    Width("avx512", 64, "avx512f avx512dq avx512vl fma"),
    Width("avx2", 32, "avx2 fma"),
    Width("sse", 16),
)
NEON = Width("neon", 16)


@functools.cache
def widths() -> tuple[Width, ...]:
    """Those that this processor runs, the widest first."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return (NEON,)
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    flags = next((line.split() for line in lines if line.startswith("flags")), None)
    if flags is None:
        most = routes.VECTOR_BYTES.get(torch.backends.cpu.get_cpu_capability().lower(), 16)
        return tuple(width for width in X86 if width.bytes <= most)
    return tuple(width for width in X86 if set(width.needs.split()) <= set(flags))


def chosen_width() -> Width | None:
    """The widest that XFADS_NATIVE allows, or None where it turns the native loop off."""
    if (word := routes.setting()) == routes.OFF:
        return None
    return next(width for width in widths() if width.bytes <= routes.VECTOR_BYTES.get(word, 64))


@functools.cache
def load_machine(real: str, width: Width) -> ctypes.CDLL | None:
    """The machine for "float" or "double", or None, with a warning, if it cannot be built."""
    flags = [*FLAGS.split(), f"-DReal={real}", f"-DVECTOR_BYTES={width.bytes}"]
    flags += [f"-m{name}" for name in width.needs.split()]
    source = b"".join(path.read_bytes() for path in sorted(SOURCES.iterdir()))
    build = functools.partial(compile_for_host, [*flags, str(SOURCES / "machine.cpp")])
    try:
        return cached("machine.so", source + repr(flags).encode(), build, library)
    except (OSError, RuntimeError) as error:
        warnings.warn(
            f"xfads could not build its fast CPU path ({error}), so training is slower. "
            "Install g++ or clang++, or set XFADS_NATIVE=0 to silence this.",
            SlowPathWarning,
            stacklevel=2,
        )
        return None
