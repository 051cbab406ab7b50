"""`xfads report`: a model's page, as one HTML file that needs no other."""

import base64
import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from xfads.analysis.agreement import agreement, spread
from xfads.analysis.findings import linear_modes
from xfads.data.sessions import Sessions, slug
from xfads.data.trials import Trials
from xfads.evaluation.intervals import interval_of
from xfads.evaluation.references import DECODED
from xfads.evaluation.scores import evaluate
from xfads.evaluation.transfer import transfer
from xfads.evaluation.unseen import PARTS, unit
from xfads.methods.base import Model
from xfads.plots import activity, dynamics, flow, task, trust
from xfads.plots.study import MODEL, Study
from xfads.support.errors import InputError
from xfads.support.templates import templates_in

STYLE: Any = {"font.size": 9, "axes.spines.top": False, "axes.spines.right": False}
THIRD, HALF, WHOLE = 3.7, 5.6, 11.2  # inches
CHANNELS, MOST_PANELS = 3, 6


class Picture(NamedTuple):
    name: str
    png: str  # in base64, or empty
    why_not: str
    share: float  # of the page's width


def render_page(
    model: Model,
    trials: Trials,
    title: str,
    beside: Sequence[Model] = (),
    sessions: tuple[Model, Sessions] | None = None,
) -> str:
    """`beside` are other fits of the same data, which show what depends on the seed.

    `sessions` are the model and the data of which these are one session.
    """
    study = Study(model, trials)
    environment = templates_in(Path(__file__).parent)
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        pictures = _pictures(study)
    return environment.get_template("page.html").render(
        title=title,
        study=study,
        about=repr(study.trials).partition(": ")[2].replace("\n  ", "; "),
        sessions=sessions and _sessions(*sessions, study.split),
        pictures=pictures,
        scores=_scores(study),
        unit=unit(study.trials),
        dynamics=_dynamics(study, [model, *beside]),
    )


def _pictures(study: Study) -> dict[str, list[Picture]]:
    def drawn(panel: Any, width: float, height: float, **options: Any) -> Picture:
        figure = Figure(figsize=(width, height), dpi=130, layout="constrained")
        name = panel.__name__.replace("_", " ")
        try:
            panel.draw(study, figure.subplots(), **options)
        except InputError as error:
            return Picture(name, "", str(error), width / WHOLE)
        figure.savefig(content := io.BytesIO(), format="png")
        return Picture(name, base64.b64encode(content.getvalue()).decode(), "", width / WHOLE)

    channels = study.trials.channel_ids[activity.most_modulated(study)[:CHANNELS]]
    labels = [*study.trials.labels] or ([] if study.trials.condition is None else ["condition"])
    areas = set() if study.trials.area is None else set(study.trials.area)
    return {
        "labels": [drawn(task.decode, HALF, 3, label=name) for name in labels[:MOST_PANELS]],
        "inputs": [
            drawn(task.responses, HALF, 3, input=place)
            for place in range(min(study.model.inputs, MOST_PANELS))
        ],
        "areas": [drawn(task.influence, HALF, 3)] if len(areas) > 1 else [],
        "scores": [drawn(trust.scores, THIRD, 2, part=part) for part in (*PARTS, DECODED)],
        "dynamics": [drawn(p, HALF, 4) for p in (dynamics.trajectories, flow.flow_field)],
        "modes": [drawn(p, HALF, 3.2) for p in (dynamics.eigenvalues, dynamics.variances)],
        "activity": [
            drawn(activity.psth, 0.99 * WHOLE / len(channels), 2.8, channel=c) for c in channels
        ],
        "behaviour": [drawn(activity.decoded, WHOLE, 3)],
        "checks": [drawn(p, HALF, 3) for p in (trust.calibration, activity.rejected)],
    }


def _scores(study: Study) -> dict[str, list[str]]:
    """A row for each method. A reference's cell also has the model's lead over it."""

    def cell(name: str, part: str) -> str:
        terms, own = study.terms[name].get(part), study.terms[MODEL].get(part)
        if not (terms and own):
            return "–"
        ends = interval_of(own, None if name == MODEL else terms).ends
        if ends is None:
            return f"{terms.value:.4f}"
        low, high = ends
        if name == MODEL:
            return f"{terms.value:.4f} ({low:.4f} to {high:.4f})"
        word = "ahead" if low > 0 else "behind" if high < 0 else "level"
        return f"{terms.value:.4f}; the model is {word} ({low:+.4f} to {high:+.4f})"

    try:
        return {name: [cell(name, part) for part in (*PARTS, DECODED)] for name in study.terms}
    except InputError:  # whose reason stands in the place of the pictures
        return {}


def _sessions(model: Model, sessions: Sessions, split: str) -> dict[str, Any]:
    metrics, carried, rows = evaluate(model, sessions), transfer(model, sessions, split), []
    for place, (name, trials) in enumerate(sessions.sessions.items()):
        own = (
            metrics.get(f"{split}/sessions/{slug(name)}/{key}") for key in ("score", "decoded_r2")
        )
        others = (np.delete(table[:, place], place) for table in carried)
        values = [*own, *(np.nanmean(x) if np.isfinite(x).any() else None for x in others)]
        cells = ("–" if value is None else f"{value:.3f}" for value in values)
        rows.append([name, len(trials), trials.shape[2], *cells])
    return {"rows": rows, "sentences": carried.sentences(), "way": model.config.data.align}


def _dynamics(study: Study, models: list[Model]) -> dict[str, Any] | None:
    try:
        reading = study.reading
        found: dict[str, Any] = {"points": reading.points(), "nonlinear": reading.nonlinear_share}
        found |= {"linear": reading.modes, "rivals": reading.table, "family": reading.family}
    except InputError:
        return None
    several = len(models) > 1 or len(models[0].single_models()) > 1
    members = (member for model in models for member in model.single_models())
    return found | {
        "findings": agreement(models, study.trials) if several else None,
        "spread": several and spread([linear_modes(member, study.trials) for member in members]),
    }
