"""The versions of the stored formats, and what brings each older one up to today's.

Only the newest is written. A sweep's store has its own step, in `sweeps/store/migrations.py`.
"""

import math
from typing import Any

from xfads.support.errors import InputError

VERSIONS = {"dataset": 2, "model folder": 5, "run record": 3}
# A config had no version before model folder 4. A stored one had every key, and so all of these.
ONLY_IF_STORED = frozenset(
    f"model.{name}"
    for name in [
        "method",
        "latents",
        "samples",
        "rank_local",
        "rank_backward",
        "likelihood",
        "readout",
        "readout_latents",
        "dynamics",
        "hidden",
        "dynamics_hidden",
        "dynamics_layers",
        "likelihood_samples",
        "inference_samples",
        "state_noise",
        "min_state_noise",
        "min_initial_variance",
        "dropout",
        "hidden_dropout",
        "mask_bins",
        "mask_stretch",
        "kl_ramp",
        "max_singular_value",
        "solver_steps",
        "generator_hidden",
        "controller_hidden",
        "inferred_inputs",
        "coordinated_dropout",
        "recurrent_l2",
    ]
)


def check_version(kind: str, found: Any, source: object) -> None:
    try:
        version = int(found)
    except (TypeError, ValueError):
        raise InputError(f"{source}: its format version is {found!r:.40}, not a number.") from None
    if version > VERSIONS[kind]:
        raise InputError(
            f"{source}: this {kind} has format version {version}, and this release reads up to "
            f"{VERSIONS[kind]}. It was written by a newer xfads: upgrade to open it."
        )


def todays_config(settings: dict[str, Any], version: Any, source: str) -> dict[str, Any]:
    """Dotted settings, with each key that was added since at the value of the old behaviour."""
    if version is not None:
        check_version("model folder", version, source)
        return _from_version_4(settings) if int(version) <= 4 else settings
    if settings.keys() >= ONLY_IF_STORED:
        return _from_version_4(_from_version_3(_from_version_2(_from_version_1(settings))))
    return settings


def _from_version_1(settings: dict[str, Any]) -> dict[str, Any]:
    """Which had only the paper's encoder and objective."""
    return {
        "model.encoder": "network",
        "model.objective": "elbo",
        "model.mask_channels": 0.0,
        "model.window": 0,
        "model.max_state": 0.0,
        "model.draws": "shared",
        "model.kl_weight": 1.0,
        "model.feedforward_dropout": 0.0,
        "train.average": 0,
        "train.select": "loss",
        "data.overlap": 0.0,
    } | settings


def _from_version_2(settings: dict[str, Any]) -> dict[str, Any]:
    """Which named no recipe, set no artefact aside, and ran every epoch."""
    recipe = "default" if settings["model.objective"] == "predictive" else "paper"
    return {"model.recipe": recipe, "model.reject_below": 0.0, "train.patience": 0} | settings


def _from_version_3(settings: dict[str, Any]) -> dict[str, Any]:
    """Whose dynamics took a whole step in a bin of any size."""
    return {"model.step_size": 1.0} | settings


def _from_version_4(settings: dict[str, Any]) -> dict[str, Any]:
    """Which had only Adam, and could mix templates into its rates."""
    kept = {key: value for key, value in settings.items() if key != "model.templates"}
    return {"train.optimizer": "adam"} | kept


def tether_widening(version: int, leak: float) -> float:
    """Model folder 4 could have a tether around only half of the visited states, with this leak."""
    return 3.0 if version <= 4 and math.isclose(leak, 0.5) else 1.0


def todays_weights(stored: dict[str, Any], untrained: dict[str, Any]) -> dict[str, Any]:
    """Before model folder 5, no value was known to repeat. Before 4, inputs also began in the
    second bin, and tails were light."""
    if "recurring" in untrained:
        stored = {"recurring": untrained["recurring"]} | stored
    if "first_drive" not in untrained or "first_drive" in stored:
        return stored
    idle = {name: 0 * value for name, value in untrained.items() if name.startswith("first_")}
    return stored | idle | {"tail_reach": untrained["tail_reach"]}
