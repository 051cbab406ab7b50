"""A project is a folder: its `params.yaml`, and where things are kept in it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xfads.config.yaml_file import read_yaml
from xfads.support.errors import InputError, suggest
from xfads.support.files import write_file

PROFILES = ("smoke", "quick", "tune", "long", "paper_cpu", "paper")
USUAL_PROFILE = "quick"  # which changes no dataset
TUNE, TUNED = "tune", ("quick", "long")  # the search, and the profiles that use what it found


@dataclass(frozen=True)
class Project:
    root: Path

    @property
    def data(self) -> Path:
        return self.root / "data"

    @property
    def results(self) -> Path:
        return self.root / "results"

    @property
    def params(self) -> Path:
        return self.root / "params.yaml"

    @property
    def home(self) -> Path:
        """Where its store is: the root, unless that is a copy which `dvc exp run` will delete."""
        here = self.root.absolute()
        copies = (folder for folder in here.parents if folder.parts[-3:] == (".dvc", "tmp", "exps"))
        return next((folder.parents[2] for folder in copies), here)

    def portable(self, path: Path) -> str:
        """For a record. A path inside the project is kept relative, so that it can move."""
        whole, root = path.absolute(), self.root.absolute()
        return (
            whole.relative_to(root) if whole.is_relative_to(root) else path.resolve()
        ).as_posix()

    def setting(self, key: str) -> Any:
        """From `params.yaml`, which may be a DVC project's own and hold anything else too."""
        params = read_yaml(self.params, capitals_count=True) if self.params.exists() else None
        return params.get(key) if isinstance(params, dict) else None

    def choice(self, key: str, choices: tuple[str, ...], default: str) -> str:
        """One of the words in `params.yaml`, if there is such a file."""
        value = default if self.setting(key) is None else str(self.setting(key))
        if value not in choices:
            raise InputError(
                f"{self.params}: '{key}' cannot be '{value}'. {suggest(value, choices)}"
            )
        return value

    @property
    def profile(self) -> str:
        return self.choice("profile", PROFILES, USUAL_PROFILE)

    @property
    def own_sweeps(self) -> list[str]:
        """The files that `params.yaml` adds to every launch that names no sweep."""
        listed = self.setting("sweeps") or []
        files = [listed] if isinstance(listed, str) else listed
        if not (isinstance(files, list) and all(isinstance(file, str) for file in files)):
            raise InputError(f"{self.params}: 'sweeps' must list files, as in [idea.yaml].")
        return [str(self.root / file) if Path(file).suffix else file for file in files]

    def set_profile(self, profile: str) -> bool:
        """Rewrite that one line of `params.yaml`. Returns whether it said something else."""
        if profile not in PROFILES:
            raise InputError(f"There is no profile '{profile}'. {suggest(profile, PROFILES)}")
        if changed := profile != self.profile:
            text = self.params.read_text(encoding="utf-8")
            write_file(self.params, re.sub(r"(?m)^profile:.*$", f"profile: {profile}", text))
        return changed


HERE = Project(Path())  # the working directory, which is the project of every command
