"""The validation metrics that a sweep may rank its runs by."""

import statistics
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sweeps.planning.fields import word
from xfads.config import Config
from xfads.config.kinds import LIKELIHOOD
from xfads.data.trials import Trials
from xfads.methods.recipes import method_of
from xfads.support.errors import InputError

DEFAULT_METRIC = "valid/score"
WORST = -1e30  # stands for a score that is not finite, where higher is better
METRICS = tuple(
    f"valid/{name}"
    for name in (
        "score",
        "co_explained",
        "forecast_explained",
        "loss",
        "context_r2",
        "forecast_r2",
        "filter_r2",
        "decoded_r2",
        "causal_decoded_r2",
        "forecast_bps",
        "co_bps",
    )
)


def higher_is_better(metric: str) -> bool:
    """A metric of one's own says by its name that it is not, as `timing_error` does."""
    return not metric.endswith(("loss", "error", "mse", "mae", "nll", "seconds"))


class Merit(NamedTuple):
    """The lowest is the best. A setting that lost a run comes later: its mean is of survivors."""

    unscored: bool
    incomplete: bool
    cost: float


def merit(scores: Sequence[float | None], metric: str) -> Merit:
    """Of a setting, from the scores of its seeds and folds, with None for each that has none."""
    known = [score for score in scores if score is not None]
    mean = statistics.fmean(known or [0])
    return Merit(not known, len(known) < len(scores), -mean if higher_is_better(metric) else mean)


def defined_metrics(config: Config, trials: Trials) -> list[str]:
    """Those that such a run will have."""
    if not len(valid := trials.indices("valid")):
        return []
    spikes = config.model.find(LIKELIHOOD).counts
    behavior = trials.behavior is not None and not np.isnan(trials.behavior[valid]).all()
    heldout = any(not np.isnan(trials.observations[row][:, trials.heldout]).all() for row in valid)
    defined = {
        "valid/score": True,
        "valid/co_explained": not trials.are_counts and heldout,
        "valid/forecast_explained": not trials.are_counts,
        "valid/co_bps": spikes and heldout,
        "valid/forecast_r2": behavior,
        "valid/forecast_bps": spikes,
        "valid/loss": True,
        "valid/context_r2": behavior,
        "valid/decoded_r2": behavior,
        "valid/causal_decoded_r2": behavior and method_of(config.model).causal,
        "valid/filter_r2": behavior and method_of(config.model).causal,
    }
    return [name for name, exists in defined.items() if exists]


def read_metric(metric: Any, source: str) -> str | None:
    if metric is None:
        return None
    if str(metric).startswith("test/"):
        raise InputError(f"{source}: choose on validation metrics, not on '{metric}'.")
    if "context_bps" in str(metric):
        raise InputError(f"{source}: '{metric}' rewards copying the input. Use valid/co_bps.")
    text = str(metric).strip()
    if text.startswith("valid/") and text.lower() not in METRICS:
        return text  # which may be one of `evaluation.metrics`, and is checked with the runs
    return word(metric, f"{source}: metric", METRICS)
