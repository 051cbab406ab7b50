"""One picture of a fit: its curves, one trial smoothed and forecast, and how far to trust it."""

import io
import threading
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from xfads.config.resolved import ResolvedData
from xfads.data.trials import Trials
from xfads.evaluation.estimates import estimate
from xfads.evaluation.regression import regression_scores
from xfads.evaluation.unseen import PARTS, unit, unseen
from xfads.methods.base import Model
from xfads.methods.resolve import windows as windows_of
from xfads.plots.dynamics import variances
from xfads.plots.study import OURS, THEIRS, Study, plain
from xfads.plots.trust import draw_calibration
from xfads.support.errors import InputError
from xfads.support.placement import threads
from xfads.training.checkpoint import Checkpoint

COLOURS = ("#0072B2", "#E69F00", "#009E73")
STUDIED = 16  # trials
LABELS = {"train/loss": "train", "valid/loss": "valid", "valid/gap_loss": "valid, with gaps"}

_drawing = threading.Lock()  # all of a worker's runs share matplotlib's one parser of formulas


def draw_overview(model: Model, trials: Trials, state: Checkpoint) -> bytes:
    """A PNG. The trial is the longest of `valid`, or of `train` where there is none."""
    split = "valid" if len(trials.indices("valid")) else "train"
    rows = trials.indices(split)
    row = rows[[trials.lengths[rows].argmax()]]
    windows = windows_of(model.config.data, trials)
    bins, start = int(trials.lengths[row[0]]), windows.forecast_from
    with threads(model.config.train.threads):
        smoothed = [part[0] for part in estimate(model, trials, row, "smooth", bins)]
        forecast = estimate(model, trials, row, "forecast", start)
    ahead = forecast.predictions[0, : max(0, bins - start)]
    y, time = (
        trials.observations[row[0], :bins],
        trials.first_time + (np.arange(bins) + 0.5) * (trials.bin_size or 1),
    )
    study = Study(model, trials[rows[:STUDIED]])
    # Each channel in units of its own spread, so that small channels show beside large ones.
    offset, scale = (x.cpu().numpy() for x in (model.standardiser.offset, model.standardiser.scale))
    data, fitted, ahead = ((x - offset) / scale for x in (y, smoothed[2], ahead))

    # Fixed margins: a layout engine would cost a short run more than its training.
    figure = Figure(figsize=(13, 10), dpi=90)
    margins = {"left": 0.06, "right": 0.98, "bottom": 0.06, "top": 0.91}
    panels = figure.subplot_mosaic(
        "LLDDPP;ZZZFFF;SSCCVV", gridspec_kw=margins | {"wspace": 0.7, "hspace": 0.4}
    )
    title = f"{model.label} on {Path(trials.name).name}"
    figure.suptitle(f"{title}: trial {trials.trial_ids[row[0]]} ({split})", parse_math=False)
    _losses(panels["L"], state)
    extent = (
        trials.first_time,
        trials.first_time + bins * (trials.bin_size or 1),
        y.shape[1] - 0.5,
        -0.5,
    )
    for key, values, name in (("D", data, "Data"), ("P", fitted, "Smoothed prediction")):
        top = float(np.percentile(np.abs(np.nan_to_num(values)), 99)) or 1.0
        panels[key].imshow(
            values.T,
            aspect="auto",
            cmap="RdBu_r",
            vmin=-top,
            vmax=top,
            extent=extent,
            interpolation="nearest",
        )
        panels[key].set(title=f"{name} (blue to red: ±{top:.2g} s.d.)", ylabel="Channel")
    _latents(panels["Z"], time, smoothed[0], smoothed[1])
    _forecast(panels["F"], time, data, fitted, ahead, trials)
    with threads(model.config.train.threads):
        for key, draw in (
            ("S", lambda axes: _scores(axes, model, trials, windows)),
            ("C", lambda axes: draw_calibration(study, axes, study.rows)),
            ("V", lambda axes: variances.draw(study, axes)),
        ):
            try:
                draw(panels[key])
            except InputError as error:
                panels[key].text(0.5, 0.5, str(error), ha="center", color="0.35", fontsize=8)
                panels[key].set_axis_off()
    for key in "DPZF":
        panels[key].set_xlabel(plain(study.time_label))
    for key in "LDPZF":
        panels[key].locator_params(nbins=5)
    for panel in panels.values():
        panel.title.set_fontsize(10)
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
        values = np.array(found[: len(PARTS)], float)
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


def _latents(axes: Axes, time: np.ndarray, means: np.ndarray, variances: np.ndarray) -> None:
    for latent, colour in zip(np.argsort(-means.var(0)), COLOURS, strict=False):
        mean, band = means[:, latent], 2 * np.sqrt(variances[:, latent])
        axes.plot(time, mean, color=colour, label=f"latent {latent + 1}")
        axes.fill_between(time, mean - band, mean + band, color=colour, alpha=0.25, lw=0)
    axes.set(title="The latents that move most, ±2 standard deviations", ylabel="Latent state")
    axes.margins(y=0.15)
    axes.legend(fontsize=8, loc="upper right", ncols=len(COLOURS), frameon=False)


def _forecast(
    axes: Axes,
    time: np.ndarray,
    data: np.ndarray,
    fitted: np.ndarray,
    ahead: np.ndarray,
    trials: Trials,
) -> None:
    start, channels = len(time) - len(ahead), np.argsort(-fitted.var(0))[: len(COLOURS)]
    spacing = max(1.0, float(np.ptp(np.nan_to_num(data[:, channels]))))
    for place, (channel, colour) in enumerate(zip(channels, COLOURS, strict=False)):
        axes.plot(time, data[:, channel] + place * spacing, ".", color="0.55", ms=4)
        axes.plot(time, fitted[:, channel] + place * spacing, color=colour, lw=1)
        axes.plot(time[start:], ahead[:, channel] + place * spacing, "--", color=colour, lw=2)
    if len(ahead):
        axes.axvline((time[start - 1] + time[start]) / 2, color="red", lw=1)
    names = [str(trials.channel_ids[channel])[:8] for channel in channels]
    axes.set_yticks(spacing * np.arange(len(channels)), names, parse_math=False)
    axes.set(
        title="Data (dots), smoothed (thin), forecast from the red line (dashed)", ylabel="Channel"
    )
