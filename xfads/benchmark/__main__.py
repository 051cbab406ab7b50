"""Measure step time, peak memory and streaming latency. Use a quiet machine."""

import pkgutil
import sys

import torch

from xfads.benchmark.command import Part, run_parts
from xfads.scan.cpu import compiler
from xfads.support.errors import exit_status

# The parts, by their modules. Each is imported only if it is run, so `gpu` needs few packages.
USUAL = {
    "default": "default_steps default_stream whole_fit hour",
    "paper": "stream routes threads steps latents length dense trials continuous",
    "launches": "launches",
}
ON_REQUEST = {"gpu": "gpu", "intervals": "intervals"}


def _parts(modules: dict[str, str]) -> dict[str, Part]:
    def part(place: str) -> Part:
        return lambda: pkgutil.resolve_name(place)()

    return {
        name: part(f"xfads.benchmark.{module}:{name}")
        for module, names in modules.items()
        for name in names.split()
    }


if __name__ == "__main__":
    torch.set_num_threads(1)
    torch.manual_seed(0)
    width = compiler.chosen_width()
    print(f"Vectors: {width.name if width else 'PyTorch alone'}")
    usual, on_request = _parts(USUAL), _parts(ON_REQUEST)
    sys.exit(
        exit_status(lambda: run_parts("python -m xfads.benchmark", __doc__, usual, on_request))
    )
