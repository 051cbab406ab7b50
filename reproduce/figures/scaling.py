"""Figure 2."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from reproduce.bars import BPS, method_bars
from reproduce.figures.psths import draw_psths
from reproduce.figures.strips import spaced
from reproduce.measures import (
    Growth,
    by_rank,
    growths,
    has_our_recipe,
    learned_system,
    seconds,
    system_size,
)
from reproduce.sources import Sources, data_label
from reproduce.style import COLOURS, WIDTH, heading, log_scale, ordered_colours, panel
from sweeps.analysis.results import SweepResults
from xfads.data.simulators.linear import exact_loss

CAPTION = (
    "(a) Time of the fastest training step, with no other trial on the machine, and the slope "
    "fitted over the largest sizes. The dense Kalman filter is the SVAE's. (b) Validation loss by "
    "epoch for each rank of the two encoders. The dotted line is the "
    "true system's exact negative log-likelihood. XFADS's objective is no bound on it, and can "
    "fall below it, so diamonds give the exact value for each learned system. (c) Condition "
    "averages of the validation and test trials, smoothed left of the red line and forecast right "
    "of it. (d) Test bits per spike."
)
SPREAD = "Where there are several seeds, bands in (b) give their range, and dots in (d) each one."
LINEAR = ("linear", "linear")  # dynamics and readout, unless a launch overrode them


def draw(sources: Sources, complexity: str, ranks: str, timing: str) -> Figure:
    figure = Figure(figsize=(WIDTH, 10))
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=(1.15, 1)).ravel()
    a, b = top.subfigures(1, 2, width_ratios=(1, 1.15))
    c, d = bottom.subfigures(1, 2, width_ratios=(1.7, 1))
    with panel(a):
        _times(a, sources.need(complexity))
    with panel(b):
        _curves(b, sources, sources.need(ranks))
    with panel(c):
        heading(c, "c", f"{data_label(sources.need(timing))}: PSTHs")
        draw_psths(c, sources, sources.need(timing))
    with panel(d):
        run = sources.need(timing).finished[0]
        whole = run.params["data.context"] != run.params["data.forecast_from"]
        trained = "whole trials" if whole else "the bins before 'set'"
        heading(d, "d", f"{data_label(sources.need(timing))},\ntrained on {trained}")
        method_bars(d.subplots(), sources.need(timing), BPS, "Bits per spike")
    return figure


def _times(figure: Any, sweep: SweepResults) -> None:
    heading(figure, "a", "Time of a step (simulated data)")
    every = growths(sweep, seconds)
    ours = [timing for timing in every if not timing.dense]
    ranks, samples = [t.rank for t in ours] or [0], [t.samples for t in ours] or [0]
    rank, count = max(ranks, key=ranks.count), max(samples, key=samples.count)
    sizes = sorted({float(size) for timing in every for size in timing.latents})
    views = (
        (f"r = {rank}", [(f"S = {t.samples}", t) for t in ours if t.rank == rank]),
        (f"S = {count}", [(f"r = {t.rank}", t) for t in ours if t.samples == count]),
    )
    for axes, (title, lines) in zip(
        figure.subplots(2, sharex=True, sharey=True), views, strict=True
    ):
        for (label, timing), colour in zip(lines, ordered_colours(len(lines)), strict=True):
            _line(axes, timing, label, colour)
        for timing in (t for t in every if t.dense):
            _line(axes, timing, "dense Kalman", COLOURS["svae"], "s--")
        log_scale(axes, "x", sizes[:: 1 + (len(sizes) > 7)])
        log_scale(axes, "y")
        axes.set(title=f"XFADS at {title}", ylabel="Time of a step (ms)")
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), title="slope", title_fontsize=8)
    axes.set_xlabel("Latent dimension L")


def _line(axes: Any, timing: Growth, label: str, colour: Any, style: str = "o-") -> None:
    label += "" if timing.slope is None else f": {timing.slope:.2f}"
    axes.plot(
        timing.latents, 1000 * np.array(timing.values), style, ms=3, color=colour, label=label
    )


def _curves(figure: Any, sources: Sources, sweep: SweepResults) -> None:
    heading(figure, "b", "Ranks on simulated linear systems")
    systems = by_rank(sweep)
    sizes = sorted({system_size(name)[0] for name in systems})
    grid = figure.subplots(2, len(sizes), squeeze=False)
    for name, ranks in systems.items():
        latents, channels = system_size(name)
        axes = grid[int(channels < latents), sizes.index(latents)]
        numbered = sorted(ranks.keys() - {0})
        colours = dict(zip(numbered, ordered_colours(len(numbered)), strict=True))
        trials = sources.trials(next(iter(ranks.values()))[0])
        y = trials.observations[trials.indices("valid")]
        curves = {
            rank: [sources.store.curve(run.run_id, "curve/valid_loss") for run in runs]
            for rank, runs in ranks.items()
        }
        end = max(max(curve) for seeds in curves.values() for curve in seeds)
        for place, (rank, runs) in enumerate(sorted(ranks.items())):
            epochs = sorted(set.intersection(*map(set, curves[rank])))
            losses = np.array([[curve[epoch] for epoch in epochs] for curve in curves[rank]])
            label = {0: "diagonal", latents: "full rank"}.get(rank, f"rank {rank}")
            colour = colours.get(rank, COLOURS["xfads_diagonal"])
            axes.plot(epochs, losses.mean(0), "-" if rank else "--", color=colour, label=label)
            axes.fill_between(epochs, losses.min(0), losses.max(0), color=colour, alpha=0.2, lw=0)
            if {(r.params["model.dynamics"], r.params["model.readout"]) for r in runs} == {LINEAR}:
                exact = [exact_loss(y, learned_system(sources.model(r.run_id))) for r in runs]
                axes.plot(end * (1.06 + 0.035 * place), np.mean(exact), "D", ms=4, c=colour)
        own = [r for r in sweep.finished if r.dataset.name == name and has_our_recipe(r)]
        if exact := [exact_loss(y, learned_system(sources.model(r.run_id))) for r in own]:
            last = end * (1.06 + 0.035 * len(ranks))
            axes.plot(last, np.mean(exact), "*", c=COLOURS["xfads"], label="exact, default recipe")
        axes.axhline(exact_loss(y, trials.notes), color="black", ls=":", label="exact, true")
        axes.plot([], [], "D", ms=4, color="0.4", label="exact, learned")
        axes.set(title=f"L = {latents}, N = {channels}")
        axes.set_xticks(spaced(epochs[0], end + 1, 3))
        beside = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
        axes.legend(**(beside if len(sizes) == 1 else {"loc": "upper right", "fontsize": 6}))
    for axes in grid[:, 0]:
        axes.set_ylabel("Negative ELBO (nats a bin)")
    for axes in grid[1]:
        axes.set_xlabel("Epoch")
