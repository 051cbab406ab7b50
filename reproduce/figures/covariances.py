"""Figures 4 and 5."""

import numpy as np
from matplotlib.figure import Figure

from reproduce.figures.strips import frame_axes, spaced, strip
from reproduce.sources import Sources, data_label, example
from reproduce.style import WIDTH, heading

CAPTION = (
    "The smoothed covariance of the latents along the first test trial. Each latent is scaled by "
    "its largest posterior standard deviation in the frames shown, so that small variances show "
    "beside large ones. The covariances of the DKF and the DVBF are those of their sampled paths."
)
SHOWN = ("xfads", "xfads_causal", "xfads_diagonal", "dkf", "dvbf", "svae")
FRAMES = 13


def draw(sources: Sources, name: str) -> Figure:
    sweep = sources.need(name)
    shown = {run.variant for run in sweep.finished if run.method in SHOWN}
    methods = [method for method in sweep.methods if method in shown]
    trials = sources.trials(sweep.finished[0])
    context = int(sweep.finished[0].params["data.context"])
    y = trials.observations[trials.indices("test")[:1], :context]
    # The first frames are left out: their variance is many times that of the rest.
    frames = spaced(min(2, context - 1), context, FRAMES)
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
    return figure
