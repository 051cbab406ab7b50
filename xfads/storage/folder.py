"""The model folder: weights, the resolved config and what the model was fitted to."""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from xfads.config import load_config, nested
from xfads.storage.extras import EXTRAS, extra_files, load_extras
from xfads.support.errors import InputError
from xfads.support.files import check_writable, partial_name, write_file
from xfads.support.migrations import VERSIONS, check_version, todays_weights
from xfads.support.plugins import check_trusted

if TYPE_CHECKING:
    from xfads.methods.base import Model

WEIGHTS, CONFIG, DESCRIPTION = "model.safetensors", "config.yaml", "model.json"
METRICS, CURVES, OVERVIEW = "metrics.json", "curves.csv", "overview.png"
MLMODEL = "MLmodel"  # by which MLflow loads the folder of a run
CONTENTS = frozenset({WEIGHTS, CONFIG, DESCRIPTION, METRICS, CURVES, OVERVIEW, MLMODEL, *EXTRAS})
MEMBER = re.compile(rf"member-\d+\.(safetensors|yaml|{'|'.join(EXTRAS)})")
INCOMING = ".incoming"
DAMAGE = (LookupError, TypeError, ValueError, RuntimeError, FileNotFoundError)


def _member_files(place: int) -> tuple[str, str]:
    """The names of the weights and the config of an ensemble's member, or of a single model."""
    stem = f"member-{place + 1}"
    return (f"{stem}.safetensors", f"{stem}.yaml") if place else (WEIGHTS, CONFIG)


def model_files(model: "Model", route: str | None = None) -> dict[str, bytes]:
    """The files that `load_model` needs, by name."""
    import safetensors.torch

    members, version = model.single_models(), {"format_version": VERSIONS["model folder"]}
    description = version | _described(members[0]) | {"members": len(members)}
    if route:
        description["route"] = route
    if model.session_names:
        pairs = zip(model.session_names, members, strict=True)
        sessions = [{"name": n, "context": m.config.data.context} | _described(m) for n, m in pairs]
        description["sessions"] = sessions
    description["extras"] = sorted(files := extra_files(model))
    files[DESCRIPTION] = json.dumps(description, indent=2).encode()
    for place, member in enumerate(members):
        weights, config = _member_files(place)
        # Copies, since safetensors refuses weights that a module has tied together.
        tensors = {k: v.cpu().clone().contiguous() for k, v in member.state_dict().items()}
        files[weights] = safetensors.torch.save(tensors)
        settings = model.config if model.session_names else member.config
        files[config] = yaml.safe_dump(version | nested(settings), sort_keys=False).encode()
    return files


def _described(model: "Model") -> dict[str, object]:
    always = {key: getattr(model, key) for key in ("channels", "inputs", "channel_ids", "bin_size")}
    return always | {key: value for key in ("input_ids", "unit") if (value := getattr(model, key))}


def save_model(model: "Model", directory: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Write a folder that `load_model` and `xfads infer` accept."""
    if not hasattr(model, "single_models"):
        raise InputError(
            f"save_model takes a model and then a folder, not a {type(model).__name__}."
        )
    write_folder(Path(directory), model_files(model), overwrite)


def check_free(directory: Path, overwrite: bool) -> None:
    """Refuse a place that is taken. Even `overwrite` replaces nothing but a model's own files."""
    if directory.exists() and not directory.is_dir():
        raise InputError(f"{directory} exists and is not a folder. Choose another.")
    check_writable(directory / DESCRIPTION)
    if not overwrite and directory.is_dir() and any(map(_is_result, directory.iterdir())):
        raise InputError(f"{directory} already exists. Choose another folder, or pass --overwrite.")
    if directory.resolve() == Path.cwd():
        raise InputError(f"{directory} is the working directory. Name a new folder inside it.")


def _is_result(path: Path) -> bool:
    """And not what an interrupted fit or a new volume has."""
    return not path.name.endswith((".checkpoint", "lost+found")) and ".partial-" not in path.name


def write_folder(directory: Path, files: Mapping[str, bytes], overwrite: bool = False) -> None:
    """At any moment the folder holds a whole model: the old one, or the new.

    A folder that exists may be a mount point, which no rename can enter or replace. So the new
    model is made whole inside it, as `INCOMING`, which is loaded until its files are in place.
    """
    check_free(directory, overwrite)
    directory = directory.resolve()
    _install_incoming(directory)
    target = directory / INCOMING if directory.exists() else directory
    staging = partial_name(target)
    try:
        for name, content in files.items():
            write_file(staging / name, content)
        staging.rename(target)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    _install_incoming(directory)


def _install_incoming(directory: Path) -> None:
    if not (incoming := directory / INCOMING).is_dir():
        return
    for path in directory.iterdir():
        if path.name in CONTENTS or MEMBER.fullmatch(path.name):
            path.unlink()
    for path in incoming.iterdir():
        write_file(directory / path.name, path.read_bytes())
    shutil.rmtree(incoming.rename(partial_name(incoming)))


def load_model(
    directory: str | os.PathLike[str], device: str = "cpu", trust_code: bool = False
) -> "Model":
    """The model in a folder written by `xfads fit`, `save_model` or a sweep's export.

    If it was made with a plug-in, that is imported only with `trust_code`.
    """
    import safetensors.torch

    from xfads.methods.build import build_model
    from xfads.methods.ensemble import Ensemble
    from xfads.methods.sessions import SessionsModel, for_session
    from xfads.support.placement import find_device
    from xfads.support.randomness import CPU, START, seeded

    directory = Path(directory)
    if (directory / INCOMING).is_dir():
        directory /= INCOMING
    for name in (DESCRIPTION, CONFIG, WEIGHTS):
        if not (directory / name).is_file():
            raise InputError(f"{directory} is not a model folder: it has no {name}.")
    try:
        description = json.loads((directory / DESCRIPTION).read_bytes())
        check_version("model folder", description["format_version"], directory)
        for name in description.get("extras", ()):
            if not (directory / name).is_file():
                raise FileNotFoundError(f"{name} is missing")
        members, sessions = [], description.get("sessions")
        for place in range(description.get("members", 1)):
            names, own = _member_files(place), sessions[place] if sessions else description
            config = load_config(directory / names[1], trust_code=True)  # which imports nothing
            check_trusted(config.model.plugins(), trust_code, directory / names[1])
            weights = safetensors.torch.load((directory / names[0]).read_bytes())
            with seeded(CPU, START):
                model = build_model(config, own["channels"], own["inputs"])
            model.to(weights["standardiser.offset"].dtype).load_state_dict(
                todays_weights(weights, model.state_dict())
            )
            model.channel_ids, model.bin_size = own["channel_ids"], own["bin_size"]
            model.input_ids, model.unit = own.get("input_ids"), own.get("unit", "")
            shared = model.config
            model.config = for_session(shared, own["context"]) if sessions else shared
            load_extras(model, directory, place)
            members.append(model)
        if sessions:
            model = SessionsModel(
                shared, {s["name"]: m for s, m in zip(sessions, members, strict=True)}
            )
        else:
            model = Ensemble(members) if len(members) > 1 else members[0]
    except InputError:
        raise
    except (*DAMAGE, safetensors.SafetensorError) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(
            f"{directory}: {WEIGHTS}, {CONFIG} and {DESCRIPTION} are damaged or do not belong "
            f"together, or a plug-in has changed ({cause}). Restore them, or fit again."
        ) from None
    return model.to(find_device(device)).eval()


def model_from(files: Mapping[str, bytes], trust_code: bool = False) -> "Model":
    """`load_model`, for the files of a folder that is kept in a store."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        try:
            return load_model(folder, trust_code=trust_code)
        except InputError as error:
            raise InputError(str(error).replace(folder, "model")) from None
