"""Every method on the real recordings, beside what needs no model."""

import itertools
import math
from collections import defaultdict

import numpy as np

from reproduce.sources import Sources
from reproduce.tables.formats import Table, plus_minus
from sweeps.analysis.results import RunResult
from xfads.config.resolved import ResolvedData
from xfads.data.trials import Trials
from xfads.evaluation.estimates import BATCH
from xfads.evaluation.regression import regression_scores
from xfads.evaluation.unseen import Unseen, hidden_channels, scored, unit

SWEEP = "recordings"


def recordings(sources: Sources) -> Table:
    groups: dict[str, dict[str, list[RunResult]]] = defaultdict(lambda: defaultdict(list))
    for run in sources.need(SWEEP).runs:
        groups[run.dataset.label][_label(run)].append(run)
    rows = []
    for data, methods in groups.items():
        finished = [r for runs in methods.values() for r in runs if r.status == "finished"]
        trials = sources.trials(next(iter(methods.values()))[0])
        kind = "bps" if trials.are_counts else "explained"
        metrics = [f"test/{name}" for name in ("score", f"co_{kind}", f"forecast_{kind}")]
        for label, runs in methods.items():
            done = [run for run in runs if run.status == "finished"]
            cells = [
                plus_minus([run.metrics[key] for run in done if key in run.metrics])
                for key in (*metrics, "test/context_r2")
            ]
            rows.append([data, unit(trials), label, f"{len(done)} of {len(runs)}", *cells])
        for label, found in _references(trials, finished[0]).items() if finished else ():
            parts = found.score, found.channels if trials.heldout.any() else None, found.forecast
            cells = [plus_minus([] if part is None else [part]) for part in (*parts, None)]
            rows.append([data, unit(trials), label, "–", *cells])
    return Table(
        "Real recordings (not in the paper)",
        "Test scores, as the mean ± standard deviation over seeds. Every method has its default "
        "settings and the predictive objective. Those defaults were chosen mostly with XFADS, on "
        "these recordings' validation trials, which may favour it.",
        ["data", "unit", "method", "seeds", "score", "held-out channels", "forecast", "context R²"],
        rows,
    )


def _label(run: RunResult) -> str:
    if run.value("model.dynamics") == "linear":
        return "Linear system"
    if run.value("model.encoder") == "likelihood":
        return "XFADS, our encoder"
    return run.label + ", the paper's encoder" * (run.value("model.encoder") == "network")


def _references(trials: Trials, run: RunResult) -> dict[str, Unseen]:
    data = ResolvedData(*(int(run.params[f"data.{key}"]) for key in ("context", "forecast_from")))
    return {
        "Regression": regression_scores(trials, data)["test"],
        "Trial average": trial_average(trials, data),
    }


def trial_average(trials: Trials, data: ResolvedData) -> Unseen:
    """Predicts each bin by its mean over the training trials, and one more of the overall mean.

    That one keeps a neuron that happened to be silent in a bin from being given a rate of zero.
    """
    train, rows = trials.observations[trials.indices("train")], trials.indices("test")
    total, count = np.nansum(train, 0), (~np.isnan(train)).sum(0)
    mean = (total + total.sum(0) / np.maximum(count.sum(0), 1)) / (count + 1)
    parts = mean[: data.context, hidden_channels(trials)], mean[data.forecast_from :]
    return scored(itertools.repeat(parts, math.ceil(len(rows) / BATCH)), trials, rows, data)
