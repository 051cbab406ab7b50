"""A model and some trials, with what several panels need of them worked out once."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from xfads.analysis.components import Components
from xfads.analysis.reading import Reading, read
from xfads.analysis.visits import SmoothedTrials
from xfads.config.resolved import ResolvedData
from xfads.data.trials import Trials, has_value
from xfads.evaluation.estimates import Arrays, estimate
from xfads.evaluation.metrics import decoded_r_squared
from xfads.evaluation.references import AVERAGE, DECODED, REFERENCES, reference_terms
from xfads.evaluation.scores import Evaluator
from xfads.evaluation.terms import Terms
from xfads.evaluation.unseen import PARTS, Target, predictions
from xfads.io.objects import as_trials
from xfads.methods.resolve import windows
from xfads.parts import decoder
from xfads.support.errors import InputError

OURS, THEIRS = "#0072B2", "0.55"
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#B8A800", "#333333")
MODEL, ALONE = "This model", "Time and inputs alone"
MOST_CONDITIONS = 12
PANEL_ARGUMENTS = """Parameters
----------
model : Model
    A fitted model.
trials : Trials or array of shape (trials, time, channels)
    The trials to show it on.
ax : matplotlib.axes.Axes, optional
    Where to draw. By default, in a new figure.
by : str, optional
    A label that takes the place of the trials' condition."""
PANEL_RESULT = """Returns
-------
matplotlib.axes.Axes
    The axes that it drew in."""


class Study(SmoothedTrials):
    @cached_property
    def data(self) -> ResolvedData:
        return windows(self.model.config.data, self.trials)

    @cached_property
    def components(self) -> Components:
        return Components.of(self)

    @cached_property
    def reading(self) -> Reading:
        return read(self)

    @property
    def split(self) -> str:
        """That on which the model is judged."""
        if not (found := [name for name in ("test", "valid") if name in self.trials.split]):
            raise InputError("There are no test or valid trials to judge the model on.")
        return found[0]

    @cached_property
    def judged(self) -> Arrays:
        return estimate(
            self.model, self.trials, self.trials.indices(self.split), "smooth", self.bins
        )

    @cached_property
    def decoder(self) -> decoder.Decoder | None:
        own = self.trials.behavior is not None and Evaluator(self.model, self.trials).own_decoders
        return decoder.best(own, False) if own else None

    @cached_property
    def decoded(self) -> np.ndarray:
        assert self.decoder is not None
        return self.decoder(getattr(self.judged, self.decoder.reads))

    @cached_property
    def terms(self) -> dict[str, dict[str, Terms | None]]:
        """Of the model and of each reference, by what is predicted."""
        trials, data, rows = self.trials, self.data, self.trials.indices(self.split)
        made = map(np.concatenate, zip(*predictions(self.model, trials, rows, data), strict=True))
        own = {
            part: Target.of(trials, data, place).terms(rows, predicted)
            for place, (part, predicted) in enumerate(zip(PARTS, made, strict=True))
        }
        if self.decoder and trials.behavior is not None:
            own[DECODED] = decoded_r_squared(
                trials.behavior[rows, : self.bins], self.decoded, self.decoder.circles
            )
        others = {
            ALONE if name == AVERAGE and self.model.inputs else label: reference_terms(
                name, trials, data
            ).get(self.split, {})
            for name, (label, _) in REFERENCES.items()
        }
        return {MODEL: own} | {label: terms for label, terms in others.items() if terms}

    @property
    def time_label(self) -> str:
        start = "the trial's start" if not self.trials.first_time else "the event"
        event = self.trials.notes.get("event", start) if not self.trials.continuous else None
        return f"Time{f' from {event}' if event else ''} ({'s' if self.bin_size else 'bins'})"

    @property
    def legend_title(self) -> str:
        return plain(self.trials.notes.get("split_by", "Condition"))

    def conditions(self, rows: np.ndarray, most: int = MOST_CONDITIONS) -> dict[str, np.ndarray]:
        """A mask of these rows for some of the conditions that have several trials."""
        if self.trials.condition is None:
            return {}
        labels = self.trials.condition[rows]
        names, counts = np.unique(labels, return_counts=True)
        names = names[(counts > 1) & has_value(names)]
        places = np.unique(np.linspace(0, len(names) - 1, min(most, len(names))).round())
        return {str(names[int(place)]): labels == names[int(place)] for place in places}

    def colour(self, condition: str) -> Any:
        """The same in every panel."""
        assert self.trials.condition is not None
        names = [str(name) for name in np.unique(self.trials.condition)]
        place = names.index(condition)
        return (
            COLOURS[place]
            if len(names) <= len(COLOURS)
            else colormaps["viridis"](place / len(names))
        )


def panel(draw: Callable[..., None]) -> Any:
    """Make a function of (study, axes, ...) into a public one of (model, trials, ax, by, ...).

    The first stays as its `draw`, for a page whose panels share one study.
    """

    def public(
        model: Any, trials: Any, ax: Axes | None = None, by: str | None = None, **options: Any
    ) -> Axes:
        study = Study(model, split_by(as_trials(trials), by))
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots()[1]
        if not isinstance(ax, Axes):
            raise InputError(f"ax must be matplotlib's Axes, not a {type(ax).__name__}.")
        draw(study, ax, **options)
        return ax

    common = list(inspect.signature(public).parameters.values())[:-1]
    own = list(inspect.signature(draw).parameters.values())[2:]
    heading = "\n\nOther Parameters\n----------------"
    purpose, _, options = (inspect.getdoc(draw) or "").partition(heading)
    functools.update_wrapper(public, draw, ("__module__", "__name__", "__qualname__"))
    vars(public).update(draw=draw, __signature__=inspect.Signature([*common, *own]))
    public.__doc__ = f"{purpose}\n\n{PANEL_ARGUMENTS}{options}\n\n{PANEL_RESULT}"
    return public


def split_by(trials: Trials, label: str | None) -> Trials:
    """With a label as their condition. Numbers that are all different are cut into quarters."""
    if label is None:
        return trials
    values = trials.label(label)
    if values.dtype.kind in "iuf" and len(np.unique(values)) > MOST_CONDITIONS:
        edges = np.nanquantile(values, np.linspace(0, 1, 5))
        names = [f"{n + 1}: {edges[n]:.3g} to {edges[n + 1]:.3g}" for n in range(4)]
        values = np.where(has_value(values), np.array(names)[np.digitize(values, edges[1:-1])], "")
    return replace(trials, condition=values, notes=trials.notes | {"split_by": label})


def average(values: np.ndarray) -> np.ndarray:
    """Over trials, and NaN where none has a value."""
    counts = (~np.isnan(values)).sum(0)
    return np.nansum(values, 0) / np.where(counts > 0, counts, np.nan)


def plain(text: object) -> str:
    """A user's text, which matplotlib must not read as mathematics, or as a hidden label."""
    return str(text).replace("$", r"\$").lstrip("_")[:40]
