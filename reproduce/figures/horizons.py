"""The forecasts' error against how far ahead they look."""

import numpy as np
from matplotlib.figure import Figure

from reproduce.claims import ON_VIDEOS
from reproduce.figures.videos import DECODED
from reproduce.rules import OURS
from reproduce.sources import Sources, UnavailableError, data_label
from reproduce.style import WIDTH, heading, log_scale, method_colours, panel
from sweeps.analysis.results import RunResult
from xfads.evaluation.metrics import error_by_bin

CAPTION = (
    "The squared error of the decoded forecast on the test trials, as a share of the behaviour's "
    "variance, for the methods that the paper compares. At the dotted line a forecast is no "
    "better than the mean."
)
SPREAD = "Bands give the range over seeds."


def draw(sources: Sources, *names: str) -> Figure:
    figure = Figure(figsize=(WIDTH, 3.8))
    parts = figure.subfigures(1, len(names), squeeze=False).ravel()
    for letter, name, part in zip("ab", names, parts, strict=True):
        with panel(part):
            sweep, axes = sources.need(name), part.subplots()
            heading(part, letter, data_label(sweep))
            for variant, label in sweep.methods.items():
                runs = [run for run in sweep.finished if run.variant == variant]
                if runs and runs[0].method in (*OURS, *ON_VIDEOS):
                    errors = np.array([_errors(sources, run) for run in runs])
                    ahead, colour = 1 + np.arange(errors.shape[1]), method_colours(sweep)[variant]
                    style = "--" if runs[0].form else "-"
                    axes.plot(ahead, errors.mean(0), style, color=colour, label=label)
                    bounds = errors.min(0), errors.max(0)
                    axes.fill_between(ahead, *bounds, color=colour, alpha=0.2, lw=0)
            axes.axhline(1, color="black", ls=":", lw=1)
            log_scale(axes, "y")
            axes.set(xlabel="Frames ahead", ylabel=f"Error in {DECODED[name]} (share of variance)")
            axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def _errors(sources: Sources, run: RunResult) -> np.ndarray:
    decoded = sources.evaluator(run).decoded(sources.trials(run).indices("test"), "forecast")
    if decoded is None:
        raise UnavailableError(f"{run.dataset.name} has no behaviour to decode.")
    return error_by_bin(*decoded)
