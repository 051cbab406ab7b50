"""Figure 1."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from reproduce.bars import R2, method_bars
from reproduce.figures.strips import frame_axes, spaced, strip
from reproduce.sources import Sources, data_label, example
from reproduce.style import WIDTH, heading, panel
from sweeps.analysis.results import SweepResults

CAPTION = (
    "The first test trial, as each method expects it to look. Left of the red line the frames are "
    "smoothed. Right of it they are forecast from the frames on the left alone. Bars give the test "
    "R² of the decoded angular velocity (a) and position (b)."
)
SPREAD = "They are means over seeds, and each dot is a seed."
DECODED = {"pendulum": "angular velocity", "ball": "position"}
FRAME, MARGINS = 0.45, 0.95  # in inches, so that the frames come out square


def draw(sources: Sources, *names: str) -> Figure:
    methods = [len(sweep.methods) for name in names if (sweep := sources.paper(name))]
    figure = Figure(figsize=(WIDTH, (MARGINS + FRAME * (1 + max(methods, default=1))) * len(names)))
    parts = figure.subfigures(len(names), squeeze=False).ravel()
    for letter, name, part in zip("ab", names, parts, strict=True):
        with panel(part):
            sweep = sources.need(name)
            heading(part, letter, data_label(sweep))
            frames, bars = part.subplots(1, 2, width_ratios=(2.7, 1))
            _strips(frames, sources, sweep)
            method_bars(bars, sweep, R2, f"R² of {DECODED[name]}", names=False)
            bars.set_ylim(frames.get_ylim())
    return figure


def _strips(axes: Any, sources: Sources, sweep: SweepResults) -> None:
    trials = sources.trials(sweep.finished[0])
    start = int(sweep.finished[0].params["data.forecast_from"])
    y = trials.observations[trials.indices("test")[:1]]
    shown = np.r_[spaced(0, start, 6), spaced(start, y.shape[1], 9)]
    style: dict[str, Any] = {"cmap": "gray", "vmin": 0, "vmax": 1}
    strip(axes, y[0, shown], -1, **style)
    methods = sweep.methods
    for row, method in enumerate(methods):
        if any(run.variant == method for run in sweep.finished):
            model = sources.model(example(sweep, method).run_id)
            parts = model.smooth(y[:, :start]), model.forecast(y[:, :start], y.shape[1] - start)
            strip(
                axes, np.concatenate([p.predictions[0].numpy() for p in parts])[shown], row, **style
            )
    axes.axvline(np.sum(shown < start) - 0.5, color="red", lw=2.5)
    frame_axes(axes, shown, ["Data", *(sweep.methods[method] for method in methods)], first=-1)
