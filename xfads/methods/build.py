"""From a config to an untrained model."""

from xfads.config import Config
from xfads.config.kinds import METHOD
from xfads.methods.base import Model
from xfads.methods.resolve import resolve_without_data
from xfads.support.errors import InputError


def build_model(config: Config, channels: int, inputs: int = 0) -> Model:
    """An untrained model of `channels` observed channels and `inputs` known inputs.

    With no data to look at, `model.likelihood=auto` means Gaussian here.
    """
    if channels < 1 or inputs < 0:
        raise InputError(f"A model needs at least one channel, not {channels}.")
    resolved = resolve_without_data(config)
    given = {"config": resolved, "channels": channels, "inputs": inputs}
    return METHOD.make(resolved.model.find(METHOD), given, resolved.model.method_options)
