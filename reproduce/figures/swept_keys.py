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
    PALETTE,
    WIDTH,
    heading,
    log_scale,
    method_colours,
    metric_label,
    ordered_colours,
)
from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.planned import SEED
from sweeps.planning.sweep_file import ARM, DATASET, FOLD

CAPTION = (
    "The sweep's metric against each swept key. Dots are finished runs, and lines their means."
)
METHOD = "model.method"
COLUMNS, MOST_TICKS, MOST_LINES = 4, 10, 6
LABEL_WIDTH = 24  # the characters that fit along a panel's side
LETTERS_AN_INCH, HANDLE = 15, 8  # of a legend, and the letters' width that a line's sample takes
LINE = 0.2  # inches, for each row of the legend


def draw(sweep: SweepResults, regression: float | None = None) -> Figure:
    sweep = sweep.searched
    runs = [run for run in sweep.finished if sweep.metric in run.metrics]
    if not runs:
        raise UnavailableError(f"No run of '{sweep.name}' has finished with a {sweep.metric}.")
    datasets: dict[Any, list[RunResult]] = defaultdict(list)
    for run in runs:
        datasets[run.value(DATASET)].append(run)
    keys = [
        key
        for key in sweep.keys
        if any(
            len({r.value(key) for r in _along(sweep, own, key)}) > 1 for own in datasets.values()
        )
    ]
    keys = [key for key in keys if key not in (SEED, FOLD)] or keys or [METHOD]
    # Each dataset has rows of its own, or with one key, a panel.
    columns = min(COLUMNS, len(keys) if len(keys) > 1 else len(datasets))
    stride = columns * math.ceil(len(keys) / columns) if len(keys) > 1 else 1
    rows = math.ceil(stride * len(datasets) / columns)
    figure = Figure(figsize=(min(WIDTH, 3.5 + 3 * columns), 0.5 + 2.8 * rows))
    title = sweep.name if len(datasets) > 1 else f"{sweep.name}: {data_label(sweep)}"
    heading(figure, "", title[: 30 + 22 * columns])
    grid = figure.subplots(rows, columns, sharey="row" if len(keys) > 1 else False, squeeze=False)
    for place, own in enumerate(datasets.values()):
        for axes, key in zip(grid.ravel()[place * stride :], keys, strict=False):
            _against(axes, sweep, _along(sweep, own, key), key, keys)
            if regression is not None:
                axes.axhline(regression, color="0.4", ls=":", label="regression")
            if len(datasets) > 1:
                axes.set_title(textwrap.fill(own[0].dataset.label, 34))
    for axes in (axes for axes in grid.ravel() if not axes.get_xlabel()):
        axes.set_axis_off()
    for axes in grid[:, 0]:
        label = f"{sweep.metric.rpartition('/')[0]} {metric_label(sweep)}".strip()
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
    for other in (other for other in keys if other not in (key, METHOD, ARM)):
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
    second, levels = _second_key(runs, key, keys)
    tinted = bool(second) and len(sweep.methods) == 1  # then colours are free for its levels
    lines: dict[tuple[str, Any], dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        line = lines[run.variant, second and run.value(second)]
        line[place[run.value(key)]].append(run.metrics[sweep.metric])
    for (method, level), points in lines.items():
        colour, x = method_colours(sweep)[method], sorted(points)
        if tinted:
            colour = levels[level]
        dots = np.array([(position, score) for position in x for score in points[position]])
        axes.plot(*dots.T, "o", ms=3.5, alpha=0.55, mew=0, color=colour)
        joined = numeric and len(x) > 1 and (len(x) <= MOST_TICKS or len(dots) > len(x))
        turn = list(levels).index(level) if second and not tinted else 0
        style = ("-", "--", ":", "-.")[turn % 4]
        # The legend names only what can be told apart: by colour, or by the style of a line.
        words = (
            "" if key in (METHOD, ARM) or tinted else sweep.methods[method],
            f"{second}={level}" if second and (tinted or joined) else "",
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
