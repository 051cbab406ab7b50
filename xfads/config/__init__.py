"""Settings: their schema, reading them from files and arguments, and deriving the rest."""

from xfads.config.load import dotted, load_config, make_config, parse_overrides
from xfads.config.resolve import resolve, resolve_model
from xfads.config.schema import Config, ModelConfig, TrainConfig, flatten

__all__ = [
    "Config",
    "ModelConfig",
    "TrainConfig",
    "dotted",
    "flatten",
    "load_config",
    "make_config",
    "parse_overrides",
    "resolve",
    "resolve_model",
]
