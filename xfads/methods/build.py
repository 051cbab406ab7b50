"""From a config to an untrained model."""

from xfads.config import Config
from xfads.config.kinds import METHOD
from xfads.methods.base import Model
from xfads.methods.recipes import method_of
from xfads.methods.resolve import resolve_model
from xfads.support.errors import InputError


def build_model(config: Config, channels: int, inputs: int = 0) -> Model:
    """Make an untrained model, for a training loop of your own.

    It sees no data, so nothing is standardised, and `model.likelihood=auto` means Gaussian.

    Parameters
    ----------
    config : Config
        Settings from `load_config`.
    channels : int
        The number of observed channels.
    inputs : int
        The number of known inputs.

    Returns
    -------
    Model
        A `torch.nn.Module`, whose `loss` is to be minimised.

    Examples
    --------
    >>> import torch, xfads
    >>> model = xfads.build_model(xfads.load_config(overrides=["model.latents=3"]), channels=5)
    >>> model.loss(torch.randn(4, 10, 5)).backward()
    """
    if channels < 1 or inputs < 0:
        raise InputError(f"A model needs at least one channel, not {channels}.")
    return built(resolve_model(config), channels, inputs)


def built(config: Config, channels: int, inputs: int) -> Model:
    """From a config that is resolved already."""
    given = {"config": config, "channels": channels, "inputs": inputs}
    return METHOD.make(method_of(config.model), given, config.model.method_options)
