"""Measure step time, peak memory and streaming latency on one thread. Use a quiet machine."""

import argparse
import sys

import numpy as np
import torch

from xfads.benchmark import measures
from xfads.benchmark.measures import SHAPES, Shape

MAX_SLOPE = 1.15
MAX_LATENCY = 0.001  # seconds, at the 99th percentile


def _scaling(name: str, shapes: dict[int, Shape]) -> bool:
    seconds, peaks = map(list, zip(*map(measures.step_cost, shapes.values()), strict=True))
    for size, step, peak in zip(shapes, seconds, peaks, strict=True):
        print(f"  {name} = {size:<5}{1000 * step:8.0f} ms{peak / 1e6:8.0f} MB")
    slopes = [measures.slope(list(shapes), costs) for costs in (seconds, peaks)]
    print(f"  log-log slopes: time {slopes[0]:.2f}, memory {slopes[1]:.2f} (target: {MAX_SLOPE})")
    return max(slopes) <= MAX_SLOPE


def latents() -> bool:
    print("A training step against L:")
    sizes = (250, 500, 1000, 2000, 4000)
    return _scaling("L", {size: SHAPES["large"]._replace(latents=size) for size in sizes})


def length() -> bool:
    print("A training step against T, at L = 250:")
    shape = SHAPES["large"]._replace(latents=250)
    return _scaling("T", {size: shape._replace(bins=size) for size in (50, 100, 200, 500)})


def dense() -> bool:
    shape = SHAPES["large"]._replace(trials=4, bins=4)
    slow, fast = (measures.filter_seconds(shape, choice) for choice in (True, False))
    print(
        f"The filter at L = 1000: dense {slow:.2f} s, low-rank {fast:.4f} s, {slow / fast:.0f}× faster"
    )
    return fast < slow


def stream() -> bool:
    median, tail = np.percentile(measures.stream_seconds(SHAPES["maze"]), [50, 99])
    print(
        f"A streaming step at MC_Maze's size: median {1000 * median:.2f} ms, p99 {1000 * tail:.2f} ms "
        f"(target: {1000 * MAX_LATENCY:g} ms)"
    )
    return bool(tail < MAX_LATENCY)


def steps() -> bool:
    print("A training step, its peak memory, and its matrix products alone at full speed:")
    for name, shape in SHAPES.items():
        for variant in (shape, shape._replace(method="xfads_causal")):
            (step, peak), floor = measures.step_cost(variant), measures.product_seconds(variant)
            print(
                f"  {name:9}{variant.method:13}{1000 * step:6.0f} ms{peak / 1e6:6.0f} MB"
                f"{1000 * floor:6.0f} ms ({step / floor:.1f}× as long)"
            )
    return True


PARTS = {part.__name__: part for part in (stream, steps, latents, length, dense)}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m xfads.benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"there is no part '{unknown.pop()}'. Choose from {', '.join(PARTS)}.")
    torch.set_num_threads(1)
    torch.manual_seed(0)
    missed = [name for name in chosen if not PARTS[name]()]
    print(f"Targets missed: {', '.join(missed)}" if missed else "Every target is met.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
