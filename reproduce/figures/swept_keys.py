"""For any sweep: its metric against each key that it sweeps."""

import math
import textwrap
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reproduce.sources import UnavailableError, data_label
from reproduce.style import (
    METRIC_NAMES,
    PALETTE,
    WIDTH,
    heading,
    log_scale,
    method_colours,
    ordered_colours,
)
from sweeps.analysis.ranking import SEED
from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.sweep_file import FOLD

CAPTION = (
    "The sweep's metric against each swept key. Dots are finished runs, and lines their means."
)
COLUMNS, MOST_TICKS, MOST_LINES = 4, 10, 6
LABEL_WIDTH = 24  # the characters that fit along a panel's side
LETTERS_AN_INCH, HANDLE = 15, 8  # of a legend, and the letters' width that a line's sample takes
LINE = 0.2  # inches, for each row of the legend


def draw(sweep: SweepResults, regression: float | None = None) -> Figure:
    runs = [run for run in sweep.finished if sweep.metric in run.metrics]
    if not runs:
        raise UnavailableError(f"No run of '{sweep.name}' has finished with a {sweep.metric}.")
    keys = [k for k in sweep.keys if len({run.value(k) for run in _along(sweep, runs, k)}) > 1]
    keys = [key for key in keys if key not in (SEED, FOLD)] or keys or ["model.method"]
    columns = min(COLUMNS, len(keys))
    rows = math.ceil(len(keys) / columns)
    figure = Figure(figsize=(min(WIDTH, 3.5 + 3 * columns), 3.3 * rows))
    heading(figure, "", f"{sweep.name}: {data_label(sweep)}"[: 30 + 22 * columns])
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False)
    for axes, key in zip(grid.ravel(), keys, strict=False):
        _against(axes, sweep, _along(sweep, runs, key), key, keys)
        if regression is not None:
            axes.axhline(regression, color="0.4", ls=":", label="regression")
    for axes in grid.ravel()[len(keys) :]:
        axes.set_axis_off()
    split, _, name = sweep.metric.rpartition("/")
    for axes in grid[:, 0]:
        label = f"{split} {METRIC_NAMES.get(name, name)}".strip()
        if name == "score":
            signal = "valid/forecast_explained" in runs[0].metrics
            label += f" ({'share of variance' if signal else 'bits per spike'})"
        axes.set_ylabel(textwrap.fill(label, LABEL_WIDTH))
    legend = {
        text: line
        for axes in grid.ravel()
        for line, text in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if len(legend) > 1:
        room = int(figure.get_figwidth() * LETTERS_AN_INCH / (max(map(len, legend)) + HANDLE))
        across = min(len(legend), COLUMNS, max(room, 1))
        figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=across)
        figure.set_figheight(figure.get_figheight() + LINE * math.ceil(len(legend) / across))
    return figure


def _along(sweep: SweepResults, runs: list[RunResult], key: str) -> list[RunResult]:
    """The runs of a key's panel. A run of another grid belongs there if only this key differs."""

    def rest(run: RunResult) -> tuple[Any, ...]:
        return tuple(run.value(other) for other in sweep.keys if other not in (key, SEED, FOLD))

    backgrounds = {rest(run) for run in runs if key in run.values} or set(map(rest, runs))
    return [run for run in runs if run.value(key) is not None and rest(run) in backgrounds]


def _second_key(runs: list[RunResult], key: str, keys: list[str]) -> tuple[str, dict[Any, Any]]:
    """The next swept key that has few values, if any, and a colour for each of them.

    One that only moves with `key` would leave each point on a line of its own.
    """
    places = {run.value(key) for run in runs}
    for other in (other for other in keys if other not in (key, "model.method", "dataset")):
        values = list(dict.fromkeys(run.value(other) for run in runs))
        pairs = {(run.value(key), run.value(other)) for run in runs}
        if len(values) <= MOST_LINES and len(values) < len(runs) and len(pairs) > len(places):
            numeric = all(isinstance(value, int | float) for value in values)
            colours = ordered_colours(len(values)) if numeric else PALETTE[::3] + PALETTE[1::3]
            return other, dict(zip(sorted(values) if numeric else values, colours, strict=False))
    return "", {}


def _against(
    axes: Axes, sweep: SweepResults, runs: list[RunResult], key: str, keys: list[str]
) -> None:
    values = list(dict.fromkeys(run.value(key) for run in runs))
    numeric = all(isinstance(value, int | float) for value in values)
    place = {value: value if numeric else index for index, value in enumerate(values)}
    several = len({run.dataset.name for run in runs}) > 1 and key != "dataset"
    second, levels = _second_key(runs, key, keys)
    tinted = bool(second) and len(sweep.methods) == 1  # then colours are free for its levels
    lines: dict[tuple[str, str, Any], dict[float, list[float]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for run in runs:
        line = lines[run.variant, run.dataset.name * several, second and run.value(second)]
        line[place[run.value(key)]].append(run.metrics[sweep.metric])
    datasets = list(dict.fromkeys(dataset for _, dataset, _ in lines))
    for (method, dataset, level), points in lines.items():
        colour, x = method_colours(sweep)[method], sorted(points)
        if tinted:
            colour = levels[level]
        dots = np.array([(position, score) for position in x for score in points[position]])
        axes.plot(*dots.T, "o", ms=3.5, alpha=0.55, mew=0, color=colour)
        joined = numeric and len(x) > 1 and (len(x) <= MOST_TICKS or len(dots) > len(x))
        turn = datasets.index(dataset) + (list(levels).index(level) if second and not tinted else 0)
        style = ("-", "--", ":", "-.")[turn % 4]
        # The legend names only what can be told apart: by colour, or by the style of a line.
        words = (
            sweep.methods[method] * (key != "model.method" and not tinted),
            dataset * joined,
            f"{second}={level}" * bool(second and (tinted or joined)),
        )
        means = [np.mean(points[position]) for position in x]
        axes.plot(
            x,
            means,
            "_",
            ms=9 * (len(x) <= MOST_TICKS),
            ls=style if joined else "none",
            color=colour,
            label=" ".join(filter(None, words)) or "_",
        )
    ticks = sorted(place.values()) if len(values) <= MOST_TICKS else None
    if not numeric:
        axes.set_xticks(range(len(values)), [str(v)[-24:] for v in values], rotation=30, ha="right")
        axes.set_xlim(-0.5, len(values) - 0.5)
    elif values and min(values) > 0 and max(values) >= 4 * min(values):
        log_scale(
            axes, "x", ticks if all(value == float(f"{value:.2g}") for value in values) else None
        )
    elif ticks and all(value == int(value) for value in values):
        axes.set_xticks(ticks)
    if numeric and ticks and len(ticks) * max(len(f"{tick:g}") for tick in ticks) > LABEL_WIDTH:
        axes.tick_params("x", rotation=45)
    axes.set_xlabel(key)
