"""The validation metrics that a sweep may rank its runs by."""

from typing import Any

from sweeps.planning.fields import word
from xfads.config import Config
from xfads.config.kinds import LIKELIHOOD
from xfads.data.trials import Trials
from xfads.support.errors import InputError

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
        "forecast_bps",
        "co_bps",
    )
)


def higher_is_better(metric: str) -> bool:
    return not metric.endswith(("loss", "seconds"))


def defined_metrics(config: Config, trials: Trials) -> list[str]:
    """Those that such a run will have."""
    spikes, behavior = config.model.find(LIKELIHOOD).counts, trials.behavior is not None
    defined = {
        "valid/score": True,
        "valid/co_explained": not trials.are_counts and trials.heldout.any(),
        "valid/forecast_explained": not trials.are_counts,
        "valid/co_bps": spikes and trials.heldout.any(),
        "valid/forecast_r2": behavior,
        "valid/forecast_bps": spikes,
        "valid/loss": True,
        "valid/context_r2": behavior,
        "valid/filter_r2": behavior,
    }
    return [name for name, exists in defined.items() if exists]


def read_metric(metric: Any, source: str) -> str | None:
    if metric is None:
        return None
    if str(metric).startswith("test/"):
        raise InputError(f"{source}: choose on validation metrics, not on '{metric}'.")
    if "context_bps" in str(metric):
        raise InputError(f"{source}: '{metric}' rewards copying the input. Use valid/co_bps.")
    return word(metric, f"{source}: metric", METRICS)
