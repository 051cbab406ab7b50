"""How the paper's recipe and the native loop scale: with the latents, the bins and the data."""

import numpy as np

from xfads.benchmark import measures
from xfads.benchmark.measures import SHAPES, Shape
from xfads.benchmark.recordings import MAZE_TRIALS, continuous_cost, recording_cost
from xfads.config.kinds import METHOD
from xfads.scan.cpu import compiler

MAX_SLOPE = 1.15
BATCHES = (1, 8, 32, 128)
LEAST_GAIN = 0.95  # where both sides take the same route, they differ by this much from noise
THREAD_GAIN = 1.6
HOUR_BYTES = 2e9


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
    print(f"The filter at L = 1000: dense {slow:.2f} s, low-rank {fast:.4f} s ({slow / fast:.0f}×)")
    return fast < slow


def stream() -> bool:
    what = "A streaming step with the paper's encoder, at MC_Maze's size"
    return measures.judge_stream(what, lambda: measures.stream_seconds(SHAPES["maze"]))


def routes() -> bool:
    print(f"Plain PyTorch's step time over ours, at batches of {', '.join(map(str, BATCHES))}:")
    least = np.inf
    for width in compiler.widths():
        for method in METHOD.built_in:
            gains = [measures.native_gain(method, batch, width.name) for batch in BATCHES]
            print(f"  {width.name:8}{method:16}" + "".join(f"{gain:6.2f}" for gain in gains))
            least = min(least, *gains)
    return bool(least >= LEAST_GAIN)


def threads() -> bool:
    gain = measures.thread_gain(SHAPES["maze"])
    print(f"A step at MC_Maze's size is {gain:.2f}× as fast on two threads (target: {THREAD_GAIN})")
    return gain >= THREAD_GAIN


def steps() -> bool:
    print("A training step, its peak memory, and its matrix products alone at full speed:")
    costs, rate = [], 0.0
    for name, shape in SHAPES.items():
        for variant in (shape, shape._replace(method="xfads_causal")):
            costs.append((name, variant, *measures.step_cost(variant)))
            # A shared machine can be slow for seconds on end, so the rate is taken many times.
            rate = max(rate, measures.product_rate())
    for name, variant, step, peak in costs:
        floor = measures.product_operations(variant.config(), variant.data()) / rate
        print(
            f"  {name:9}{variant.method:13}{1000 * step:6.0f} ms{peak / 1e6:6.0f} MB"
            f"{1000 * floor:6.0f} ms ({step / floor:.1f}× as long)"
        )
    return True


def trials() -> bool:
    print("An epoch, its scores and smoothing, at MC_Maze's number of trials and ten times that:")
    counts = [MAZE_TRIALS, 10 * MAZE_TRIALS]
    costs = [measures.apart(recording_cost, count) for count in counts]
    for count, (time, peak, arrays) in zip(counts, costs, strict=True):
        print(f"  {count:6}{time:6.0f} s{peak / 1e6:6.0f} MB ({arrays / 1e6:.0f} MB of arrays)")
    seconds, peaks, sizes = map(list, zip(*costs, strict=True))
    added = (peaks[1] - peaks[0]) / (sizes[1] - sizes[0])
    return max(measures.slope(counts, seconds), added) <= MAX_SLOPE


def continuous() -> bool:
    print("Fitting and inferring a continuous recording of 300 units in bins of 20 ms:")
    costs = {hours: measures.apart(continuous_cost, hours) for hours in (1, 10)}
    for hours, (time, peak) in costs.items():
        print(f"  {hours:3} h{time:6.0f} s{peak / 1e6:6.0f} MB")
    slopes = [measures.slope(list(costs), list(part)) for part in zip(*costs.values(), strict=True)]
    return costs[1][1] < HOUR_BYTES and max(slopes) <= MAX_SLOPE
