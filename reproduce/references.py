"""What needs no model: a regression and the trial average, scored as a run is."""

import itertools
import math

import numpy as np

from sweeps.analysis.results import RunResult
from xfads.config.resolved import ResolvedData
from xfads.data.trials import Trials
from xfads.evaluation.estimates import BATCH
from xfads.evaluation.regression import decoding_r2, regression_scores
from xfads.evaluation.unseen import Unseen, hidden_channels, scored

REGRESSION, AVERAGE = "regression", "trial_average"
REFERENCES = {REGRESSION: "Regression", AVERAGE: "Trial average"}


def reference_scores(trials: Trials, run: RunResult) -> dict[str, dict[str, float]]:
    """The test metrics of each, in the windows of this run."""
    data = ResolvedData(*(int(run.params[f"data.{key}"]) for key in ("context", "forecast_from")))
    kind = "bps" if trials.are_counts else "explained"

    def metrics(found: Unseen, r2: float | None = None) -> dict[str, float]:
        named = {
            "score": found.score,
            f"co_{kind}": found.channels if trials.heldout.any() else None,
            f"forecast_{kind}": found.forecast,
            "context_r2": r2,
        }
        return {f"test/{name}": value for name, value in named.items() if value is not None}

    return {
        REGRESSION: metrics(regression_scores(trials, data)["test"], decoding_r2(trials, data)),
        AVERAGE: metrics(trial_average(trials, data)),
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
