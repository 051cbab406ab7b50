"""One module a method, behind the interface of `base.Model`."""

import dataclasses
import importlib

from xfads.config import Config
from xfads.config.load import checked
from xfads.config.resolve import resolve_model
from xfads.errors import InputError
from xfads.methods import METHODS
from xfads.models.base import Model


def build_model(config: Config, channels: int, inputs: int = 0) -> Model:
    """An untrained model of `channels` observed channels and `inputs` known inputs.

    With no data to look at, `model.likelihood=auto` means Gaussian here.
    """
    if channels < 1 or inputs < 0:
        raise InputError(f"A model needs at least one channel, not {channels}.")
    config = checked(config)
    if config.model.likelihood == "auto":
        config.model.likelihood = "gaussian"
    config = dataclasses.replace(config, model=resolve_model(config.model))
    method = METHODS[config.model.method]
    module = importlib.import_module(f"xfads.models.{method.module}")
    return getattr(module, method.class_name)(config, channels, inputs)
