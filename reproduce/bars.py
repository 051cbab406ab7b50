"""The panel that compares methods: a bar for the mean over seeds, and a dot for each seed."""

import statistics

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from reproduce.sources import scores
from reproduce.style import method_colours
from sweeps.analysis.results import SweepResults

R2 = {"test/context_r2": "context", "test/forecast_r2": "forecast"}
BPS = {
    "test/context_bps": "context",
    "test/co_bps": "co-smoothing",
    "test/forecast_bps": "forecast",
}
SHADES = {"context": 0.3, "co-smoothing": 0.6, "forecast": 1.0}


def method_bars(
    axes: Axes, sweep: SweepResults, metrics: dict[str, str], label: str, names: bool = True
) -> None:
    """Method i is at height i. A bar that runs off the axis is cut, and its number still given."""
    methods = sweep.methods
    found = {(m, key): scores(sweep, m, key) for m in methods for key in metrics}
    metrics = {key: name for key, name in metrics.items() if any(found[m, key] for m in methods)}
    every = [score for seeds in found.values() for score in seeds] or [0.0]
    top = 1.0 if "R²" in label else max(max(every), -min(every) * (max(every) <= 0), 0.01)
    floor = max(min(0, 1.05 * min(every)), -(0.3 if max(every) > 0 else 1.05) * top)
    height = 0.84 / max(1, len(metrics))
    for row, method in enumerate(methods):
        for place, (key, name) in enumerate(metrics.items()):
            y, seeds = row - 0.42 + (place + 0.5) * height, found[method, key]
            text = "no finished run" if place == 0 else ""
            if seeds:
                mean = statistics.fmean(seeds)
                text = f"{mean:.3f}" if abs(mean) < 100 else f"{mean:.1e}"
                axes.barh(
                    y,
                    max(mean, floor),
                    height,
                    color=method_colours(sweep)[method],
                    alpha=SHADES[name],
                    lw=0,
                )
            if len(seeds) > 1:
                axes.plot(
                    np.maximum(seeds, floor),
                    [y] * len(seeds),
                    "o",
                    ms=2.6,
                    mfc="white",
                    mec="black",
                    mew=0.5,
                    clip_on=False,
                )
            axes.text(max([0, *seeds]) + 0.025 * top, y, text, va="center", fontsize=6.5)
    axes.axvline(0, color="black", lw=0.6)
    axes.set(xlim=(floor, 1.17 * top), ylim=(len(methods) - 0.5, -0.5), xlabel=label)
    if "R²" in label:
        axes.set_xticks([0, 0.5, 1])
    axes.set_yticks(range(len(methods)), [sweep.methods[m] if names else "" for m in methods])
    axes.tick_params(axis="y", length=0)
    keys = [Patch(color="0.3", alpha=SHADES[name], lw=0, label=name) for name in metrics.values()]
    axes.legend(
        handles=keys,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=3,
        borderaxespad=0,
        handlelength=1,
        columnspacing=0.8,
        handletextpad=0.4,
    )
