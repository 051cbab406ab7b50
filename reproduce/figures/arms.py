"""For a sweep with arms: learning curves, score against compute, and which settings matter."""

import math
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from reproduce.sources import Sources, UnavailableError
from reproduce.style import WIDTH, log_scale, method_colours, metric_label
from sweeps.analysis.arms import ArmResult
from sweeps.analysis.importance import LEAST_SETTINGS, SHUFFLES, importances
from sweeps.analysis.results import SweepResults
from sweeps.planning.metrics import higher_is_better

CURVES = (
    "Learning curves of the runs that the table reports, a line for each seed. The lower row is "
    "the training loss, which is another quantity for another method or objective."
)
COST = (
    "The best score on the validation trials so far, against the time that an arm's search has "
    "trained for. Each dot is a setting, in the order in which they were drawn."
)
IMPORTANCE = (
    "How much of the variation in an arm's validation score each swept setting explains, by "
    f"Optuna's fANOVA. A black tick is the most that it explained in {SHUFFLES} shuffles of the "
    "scores, so a pale bar, which ends before its tick, may be chance."
)
MOST_COLUMNS = 4
LABEL_WIDTH = 30  # the characters that fit along a panel's side


def curves(sources: Sources, sweep: SweepResults, arms: list[ArmResult]) -> Figure:
    runs = [run for arm in arms for run in arm.runs if run.status == "finished"]
    if not runs:
        raise UnavailableError(f"No run that '{sweep.name}' reports has finished.")
    # Every method has the same score, unless it picks its checkpoint by something else.
    has_score = all("curve/valid_score" in run.metrics for run in runs)
    labels = {
        "curve/valid_score" if has_score else "curve/valid_loss": (
            f"Validation {metric_label(sweep, 'score' if has_score else 'loss')}"
        ),
        "train/loss": "Training loss (nats a bin)",
    }
    figure, colours = Figure(), method_colours(sweep)
    for panels, own in _panels(figure, sweep, arms, len(labels)):
        for axes, (key, label) in zip(panels, labels.items(), strict=True):
            later = []
            for run in (run for arm in own for run in arm.runs if key in run.metrics):
                curve = sources.store.curve(run.run_id, key)
                style: dict[str, Any] = {"color": colours[run.variant], "lw": 1, "alpha": 0.8}
                axes.plot(
                    list(curve), list(curve.values()), "-" if len(curve) > 1 else "o", **style
                )
                later += list(curve.values())[len(curve) // 10 :]
            _zoom(axes, later)
            axes.set(xlabel="Epoch", ylabel=textwrap.fill(label, LABEL_WIDTH))
            axes.locator_params(axis="x", integer=True)
    return figure


def cost(sweep: SweepResults, arms: list[ArmResult]) -> Figure:
    figure, colours = Figure(), method_colours(sweep)
    places = {run.signature: place for place, run in reversed(list(enumerate(sweep.runs)))}
    best_so_far = np.fmax if higher_is_better(sweep.metric) else np.fmin
    for (axes,), own in _panels(figure, sweep, arms, 1):
        ends = []
        for arm in own:
            tried = sorted(arm.tried, key=lambda one: places[one.runs[0].signature])
            seconds = np.cumsum([sum(run.seconds for run in one.runs) for one in tried])
            scores = np.array([one.complete_mean(sweep.metric) for one in tried], float)
            colour = colours[arm.variant]
            axes.plot(seconds, scores, "o", ms=3.5, alpha=0.5, mew=0, color=colour)
            axes.step(seconds, best_so_far.accumulate(scores), where="post", color=colour)
            ends += seconds[(seconds > 0) & np.isfinite(scores)].tolist()
        if ends and max(ends) > 30 * min(ends):
            log_scale(axes, "x")
        label = textwrap.fill(f"Validation {metric_label(sweep)}", LABEL_WIDTH)
        axes.set(xlabel="Training time of the search (s)", ylabel=label)
    return figure


def importance(sweep: SweepResults, arms: list[ArmResult]) -> Figure:
    figure, colours = Figure(), method_colours(sweep)
    for (axes,), own in _panels(figure, sweep, arms, 1):
        found = [importances(arm.tried, sweep.metric) for arm in own]
        keys = list(dict.fromkeys(key for one in found for key in one))
        if not keys:
            text = f"This needs two swept settings, and {LEAST_SETTINGS} trials that have finished."
            axes.text(0.5, 0.5, textwrap.fill(text, 30), ha="center", va="center", color="0.35")
            axes.set_axis_off()
            continue
        height = 0.8 / len(own)
        for place, (arm, shares) in enumerate(zip(own, found, strict=True)):
            for key, (share, chance) in shares.items():
                y = keys.index(key) - 0.4 + (place + 0.5) * height
                alpha = 1 if share > chance else 0.35
                axes.barh(y, share, 0.9 * height, color=colours[arm.variant], alpha=alpha)
                axes.vlines(chance, y - 0.45 * height, y + 0.45 * height, "black", lw=1)
        axes.set_yticks(range(len(keys)), keys)
        axes.set(xlim=(0, 1.02), ylim=(len(keys) - 0.5, -0.5), xlabel="Importance")
    return figure


def _panels(
    figure: Figure, sweep: SweepResults, arms: list[ArmResult], each: int
) -> Iterator[tuple[list[Axes], list[ArmResult]]]:
    """For each dataset, so many panels under one another, and its arms. All share a legend."""
    datasets = list(dict.fromkeys(arm.dataset for arm in arms))
    columns = min(MOST_COLUMNS, len(datasets))
    rows = each * math.ceil(len(datasets) / columns)
    labels, colours = {arm.variant: arm.arm for arm in arms}, method_colours(sweep)
    across = min(len(labels), max(1, (30 + 30 * columns) // (8 + max(map(len, labels.values())))))
    legend_height = 0.2 * math.ceil(len(labels) / across)
    figure.set_size_inches(min(WIDTH, 2 + 3.3 * columns), 0.2 + 2.7 * rows + legend_height)
    lines = [Line2D([], [], color=colours[variant], lw=3) for variant in labels]
    figure.legend(lines, labels.values(), loc="outside lower center", ncols=across)
    for place, dataset in enumerate(datasets):
        first = place // columns * each * columns + place % columns + 1
        panels = [figure.add_subplot(rows, columns, first + n * columns) for n in range(each)]
        panels[0].set_title(textwrap.fill(dataset, 40))
        yield panels, [arm for arm in arms if arm.dataset == dataset]


def _zoom(axes: Axes, values: list[float]) -> None:
    """The first epochs are often so far off that the rest would look flat."""
    finite = [value for value in values if math.isfinite(value)]
    if finite and (span := max(finite) - min(finite)) > 0:
        low, high = axes.get_ylim()
        axes.set_ylim(max(low, min(finite) - span / 2), min(high, max(finite) + span / 2))
