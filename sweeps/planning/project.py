"""The project is the working directory: its `params.yaml`, and where things are kept in it."""

import re
from pathlib import Path
from typing import Any

from xfads.config.yaml_file import read_yaml
from xfads.support.errors import InputError, suggest
from xfads.support.files import write_file

PROFILES = ("smoke", "quick", "tune", "long", "paper_cpu", "paper")
TUNE, TUNED = "tune", ("quick", "long")  # the search, and the profiles that use what it found
DATA, RESULTS, PARAMS = Path("data"), Path("results"), Path("params.yaml")


def portable(path: Path) -> str:
    """For a record. A path inside the project is kept relative, so that the project can move."""
    inside = path.absolute().is_relative_to(Path.cwd())
    return (path.absolute().relative_to(Path.cwd()) if inside else path.resolve()).as_posix()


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


def set_profile(profile: str) -> None:
    """Rewrite that one line of `params.yaml`."""
    if profile not in PROFILES:
        raise InputError(f"There is no profile '{profile}'. {suggest(profile, PROFILES)}")
    if profile != current_profile():
        text = PARAMS.read_text(encoding="utf-8")
        write_file(PARAMS, re.sub(r"(?m)^profile:.*$", f"profile: {profile}", text))
        print(f"{PARAMS} now says 'profile: {profile}'.")
