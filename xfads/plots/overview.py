"""One picture of a fit: its curves, what it explains, and how far to trust it.

It is kept in the model's folder, so it shows only what many bins have in common, and no trial.
"""

import io
import threading
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from xfads.config.resolved import ResolvedData
from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.evaluation.estimates import estimate
from xfads.evaluation.regression import regression_scores
from xfads.evaluation.unseen import PARTS, unit, unseen
from xfads.methods.base import Model
from xfads.plots.dynamics import variances
from xfads.plots.study import OURS, THEIRS, Study
from xfads.plots.trust import draw_calibration
from xfads.support.errors import InputError
from xfads.support.placement import threads
from xfads.training.checkpoint import Checkpoint

COLOURS = ("#0072B2", "#E69F00", "#009E73")
STUDIED = 16  # trials
LABELS = {"train/loss": "train", "valid/loss": "valid", "valid/gap_loss": "valid, with gaps"}

_drawing = threading.Lock()  # all of a worker's runs share matplotlib's one parser of formulas


def draw_overview(model: Model, trials: Trials, state: Checkpoint) -> bytes:
    """A PNG, of some `valid` trials, or of `train` where there are none."""
    split = "valid" if len(trials.indices("valid")) else "train"
    study = Study(model, trials[some_of(trials.indices(split), STUDIED)])
    # Fixed margins: a layout engine would cost a short run more than its training.
    figure = Figure(figsize=(13, 7.5), dpi=90)
    margins = {"left": 0.06, "right": 0.98, "bottom": 0.08, "top": 0.89}
    panels = figure.subplots(2, 3, gridspec_kw=margins | {"wspace": 0.3, "hspace": 0.4})
    title = f"{model.label} on {Path(trials.name).name}: {len(study.rows)} {split} trials"
    figure.suptitle(title, parse_math=False)
    drawings: list[Callable[[Axes], None]] = [
        lambda axes: _losses(axes, state),
        lambda axes: _channels(axes, study),
        lambda axes: _horizons(axes, study),
        lambda axes: _scores(axes, model, trials, study.data),
        lambda axes: draw_calibration(study, axes, study.rows),
        lambda axes: variances.draw(study, axes),
    ]
    with threads(model.config.train.threads):
        for axes, draw in zip(panels.flat, drawings, strict=True):
            try:
                draw(axes)
            except InputError as error:
                axes.text(0.5, 0.5, str(error), ha="center", color="0.35", fontsize=8)
                axes.set_axis_off()
            axes.title.set_fontsize(10)
    picture = io.BytesIO()
    with _drawing:
        figure.savefig(picture, format="png", pil_kwargs={"compress_level": 3})
    return picture.getvalue()


def _scores(axes: Axes, model: Model, trials: Trials, windows: ResolvedData) -> None:
    if not (theirs := regression_scores(trials, windows).get("valid")):
        raise InputError("There are no valid trials to score.")
    ours = unseen(model, trials, trials.indices("valid"), windows)
    for found, shift, colour, name in (
        (ours, -0.2, OURS, "model"),
        (theirs, 0.2, THEIRS, "regression"),
    ):
        values = np.array(found.values, float)
        bars = axes.bar(np.arange(len(PARTS)) + shift, values, 0.4, color=colour, label=name)
        axes.bar_label(bars, fmt="%.3g", fontsize=8)
    axes.set_xticks(range(len(PARTS)), PARTS)
    axes.set(title="Unseen values (valid)", ylabel=unit(trials).capitalize())
    axes.margins(y=0.3)
    axes.legend(fontsize=8, frameon=False, ncols=2, loc="upper center")


def _losses(axes: Axes, state: Checkpoint) -> None:
    settled = []
    for (key, label), colour in zip(LABELS.items(), COLOURS, strict=True):
        if points := [(row["epoch"], row[key]) for row in state.curves if key in row]:
            axes.plot(*zip(*points, strict=True), ".-", ms=2, lw=1, color=colour, label=label)
            settled += [v for _, v in points[len(points) // 10 :] if np.isfinite(v)]
    # The first epochs are far above the rest, and would flatten it.
    if settled and (span := max(settled) - min(settled)) > 0:
        axes.set_ylim(min(settled) - 0.05 * span, max(settled) + 0.3 * span)
    axes.axvline(state.best_epoch, color="0.5", ls=":", label="kept")
    axes.set(title="Loss", xlabel="Epoch", ylabel="Objective (nats a bin)")
    axes.legend(fontsize=8, loc="upper right")


def _channels(axes: Axes, study: Study) -> None:
    """A channel far below the others is one that the model hardly follows."""
    y = np.ma.masked_invalid(study.trials.observations[study.rows, : study.bins][study.inside])
    errors = y - study.smoothed.predictions[study.inside]
    explained = (1 - (errors**2).mean(0) / y.var(0)).clip(-0.2, 1).filled(np.nan)
    for heldout, colour, label in ((False, OURS, "shown"), (True, COLOURS[1], "held out")):
        if len(channels := np.flatnonzero(study.trials.heldout == heldout)):
            axes.plot(channels, explained[channels], ".", color=colour, ms=5, label=label)
    axes.axhline(0, color="0.5", lw=0.8)
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    axes.set(title="What smoothing explains", xlabel="Channel", ylabel="Share of its variance")
    axes.legend(fontsize=8)


def _horizons(axes: Axes, study: Study) -> None:
    start, trials = study.data.forecast_from, study.trials
    y = np.ma.masked_invalid(trials.observations[study.rows, start:])
    forecast = estimate(study.model, trials, study.rows, "forecast", start).predictions
    ahead = np.arange(1, y.shape[1] + 1) * (study.bin_size or 1)
    for guess, colour, label in ((forecast, OURS, "model"), (y.mean((0, 1)), THEIRS, "the mean")):
        errors = (((y - guess) / study.scale).astype(float) ** 2).mean((0, 2)) ** 0.5
        axes.plot(ahead, errors, ".-", ms=3, color=colour, label=label)
    axes.set(
        title="The forecast's error",
        xlabel=f"Time ahead ({'s' if study.bin_size else 'bins'})",
        ylabel="Root mean square (s.d.)",
    )
    axes.legend(fontsize=8)
