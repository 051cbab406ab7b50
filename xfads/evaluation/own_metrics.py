"""A user's own metrics: the function that `evaluation.metrics` names."""

import re
from collections.abc import Mapping
from typing import Any

from xfads.data.trials import Trials
from xfads.support.errors import InputError

BUILT_IN = (
    "score",
    "loss",
    "co_explained",
    "forecast_explained",
    "context_r2",
    "forecast_r2",
    "filter_r2",
    "decoded_r2",
    "causal_decoded_r2",
    "decoded_r2_from_inputs",
    "context_bps",
    "forecast_bps",
    "co_bps",
)
NAME = re.compile(r"[A-Za-z_]\w{0,99}", re.ASCII)  # which a CSV, MLflow and a sweep file all take


def own_metrics(model: Any, trials: Trials) -> dict[str, float]:
    """What the function gives for a model and the trials of one split."""
    if (function := model.config.metrics_function()) is None:
        return {}
    found, where = function(model, trials), f"'{model.config.evaluation.metrics}'"
    try:
        if not isinstance(found, Mapping):
            raise TypeError(f"it gave a {type(found).__name__}")
        values = {name: float(value) for name, value in found.items()}
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"{where} must return a dict of single numbers ({error}).") from None
    for name in values:
        if name in BUILT_IN or not (isinstance(name, str) and NAME.fullmatch(name)):
            raise InputError(
                f"{where} cannot call a metric {name!r}. Use letters, digits and underscores, and "
                "no name of a built-in metric."
            )
    return values
