"""The project is the working directory: its `params.yaml`, and where things are kept in it."""

from pathlib import Path
from typing import Any

from xfads.config.yaml_file import read_yaml
from xfads.errors import InputError, suggest

PROFILES = ("smoke", "quick", "long", "paper")
DATA, RESULTS, PARAMS = Path("data"), Path("results"), Path("params.yaml")


def choice(key: str, choices: tuple[str, ...], default: str) -> str:
    """One of the words in `params.yaml`, if there is such a file."""
    params: Any = read_yaml(PARAMS) if PARAMS.exists() else {}
    if not isinstance(params, dict | None):
        raise InputError(f"{PARAMS}: expected lines such as 'profile: quick'.")
    value = str((params or {}).get(key, default))
    if value not in choices:
        raise InputError(f"{PARAMS}: '{key}' cannot be '{value}'. {suggest(value, choices)}")
    return value


def current_profile() -> str:
    return choice("profile", PROFILES, "quick")
