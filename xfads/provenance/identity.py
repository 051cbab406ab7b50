"""A run's identity: the settings that it reads, its data, and the versions of its code."""

import functools
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xfads.config import Config, flatten
from xfads.config.schema import PLACEMENT_KEYS
from xfads.data.sessions import Data, each
from xfads.evaluation.scores import SCORING
from xfads.methods.recipes import method_of
from xfads.methods.resolve import read_keys
from xfads.provenance.hashing import digest, plugin_hash
from xfads.provenance.plugin_files import Files, plugin_files
from xfads.provenance.warm_start import start_digest

LIBRARY = Path(__file__).parents[1]
COMPUTING = ("scan", "inference", "parts", "methods", "training", "evaluation")  # its folders
OWN = "plugins/"  # before the name of a user's file
# Scores are no part of a signature, since stored weights can be scored again.
SCORED = f"scoring-{SCORING}"


@functools.cache
def local_edit() -> str:
    """A hash of what is not committed in a checkout, so that an edit never reuses a run."""

    def git(*arguments: str) -> bytes:
        command = ["git", "--no-optional-locks", "-C", str(LIBRARY), *arguments, "--", *COMPUTING]
        return subprocess.run(command, capture_output=True, check=True).stdout

    try:
        git("ls-files", "--error-unmatch")  # an installed copy may lie inside a user's repository
        new = git("ls-files", "--others", "--exclude-standard", "-z").decode().split("\0")[:-1]
        edits = git("diff", "--no-ext-diff", "HEAD") + b"".join(
            (LIBRARY / n).read_bytes() for n in new
        )
    except (OSError, subprocess.CalledProcessError):
        return ""
    return digest(edits.hex()) if edits else ""


def versions(method: type) -> dict[str, str]:
    """Of each built-in class among it and its parents that has one."""
    ours = (c for c in method.__mro__ if c.__module__.startswith("xfads.") and "version" in vars(c))
    return {f"version of {c.__name__}": str(vars(c)["version"]) for c in ours}


@functools.cache  # so that an edit cannot split a launch
def plugin_hashes(files: Files) -> dict[str, str]:
    return {OWN + name: plugin_hash(path) for name, path in files}


def code_of(method: type, files: Files) -> dict[str, str]:
    edit = {"edit": local_edit()} if local_edit() else {}
    return versions(method) | plugin_hashes(files) | edit


def settings_read(config: Config, has_behavior: bool) -> dict[str, Any]:
    model, flat = read_keys(config.model), flatten(config)
    idle = {*PLACEMENT_KEYS}
    if config.train.schedule != "exponential":
        idle.add("train.lr_decay")
    if config.data.align == "auto":  # as for a single recording
        idle.add("data.align")
    idle |= {key for key in ("train.init_from", "evaluation.metrics") if not flat[key]}

    def is_read(key: str) -> bool:
        section, name, *option = key.split(".")
        if section == "model":
            return bool(option) or name in model
        return key not in idle and (has_behavior or not key.startswith("evaluation.decode"))

    return {key: value for key, value in flat.items() if is_read(key)}


def task_of(config: Config, has_behavior: bool, data: str, measure: str) -> str:
    """A hash of all but the code."""
    settings = settings_read(config, has_behavior)
    if config.train.init_from:
        settings["train.init_from"] = start_digest(config)
    return digest([settings, data, measure])


def labels_digest(data: Data) -> str:
    """Of what a model keeps of its trials that changes no weight, and so is in no signature."""
    names = [(one.known_ids, one.input_names, one.behavior_names) for one in each(data)]
    others = [(one.notes.get("unit"), np.array(one.condition).tolist()) for one in each(data)]
    return digest(repr([names, others]))


def signature_of(task: str, code: dict[str, str]) -> str:
    return digest([task, digest(code)])


class Identity(NamedTuple):
    task: str
    code: dict[str, str]  # the versions, the plug-ins' hashes, and that of any local edit
    files: Files  # of the plug-ins
    params: dict[str, Any]  # the settings that it reads, and those that are ways to write them

    @classmethod
    def of(
        cls, config: Config, trials: Data | None, measure: str = "fit", data: str = ""
    ) -> "Identity":
        """`data` takes the place of the trials' own digest."""
        has_behavior = trials is None or any(one.behavior is not None for one in each(trials))
        task = task_of(config, has_behavior, data or (trials.digest if trials else ""), measure)
        files, params = plugin_files(config), settings_read(config, has_behavior)
        params["model.recipe"] = config.model.recipe
        if "model.dynamics_hidden" in params:
            params["model.hidden"] = config.model.hidden
        return cls(task, code_of(method_of(config.model), files), files, params)

    @property
    def signature(self) -> str:
        return signature_of(self.task, self.code)
