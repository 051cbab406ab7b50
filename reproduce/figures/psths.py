"""Figure 2c: condition-averaged firing rates of the data and of the model."""

from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from reproduce.figures.hand import bin_times
from reproduce.sources import Sources, example
from reproduce.style import ordered_colours
from sweeps.analysis.results import SweepResults
from xfads.evaluation.estimates import estimate
from xfads.methods.resolve import windows

NEURONS, CONDITIONS = 3, 4
BLUR = 0.06  # seconds, for data and model alike


def draw_psths(figure: Any, sources: Sources, sweep: SweepResults) -> None:
    run = example(sweep, "xfads")
    trials, model = sources.trials(run), sources.model(run.run_id)
    assert trials.condition is not None and trials.bin_size is not None
    start, rows = (
        windows(model.config.data, trials).forecast_from,
        np.flatnonzero(trials.split != "train"),
    )
    parts = [
        estimate(model, trials, rows, mode, start).predictions for mode in ("smooth", "forecast")
    ]
    data, labels = trials.observations[rows], trials.condition[rows]
    rates = np.where(np.isnan(data), np.nan, np.concatenate(parts, 1))

    def psth(values: np.ndarray) -> np.ndarray:
        sums, counts = (
            gaussian_filter1d(x.sum(0, dtype=float), BLUR / bin_size, axis=0)
            for x in (np.nan_to_num(values), ~np.isnan(values))
        )
        return sums / np.where(counts > 0, counts, np.nan) / bin_size

    # Neurons are chosen on the training trials, by how much their rate varies over time.
    bin_size = trials.bin_size
    depth = np.nanstd(psth(trials.observations[trials.indices("train")]), 0)
    neurons = np.argsort(-np.nan_to_num(depth))[:NEURONS]
    ordered = sorted(set(labels), key=lambda label: (int(label.split()[-2]), label))
    conditions = [
        ordered[i] for i in np.unique(np.linspace(0, len(ordered) - 1, CONDITIONS).astype(int))
    ]
    grid, time = figure.subplots(2, NEURONS, sharex=True, sharey="col"), bin_times(trials)
    for line, values, name in zip(grid, (data, rates), ("Data", "XFADS (n)"), strict=True):
        for condition, colour in zip(conditions, ordered_colours(len(conditions)), strict=True):
            average = psth(values[labels == condition])
            for axes, neuron in zip(line, neurons, strict=True):
                axes.plot(time, average[:, neuron], color=colour, lw=1.2, label=condition)
        for axes in line:
            axes.axvline(time[start] - bin_size / 2, color="red", lw=1)
        line[0].set_ylabel(f"{name}: rate (Hz)")
    for upper, lower, neuron in zip(*grid, neurons, strict=True):
        upper.set_title(f"Neuron {trials.channel_ids[neuron]}")
        lower.set_xlabel("Time from 'set' (s)")
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=CONDITIONS
    )
