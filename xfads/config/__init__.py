"""Settings: as written (`schema`), read from files and arguments (`load`), and `resolved`."""

from xfads.config.load import dotted, load_config, make_config, parse_overrides
from xfads.config.resolved import ResolvedConfig
from xfads.config.schema import Config, ModelConfig, flatten, nested

__all__ = [
    "Config",
    "ModelConfig",
    "ResolvedConfig",
    "dotted",
    "flatten",
    "load_config",
    "make_config",
    "nested",
    "parse_overrides",
]
