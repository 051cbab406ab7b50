"""The settings that set a run apart. A key that it never reads has one value for all."""

from typing import Any

from xfads.config import BuildConfig, flatten
from xfads.config.kinds import DYNAMICS
from xfads.config.schema import FIELDS, METHOD_KEYS, PLACEMENT_KEYS
from xfads.config.stored import without_added
from xfads.methods.resolve import evaluation_defaults, traits
from xfads.support.plugins import is_plugin

# What stands for a key that the method does not read, where that is not the schema's default.
# Stored runs were signed with these.
STAND_INS = {"model.dynamics": "mlp", "model.state_noise": 0.02}


def as_released(config: BuildConfig) -> dict[str, Any]:
    """As release 715b9ba signed them, which levelled only the keys of other methods."""
    # A recipe is only a way to write other settings.
    left_out = PLACEMENT_KEYS | {"model.recipe"}
    settings = {key: value for key, value in flatten(config).items() if key not in left_out}
    for key in (f"model.{name}" for name in traits(config.model).unread & METHOD_KEYS):
        settings[key] = STAND_INS.get(key, FIELDS[key].default)
    return settings


def signed(config: BuildConfig, has_behavior: bool) -> dict[str, Any]:
    return without_added(as_released(config) | _idle(config, has_behavior))


def unread_keys(config: BuildConfig, has_behavior: bool) -> frozenset[str]:
    keys = {f"model.{name}" for name in traits(config.model).unread}
    keys |= _idle(config, has_behavior).keys()
    keys |= {"data.align"} if config.data.align == "auto" else set()  # as for a single recording
    # `hidden` is still the way to set the width of the dynamics.
    return frozenset(keys - ({"model.hidden"} if "model.dynamics_hidden" not in keys else set()))


def _idle(config: BuildConfig, has_behavior: bool) -> dict[str, Any]:
    """The other keys that this run never reads, each with the value that it has if left alone."""
    model, found = config.model, traits(config.model)
    idle: dict[str, Any] = {}
    if config.train.schedule != "exponential":
        idle["train.lr_decay"] = FIELDS["train.lr_decay"].default
    if not has_behavior:
        idle |= {f"evaluation.{key}": value for key, value in evaluation_defaults(model).items()}
    if is_plugin(model.method) or is_plugin(model.likelihood):  # which may read any key of `model`
        return idle
    for key in (f"model.{name}" for name in found.unread - METHOD_KEYS):
        if FIELDS[key].default is not None:
            idle[key] = FIELDS[key].default
    if model.objective != "predictive":
        idle["model.mask_channels"] = 0.0
    if "state_noise" in found.unread:  # it has no Markov prior to bound
        idle["model.max_state"] = 50.0 if model.objective == "predictive" else 0.0
    if "dynamics" in found.unread:
        return idle
    given = DYNAMICS.given_to(model.find(DYNAMICS))
    width = model.dynamics_hidden if "dynamics_hidden" in given else FIELDS["model.hidden"].default
    if not found.sampled:
        idle["model.hidden"] = width
    if "dynamics_hidden" not in given:
        idle["model.dynamics_hidden"] = idle.get("model.hidden", model.hidden)
    if "dynamics_layers" not in given:
        idle["model.dynamics_layers"] = FIELDS["model.dynamics_layers"].default
    return idle
