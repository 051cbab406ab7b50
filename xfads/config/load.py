"""Building a checked config from a file and `key=value` arguments."""

import functools
import math
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from xfads.config.schema import FIELDS, Config, flatten
from xfads.config.yaml_file import parse_yaml, read_yaml
from xfads.errors import InputError, suggest

SECTIONS = frozenset(key.partition(".")[0] for key in FIELDS)


def load_config(
    path: str | os.PathLike[str] | None = None, overrides: Iterable[str] = ()
) -> Config:
    """The defaults, then a YAML file, then overrides such as "model.latents=40"."""
    return make_config(read_settings(path, overrides))


def read_settings(path: str | os.PathLike[str] | None, overrides: Iterable[str]) -> dict[str, Any]:
    """Only the settings that are given, under dotted keys."""
    settings = dotted(read_yaml(Path(path)), str(path)) if path is not None else {}
    return settings | parse_overrides(overrides)


def make_config(settings: Mapping[str, Any], source: str = "config") -> Config:
    """The defaults with some dotted keys replaced."""
    config = Config()
    for key, value in settings.items():
        value = check_value(key, value, source)
        section, _, name = key.partition(".")
        setattr(getattr(config, section), name, value)
    return config


def checked(config: Config) -> Config:
    """A checked copy of a config, which its owner may have edited by hand."""
    return make_config(flatten(config))


def parse_overrides(overrides: Iterable[str]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for override in [overrides] if isinstance(overrides, str) else overrides:
        key, equals, text = override.partition("=")
        if not equals or not text.strip():
            raise InputError(f"'{override}' is not of the form key=value, such as train.epochs=50.")
        settings |= dotted({key: parse_yaml(text, override)}, override)
    return settings


def dotted(nested: Any, source: str) -> dict[str, Any]:
    """Checked settings under dotted keys, from a mapping that is nested, dotted or both."""
    if not isinstance(nested, Mapping | None):
        raise InputError(f"{source}: expected settings such as 'train: {{epochs: 50}}'.")
    settings: dict[str, Any] = {}
    for name, value in (nested or {}).items():
        name = str(name).strip().lower()
        if isinstance(value, Mapping) and name not in FIELDS:
            pairs = [(f"{name}.{str(inner).strip().lower()}", v) for inner, v in value.items()]
        else:
            pairs = [] if name in SECTIONS and value is None else [(name, value)]
        for key, leaf in pairs:
            if key in settings:
                raise InputError(f"{source}: '{key}' is set twice. Keep one.")
            settings[key] = check_value(key, leaf, source)
    return settings


def check_key(key: str, source: str) -> None:
    if key not in FIELDS:
        same_name = [known for known in FIELDS if known.partition(".")[2] == key.split(".")[-1]]
        hint = f"Did you mean '{same_name[0]}'?" if same_name else suggest(key, FIELDS)
        raise InputError(f"{source}: unknown key '{key}'. {hint}")


def check_value(key: str, value: Any, source: str) -> Any:
    """The value in its key's type, if it is one that the key may take."""
    check_key(key, source)
    if hasattr(value, "item"):
        value = value.item()
    if not isinstance(value, str | int | float | None):
        raise InputError(f"{source}: '{key}' takes a single value, not {value!r:.60}.")
    try:
        return _convert(key, value)
    except ValueError as error:
        raise InputError(f"{source}: '{key}' {error}") from None


@functools.cache
def _schema() -> Any:
    return OmegaConf.structured(Config)


@functools.lru_cache(maxsize=65536, typed=True)
def _convert(key: str, value: Any) -> Any:
    setting = FIELDS[key]
    if isinstance(value, str):
        value = value.strip().lower()
        # OmegaConf would expand these, and could copy a secret into the run's record.
        if "${" in value or value == "???":
            raise ValueError("holds an interpolation, which is not expanded. Write the value.")
    elif isinstance(value, float) and value.is_integer() and "int" in str(setting.type):
        value = int(value)
    try:
        OmegaConf.update(_schema(), key, value)
    except OmegaConfBaseException:
        kinds = {"int": "a whole number", "float": "a number, with a point for decimals"}
        kind = next((words for name, words in kinds.items() if name in str(setting.type)), "a word")
        raise ValueError(f"must be {kind}, not {value!r}.") from None
    value = OmegaConf.select(_schema(), key)

    if value not in (choices := setting.metadata.get("choices", [value])):
        raise ValueError(f"cannot be '{value}'. {suggest(value, choices)}")
    if key == "train.device" and not re.fullmatch(r"auto|cpu|(cuda|mps|xpu)(:\d+)?", value):
        raise ValueError(f"cannot be '{value}'. Use auto, cpu, cuda, cuda:N, mps or xpu.")
    if value is not None and "range" in setting.metadata:
        _check_range(value, *setting.metadata["range"])
    return value


def _check_range(value: float, low: float, high: float, strict: str) -> None:
    above = value > low if "low" in strict else value >= low
    below = value < high if "high" in strict or high == math.inf else value <= high
    if not (above and below):
        rule = f"{'above' if 'low' in strict else 'at least'} {low}"
        if high < math.inf:
            rule += f" and {'below' if 'high' in strict else 'at most'} {high}"
        raise ValueError(f"must be {rule}, not {value}.")
