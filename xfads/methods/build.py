"""From a config to an untrained model."""

from xfads.config import Config
from xfads.config.kinds import METHOD
from xfads.methods.base import Model
from xfads.methods.recipes import method_of
from xfads.methods.resolve import resolve_model
from xfads.support.errors import InputError


def build_model(config: Config, channels: int, inputs: int = 0) -> Model:
    """An untrained model of `channels` observed channels and `inputs` known inputs.

    With no data to look at, `model.likelihood=auto` means Gaussian here.
    """
    if channels < 1 or inputs < 0:
        raise InputError(f"A model needs at least one channel, not {channels}.")
    return built(resolve_model(config), channels, inputs)


def built(config: Config, channels: int, inputs: int) -> Model:
    """From a config that is resolved already."""
    given = {"config": config, "channels": channels, "inputs": inputs}
    return METHOD.make(method_of(config.model), given, config.model.method_options)
