"""Figure 3."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from reproduce.bars import BPS, R2, method_bars
from reproduce.figures.hand import Reaches, bin_times, stop_time
from reproduce.figures.strips import spaced
from reproduce.sources import Sources, data_label, example
from reproduce.style import COLOURS, PALETTE, WIDTH, heading, panel
from sweeps.analysis.results import SweepResults
from xfads.evaluation.metrics import r_squared

CAPTION = (
    "(a) Test reaches, integrated from hand velocity and coloured by direction. (b) The same "
    "reaches decoded from causal XFADS, and below them the top three principal components of its "
    "latents in the first three test trials. The predicted ones are filtered up to the red line "
    "and forecast from there, and their R² is that of the forecast bins. (c) Test scores by "
    "method. (d) R² over the whole trial when filtering stops at a given time and the rest is "
    "forecast."
)
SPREAD = "In (c) each dot is a seed, and the band in (d) is their range."
EXAMPLES, STOPS = 3, 9


def draw(sources: Sources, name: str) -> Figure:
    sweep = sources.need(name)
    figure = Figure(figsize=(WIDTH, 10.6))
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=(1.4, 1)).ravel()
    c, d = bottom.subfigures(1, 2, width_ratios=(1.9, 1))
    with panel(top):
        _regimes(top, sources, sweep)
    heading(c, "c", f"{data_label(sweep)}: scores by method")
    left, right = c.subplots(1, 2)
    method_bars(left, sweep, BPS, "Bits per spike")
    method_bars(right, sweep, R2, "R² of hand velocity", names=False)
    with panel(d):
        _stopping(d, sources, sweep)
    return figure


def _regimes(figure: Any, sources: Sources, sweep: SweepResults) -> None:
    run = example(sweep, "xfads_causal")
    reaches = Reaches(sources.evaluator(run))
    start, time = reaches.evaluator.forecast_from, bin_times(reaches.trials)
    a, b = figure.subfigures(1, 2, width_ratios=(1, 2.9))
    heading(a, "a", data_label(sweep))
    actual, key = a.subplots(2)
    reaches.draw_paths(actual, reaches.velocity, "Actual")
    heading(b, "b", "Decoded from causal XFADS")
    regimes = {
        "Smoothed": (reaches.smoothed, "context_r2"),
        "Filtered": (reaches.filtered, "filter_r2"),
        "Predicted": (reaches.predicted(start), "forecast_r2"),
    }
    latents = reaches.smoothed.latents.reshape(-1, reaches.smoothed.latents.shape[-1])
    directions = np.linalg.svd(latents - latents.mean(0), full_matrices=False)[2][:3]
    grid = b.subplots(
        1 + len(directions), 3, height_ratios=(3.3, *[1] * len(directions)), sharey="row"
    )
    for column, (title, (arrays, metric)) in zip(grid.T, regimes.items(), strict=True):
        score = run.metrics[f"test/{metric}"]
        reaches.draw_paths(column[0], reaches.decode(arrays), f"{title}, R² = {score:.2f}")
        components = (arrays.latents[:EXAMPLES] - latents.mean(0)) @ directions.T
        for axes, component in zip(column[1:], components.transpose(2, 0, 1), strict=True):
            for row, trace, colour in zip(reaches.rows, component, PALETTE[::2], strict=False):
                axes.plot(time, trace, color=colour, label=f"trial {reaches.trials.trial_ids[row]}")
            if title == "Predicted":
                axes.axvline(stop_time(reaches.trials, start) / 1000, color="red", lw=1)
            axes.tick_params(labelbottom=axes is column[-1])
        column[-1].set_xlabel("Time from movement onset (s)")
    for index, axes in enumerate(grid[1:, 0], 1):
        axes.set_ylabel(f"PC {index}")
    key.set_axis_off()
    key.legend(*grid[1, 0].get_legend_handles_labels(), loc="center right", title="Latents in b")


def _stopping(figure: Any, sources: Sources, sweep: SweepResults) -> None:
    example(sweep, "xfads_causal")  # there must be one
    heading(figure, "d", "Filtering, then forecasting")
    runs = [run for run in sweep.finished if run.method == "xfads_causal"]
    seeds = [Reaches(sources.evaluator(run)) for run in runs]
    stops = spaced(1, seeds[0].bins, STOPS)
    curves = np.array(
        [[r_squared(s.velocity, s.decode(s.predicted(t))) for t in stops] for s in seeds]
    )
    times, axes = [stop_time(seeds[0].trials, stop) for stop in stops], figure.subplots()
    colour = COLOURS["xfads_causal"]
    axes.plot(times, curves.mean(0), "o-", color=colour, ms=4, label="filtered, then forecast")
    axes.fill_between(times, curves.min(0), curves.max(0), color=colour, alpha=0.25, lw=0)
    smoothed = np.mean([run.metrics["test/context_r2"] for run in runs])
    axes.axhline(float(smoothed), color="black", ls=":", label="smoothed")
    axes.set(xlabel="Filtering stops (ms from movement onset)", ylabel="R² of hand velocity")
    axes.legend(loc="lower right")
