"""Where the model that `train.init_from` names is, and a hash of its weights."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

from xfads.config import Config
from xfads.support.errors import InputError
from xfads.support.plugins import is_model_folder


def find_start(config: Config) -> Path | None:
    """Beside the config's file, or else in the working directory. None if there is no such."""
    path = Path(config.train.init_from).expanduser()
    places = (path if root is None else root / path for root in (config.model.folder, None))
    return next((place for place in places if is_model_folder(place)), None)


def start_folder(config: Config) -> Path:
    if (folder := find_start(config)) is None:
        raise InputError(
            f"'train.init_from' is '{config.train.init_from}', which is no model folder. Name one "
            "that `xfads fit` or an export has written. In a sweep it may be a run's id too."
        )
    return folder


def is_weights(name: str) -> bool:
    return bool(re.fullmatch(r"(model|member-\d+)\.safetensors", name))


def weights_digest(files: Mapping[str, bytes]) -> str:
    """Of a model folder's files, by their names."""
    content = b"".join(files[name] for name in sorted(files) if is_weights(name))
    return hashlib.sha256(content).hexdigest()[:16]


def start_digest(config: Config) -> str:
    paths = (path for path in start_folder(config).iterdir() if is_weights(path.name))
    return weights_digest({path.name: path.read_bytes() for path in paths})
