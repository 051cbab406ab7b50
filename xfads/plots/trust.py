"""Panels of how far to trust a model: its scores beside the references, and its calibration."""

import numpy as np
from matplotlib.axes import Axes

from xfads.evaluation.calibration import LEVELS, calibrate
from xfads.evaluation.intervals import interval_of
from xfads.evaluation.references import DECODED
from xfads.evaluation.unseen import PARTS, unit
from xfads.parts.likelihoods import Likelihood
from xfads.plots.study import MODEL, OURS, THEIRS, Study, panel
from xfads.support.errors import InputError

USELESS = 0.002  # the skill up to which a forecast is no better than none


@panel
def scores(study: Study, axes: Axes, *, part: str = PARTS[1]) -> None:
    """Draw the model's score beside those of simpler methods, with 95% intervals over the trials.

    Other Parameters
    ----------------
    part : {"forecast", "hidden channels", "decoded behaviour"}
        What is predicted.
    """
    if part not in (*PARTS, DECODED):
        raise InputError(f"part must be one of: {', '.join((*PARTS, DECODED))}.")
    found = {name: terms for name, own in study.terms.items() if (terms := own.get(part))}
    if MODEL not in found:
        raise InputError(f"These data define no score for the {part}.")
    for row, (name, terms) in enumerate(found.items()):
        colour = OURS if name == MODEL else THEIRS
        if ends := interval_of(terms).ends:
            axes.plot(ends, [row, row], color=colour, lw=2)
        axes.plot(terms.value, row, "o", color=colour)
    axes.set_yticks(range(len(found)), list(found))
    axes.locator_params(axis="x", nbins=4)
    label = "R²" if part == DECODED else unit(study.trials).capitalize()
    axes.set(
        title=f"{part.capitalize()} ({study.split})", xlabel=label, ylim=(len(found) - 0.5, -0.5)
    )


@panel
def calibration(study: Study, axes: Axes) -> None:
    """Draw how often the forecast's intervals hold the data, and whether it beats having no model.

    The first alone says little: intervals as wide as the data hold them as often as they should.
    """
    draw_calibration(study, axes, study.trials.indices(study.split))


def draw_calibration(study: Study, axes: Axes, rows: np.ndarray) -> None:
    if type(study.model.likelihood).draw is Likelihood.draw:
        raise InputError("This likelihood cannot be sampled.")
    covered, skill = calibrate(study.model, study.trials, rows, study.data.forecast_from)
    useful = skill > USELESS
    axes.plot([0, 1], [0, 1], ":", color=THEIRS)
    axes.plot(LEVELS, covered, "o-", color=OURS if useful else THEIRS)
    verdict = f"Its CRPS is {skill:.1%} better\nthan with no model"
    axes.text(
        0.03,
        0.97,
        verdict if useful else "It is no better than\nhaving no model",
        transform=axes.transAxes,
        va="top",
        fontsize=9,
        color=OURS if useful else "#D55E00",
    )
    axes.set(title="Calibration of the forecast", xlabel="Interval", ylabel="Share of values in it")
