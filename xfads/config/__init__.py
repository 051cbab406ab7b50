"""Settings: as written (`schema`), read from files and arguments (`load`), and `resolved`."""

from xfads.config.load import dotted, load_config, make_config, parse_overrides
from xfads.config.resolved import BuildConfig, ResolvedConfig, ResolvedModel
from xfads.config.schema import Config, flatten, nested

__all__ = [
    "BuildConfig",
    "Config",
    "ResolvedConfig",
    "ResolvedModel",
    "dotted",
    "flatten",
    "load_config",
    "make_config",
    "nested",
    "parse_overrides",
]
