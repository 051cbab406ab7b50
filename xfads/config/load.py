"""Building a checked config from a file and `key=value` arguments."""

import dataclasses
import functools
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from xfads.config.schema import OPTIONS, SECTIONS, Config, all_settings, flatten
from xfads.config.yaml_file import parse_yaml, read_yaml
from xfads.support.errors import InputError, suggest
from xfads.support.migrations import todays_config
from xfads.support.plugins import check_trusted, is_model_folder, is_plugin


def load_config(
    path: str | os.PathLike[str] | None = None,
    overrides: Iterable[str] = (),
    trust_code: bool = False,
) -> Config:
    """Make a checked set of settings, from the defaults, then a file, and then overrides.

    Parameters
    ----------
    path : str or Path, optional
        A YAML file of settings, such as the `config.yaml` of a stored model.
    overrides : list of str
        Single settings, such as "model.latents=40".
    trust_code : bool
        Whether a stored model's config may name plug-ins, which a fit then imports.

    Returns
    -------
    Config
        It has the sections `model`, `train`, `data` and `evaluation`.

    Examples
    --------
    >>> import xfads
    >>> xfads.load_config(overrides=["model.latents=8"]).model.latents
    8
    """
    return read_config({}, path, overrides, trust_code)


def read_config(
    defaults: Mapping[str, Any],
    path: str | os.PathLike[str] | None,
    overrides: Iterable[str],
    trust_code: bool,
) -> Config:
    """`load_config`, with some other defaults."""
    folder = None if path is None else Path(path).absolute().parent
    written = {} if path is None else stored(read_yaml(Path(path)), str(path))
    changes = parse_overrides(overrides)
    config = make_config({**defaults, **written, **changes}, folder=folder)
    if folder and is_model_folder(folder):
        named = [name for name in config.plugins() if name not in changes.values()]
        check_trusted(named, trust_code, path)
    return config


def stored(nested: Any, source: str) -> dict[str, Any]:
    """`dotted`, for a config that any release may have stored."""
    if not isinstance(nested, Mapping):
        return dotted(nested, source)
    written = _unchecked({k: v for k, v in nested.items() if k != "format_version"}, source)
    settings = todays_config(written, nested.get("format_version"), source)
    return {key: check_value(key, value, source) for key, value in settings.items()}


def make_config(
    settings: Mapping[str, Any], source: str = "config", folder: Path | None = None
) -> Config:
    """The defaults with some dotted keys replaced."""
    config = Config()
    config.model.folder = folder
    for key, value in settings.items():
        value = check_value(key, value, source)
        group, _, name = key.rpartition(".")
        if group in OPTIONS:
            config.options(OPTIONS[group])[name] = value
        else:
            setattr(getattr(config, group), name, value)
    return config


def checked(config: Config) -> Config:
    """A checked copy of a config, which its owner may have edited by hand."""
    return make_config(flatten(config), folder=config.model.folder)


def with_keywords(config: Config | None, keywords: Mapping[str, Any]) -> Config:
    """A copy with some settings changed, each of which goes by its last name."""
    if not isinstance(config, Config | None):
        raise InputError(
            f"config must come from xfads.load_config, and not be a {type(config).__name__}. "
            "Settings can also be keywords, as in latents=8."
        )
    config, changes = config or Config(), {full_key(k): value for k, value in keywords.items()}
    return make_config(flatten(config) | dotted(changes, "A keyword"), folder=config.model.folder)


def full_key(name: str) -> str:
    keys = {key.partition(".")[2]: key for key in (*all_settings(), *OPTIONS)}
    if "." not in name and name not in keys:
        raise InputError(f"There is no setting '{name}'. {suggest(name, keys)}")
    return keys.get(name, name)


def parse_overrides(overrides: Iterable[str]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for override in [overrides] if isinstance(overrides, str) else overrides:
        key, equals, text = override.partition("=")
        if not equals or not text.strip():
            raise InputError(f"'{override}' is not of the form key=value, such as train.epochs=50.")
        settings |= dotted({key: parse_value(key, text, override)}, override)
    return settings


def parse_value(key: str, text: str, source: str) -> Any:
    """As YAML, but a name stays as it was typed, even if it looks like a number."""
    value = parse_yaml(text, source)
    setting = all_settings().get(key.strip().lower()) if isinstance(value, int | float) else None
    return text if setting and "text" in setting.metadata else value


def dotted(nested: Any, source: str) -> dict[str, Any]:
    """Checked settings under dotted keys, from a mapping that is nested, dotted or both."""
    return {key: check_value(key, leaf, source) for key, leaf in _unchecked(nested, source).items()}


def _unchecked(nested: Any, source: str) -> dict[str, Any]:
    if not isinstance(nested, Mapping | None):
        raise InputError(f"{source}: expected settings such as 'train: {{epochs: 50}}'.")
    settings: dict[str, Any] = {}
    for key, leaf in leaves(nested or {}):
        if key in settings:
            raise InputError(f"{source}: '{key}' is set twice. Keep one.")
        settings[key] = leaf
    return settings


def leaves(nested: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Unchecked values under dotted keys in lower case."""
    for name, value in nested.items():
        key = prefix + str(name).strip().lower()
        if isinstance(value, Mapping) and (key in OPTIONS or not (prefix or key in all_settings())):
            yield from leaves(value, f"{key}.")
        elif value is not None or key not in (*SECTIONS, *OPTIONS):
            yield key, value


def is_option(key: str) -> bool:
    group, _, name = key.rpartition(".")
    return group in OPTIONS and name.isidentifier()


def check_key(key: str, source: str) -> None:
    if key in OPTIONS:
        raise InputError(f"{source}: '{key}' holds named values, such as {key}.width=32.")
    if key not in all_settings() and not is_option(key):
        same_name = [
            known for known in all_settings() if known.partition(".")[2] == key.split(".")[-1]
        ]
        known = [
            *all_settings(),
            *(f"{group}.{key.split('.')[-1]}" for group in OPTIONS if "opt" in key),
        ]
        hint = f"Did you mean '{same_name[0]}'?" if same_name else suggest(key, known)
        raise InputError(f"{source}: unknown key '{key}'. {hint}")


def check_value(key: str, value: Any, source: str) -> Any:
    """The value in its key's type, if it is one that the key may take."""
    check_key(key, source)
    if hasattr(value, "item") and not getattr(value, "ndim", 0):
        value = value.item()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if not isinstance(value, str | int | float | None):
        raise InputError(f"{source}: '{key}' takes a single value, not {value!r:.60}.")
    try:
        return _convert(key, value)
    except ValueError as error:
        raise InputError(f"{source}: '{key}' {error}") from None


@functools.cache
def _holder(key: str) -> Any:
    kind = all_settings()[key].type
    return OmegaConf.structured(dataclasses.make_dataclass("Setting", [("value", kind)]))


@functools.lru_cache(maxsize=65536, typed=True)
def _convert(key: str, value: Any) -> Any:
    # OmegaConf would expand these, and could copy a secret into the run's record.
    if isinstance(value, str) and ("${" in value or value.strip() == "???"):
        raise ValueError("holds an interpolation, which is not expanded. Write the value.")
    if is_option(key):
        return value
    setting = all_settings()[key]
    if value is None and setting.default is None:
        return None
    if "text" in setting.metadata:
        text, form = "" if value is None else str(value).strip(), setting.metadata["text"]
        if text and form and not is_plugin(text):
            raise ValueError(f"must have the form {form}, not {value!r}.")
        return text
    if isinstance(value, str):
        if setting.metadata.get("plugin") and is_plugin(value.strip()):
            return value.strip()
        value = value.strip().lower()
    elif isinstance(value, float) and value.is_integer() and "int" in str(setting.type):
        value = int(value)
    try:
        value = OmegaConf.merge(_holder(key), {"value": value}).value
    except OmegaConfBaseException:
        kinds = {
            "bool": "true or false",
            "int": "a whole number",
            "float": "a number, with a point for decimals",
        }
        kind = next((words for name, words in kinds.items() if name in str(setting.type)), "a word")
        raise ValueError(f"must be {kind}, not {value!r}.") from None

    if value not in (choices := setting.metadata.get("choices", [value])):
        own = " A class of your own is named as module:Class." * ("plugin" in setting.metadata)
        raise ValueError(f"cannot be '{value}'. {suggest(value, choices)}{own}")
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
