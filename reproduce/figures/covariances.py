"""Figures 4 and 5."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from reproduce.figures.strips import frame_axes, spaced, strip
from reproduce.sources import Sources, data_label, example
from reproduce.style import WIDTH, heading

CAPTION = (
    "The smoothed covariance of the latents along the first test trial. Each latent is scaled by "
    "its largest posterior standard deviation in the frames shown, so that small variances show "
    "beside large ones. The covariances of the DKF and the DVBF are those of their sampled paths."
)
SHOWN = ("xfads", "xfads_causal", "xfads_diagonal", "dkf", "dvbf", "svae")
BALL = "Boxes mark the frames at which the ball hits a wall."
FRAMES = 13
WALL = "#009E73"


def draw(sources: Sources, name: str) -> Figure:
    sweep = sources.need(name)
    shown = {run.variant for run in sweep.finished if run.method in SHOWN}
    methods = [method for method in sweep.methods if method in shown]
    trials = sources.trials(sweep.finished[0])
    context = int(sweep.finished[0].params["data.context"])
    y = trials.observations[trials.indices("test")[:1], :context]
    # The first frames are left out: their variance is many times that of the rest.
    frames, bounces = spaced(min(2, context - 1), context, FRAMES), np.zeros(0, int)
    if name == "ball" and trials.behavior is not None:
        # Every frame of the stretch with the most bounces, which even steps would pass over.
        bounces = _bounces(trials.behavior[trials.indices("test")[0], :context])
        starts = range(frames[0], max(frames[0] + 1, context - FRAMES + 1))
        first = max(starts, key=lambda at: np.sum((at + 1 < bounces) & (bounces < at + FRAMES - 2)))
        frames = np.arange(first, min(first + FRAMES, context))
    figure = Figure(figsize=(WIDTH, 0.9 + 0.68 * (len(methods) + 1) * FRAMES / len(frames)))
    heading(figure, "", f"{data_label(sweep)}: posterior covariances")
    axes = figure.subplots()
    strip(axes, y[0, frames], 0, cmap="gray", vmin=0, vmax=1)
    for row, method in enumerate(methods, 1):
        covariances = sources.model(example(sweep, method).run_id).covariance(y)[0].numpy()[frames]
        scale = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2).max(0))
        image = strip(
            axes, covariances / np.outer(scale, scale), row, cmap="RdBu_r", vmin=-1, vmax=1
        )
    if methods:
        figure.colorbar(image, ax=axes, label="Scaled covariance", shrink=0.7, pad=0.01)
    frame_axes(axes, frames, ["Data", *(sweep.methods[method] for method in methods)])
    for column in np.flatnonzero(np.isin(frames, bounces)).tolist():
        size = 1, len(methods) + 1
        axes.add_patch(
            Rectangle((column - 0.5, -0.5), *size, fill=False, ec=WALL, lw=2, clip_on=False)
        )
        axes.text(column, -0.55, "wall", ha="center", va="bottom", color=WALL, fontweight="bold")
    return figure


def _bounces(position: np.ndarray) -> np.ndarray:
    """The frames nearest to where the ball hits a wall, at which a coordinate turns back."""
    steps = np.diff(position, axis=0)
    return 1 + np.flatnonzero((steps[:-1] * steps[1:] < 0).any(1))
