"""The overview's last row: the model beside the regression, its calibration, and its latents."""

import numpy as np
from matplotlib.axes import Axes

from xfads.config.resolved import ResolvedData
from xfads.data.trials import Trials
from xfads.evaluation.calibration import LEVELS, coverage, variance_by_latent
from xfads.evaluation.estimates import estimate
from xfads.evaluation.regression import regression_scores
from xfads.evaluation.unseen import PARTS, unit, unseen
from xfads.methods.base import Model
from xfads.parts.likelihoods import Likelihood

OURS, THEIRS = "#0072B2", "0.6"
MOST_LATENTS = 256


def _absent(axes: Axes, why: str) -> None:
    axes.text(0.5, 0.5, why, ha="center", va="center", color="0.35")
    axes.set_axis_off()


def draw_scores(axes: Axes, model: Model, trials: Trials, windows: ResolvedData) -> None:
    if not (theirs := regression_scores(trials, windows).get("valid")):
        return _absent(axes, "No valid trials to score")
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


def draw_calibration(
    axes: Axes, model: Model, trials: Trials, rows: np.ndarray, start: int
) -> None:
    if type(model.likelihood).draw is Likelihood.draw:
        return _absent(axes, "This likelihood cannot be sampled")
    axes.plot([0, 1], [0, 1], ":", color=THEIRS)
    axes.plot(LEVELS, coverage(model, trials, rows, start), "o-", color=OURS)
    axes.set(title="Calibration of the forecast", xlabel="Interval", ylabel="Share of values in it")


def draw_variances(axes: Axes, model: Model, trials: Trials, rows: np.ndarray, bins: int) -> None:
    if model.likelihood.read > MOST_LATENTS:
        return _absent(axes, "Too many latents to show")
    latents = estimate(model, trials, rows[:16], "smooth", bins).latents
    shares = variance_by_latent(model, latents)
    axes.bar(np.arange(len(shares)), shares, color=OURS)
    axes.locator_params(axis="x", integer=True)
    axes.set(
        title="Variance that each latent explains", xlabel="Latent", ylabel="Share of the readout's"
    )
