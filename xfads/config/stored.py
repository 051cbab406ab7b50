"""Keeping what earlier releases stored as it was, when settings are added and defaults change."""

from collections.abc import Mapping
from typing import Any

from xfads.config.schema import FIELDS

# The value of each later key that gives the first release's behaviour.
ADDED: dict[str, Any] = {
    "model.recipe": "paper",
    "model.encoder": "network",
    "model.objective": "elbo",
    "model.mask_channels": 0.0,
    "model.window": 0,
    "model.max_state": 0.0,
    "model.draws": "shared",
    "model.kl_weight": 1.0,
    "model.feedforward_dropout": 0.0,
    "model.reject_below": 0.0,
    "train.patience": 0,
    "train.average": 0,
    "train.select": "loss",
    "train.changes": "",
    "data.overlap": 0.0,
    "data.align": "auto",
}
# That release's defaults, where they are not what the keys above now lead to.
CHANGED: dict[str, Any] = {
    "model.latents": 16,
    "model.dynamics": "mlp",
    "train.lr": 0.005,
    "train.batch_size": 32,
}


def completed(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A stored config has every key of its release, which is how it is told from a written one."""
    is_stored = all(key in settings for key in FIELDS.keys() - ADDED.keys())
    if not is_stored:
        return dict(settings)
    recipe = "default" if settings.get("model.objective") == "predictive" else "paper"
    return {**ADDED, "model.recipe": recipe, **settings}


def without_added(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Less the later keys that change nothing, so that an earlier run hashes as it did."""
    idle = (None, "auto")  # as a method leaves the keys that it does not read
    return {k: v for k, v in settings.items() if k not in ADDED or v not in (ADDED[k], *idle)}
