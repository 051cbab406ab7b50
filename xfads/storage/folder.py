"""The model folder: weights, the resolved config and what the model was fitted to."""

import contextlib
import json
import os
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from xfads.config import make_config, nested
from xfads.config.load import stored
from xfads.config.yaml_file import parse_yaml
from xfads.storage.extras import EXTRAS, TEMPLATES, extra_files, load_extras
from xfads.support.errors import InputError
from xfads.support.files import check_writable, partial_name, write_file
from xfads.support.migrations import VERSIONS, check_version, tether_widening, todays_weights
from xfads.support.plugins import check_trusted
from xfads.support.text import as_text

if TYPE_CHECKING:
    from xfads.methods.base import Model

WEIGHTS, CONFIG, DESCRIPTION = "model.safetensors", "config.yaml", "model.json"
METRICS, CURVES, OVERVIEW = "metrics.json", "curves.csv", "overview.png"
MLMODEL = "MLmodel"  # by which MLflow loads the folder of a run
CONTENTS = frozenset({WEIGHTS, CONFIG, DESCRIPTION, METRICS, CURVES, OVERVIEW, MLMODEL, *EXTRAS})
MEMBER = re.compile(rf"member-\d+\.(safetensors|yaml|{'|'.join(EXTRAS)})")
INCOMING = ".incoming"
MOST_READS = 1000  # of a folder that is replaced each time
DAMAGE = (LookupError, TypeError, ValueError, RuntimeError, FileNotFoundError)


def member_files(place: int) -> tuple[str, str]:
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
        weights, config = member_files(place)
        # Copies, since safetensors refuses weights that a module has tied together.
        tensors = {k: v.cpu().clone().contiguous() for k, v in member.state_dict().items()}
        files[weights] = safetensors.torch.save(tensors)
        settings = model.config if model.session_names else member.config
        files[config] = yaml.safe_dump(version | nested(settings), sort_keys=False).encode()
    return files


def labelled_files(model: "Model", files: Mapping[str, bytes]) -> dict[str, bytes]:
    """Those of a stored model's `files` that hold its names and extras, as they are now."""
    made = model_files(model, json.loads(files[DESCRIPTION]).get("route"))
    return extra_files(model) | {DESCRIPTION: made[DESCRIPTION]}


def _described(model: "Model") -> dict[str, object]:
    always = {key: getattr(model, key) for key in ("channels", "inputs", "channel_ids", "bin_size")}
    others = {key: getattr(model, key) for key in ("input_ids", "behavior_ids", "unit")}
    return always | {key: value for key, value in others.items() if value}


def save_model(model: "Model", directory: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Write a model to a folder, which `load_model` and `xfads infer` read.

    The folder holds no pickle, no code and none of the data.

    Parameters
    ----------
    model : Model
        A single model, an ensemble, or a model of several sessions.
    directory : str or Path
        The folder, which is made if need be.
    overwrite : bool
        Whether to replace a model that is there. It is kept until the new one is whole.
    """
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


def _is_models(path: Path) -> bool:
    return path.name in CONTENTS or bool(MEMBER.fullmatch(path.name))


def _install_incoming(directory: Path) -> None:
    if not (incoming := directory / INCOMING).is_dir():
        return
    for path in directory.iterdir():
        if _is_models(path):
            path.unlink()
    for path in filter(Path.is_file, incoming.rglob("*")):
        write_file(directory / path.relative_to(incoming), path.read_bytes())
    shutil.rmtree(incoming.rename(partial_name(incoming)))


def load_model(
    directory: str | os.PathLike[str], device: str = "cpu", trust_code: bool = False
) -> "Model":
    """Read the model in a folder that `xfads fit`, `save_model` or an export has written.

    Parameters
    ----------
    directory : str or Path
        The folder. It may be of any earlier release.
    device : str
        Where the model computes, such as "cpu" or "cuda". Its results are on the CPU either way.
    trust_code : bool
        Whether to import the plug-ins that it names. Importing a module runs it, so without this
        such a model is refused.

    Returns
    -------
    Model

    Examples
    --------
    >>> import xfads
    >>> config = xfads.load_config(overrides=["model.latents=3"])
    >>> xfads.save_model(xfads.build_model(config, channels=12), "my_model")
    >>> xfads.load_model("my_model").latents
    3
    """
    from xfads.support.placement import find_device

    directory = Path(directory)
    return model_from(read_folder(directory), trust_code, directory).to(find_device(device))


def read_folder(directory: Path) -> dict[str, bytes]:
    """The files of one whole model, even while another process is replacing it."""
    for _ in range(MOST_READS):
        before = _stamp(directory)
        source = directory / INCOMING if before[0] else directory
        try:
            paths = [path for path in source.iterdir() if _is_models(path)]
            files = {path.name: path.read_bytes() for path in paths if path.name != OVERVIEW}
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            files = {}
        if _stamp(directory) == before:
            return files
    raise InputError(f"{directory} changes all the time. Load it once it has been written.")


def _stamp(directory: Path) -> list[tuple[int, int] | None]:
    """A write first makes `INCOMING`, and has replaced the description by the time it ends."""

    def identity(path: Path) -> tuple[int, int] | None:
        with contextlib.suppress(FileNotFoundError, NotADirectoryError):
            found = path.stat()
            return found.st_ino, found.st_mtime_ns
        return None

    return [identity(directory / INCOMING), identity(directory / DESCRIPTION)]


def model_from(
    files: Mapping[str, bytes],
    trust_code: bool = False,
    directory: Path = Path("model"),
    plugins_in: Path | None = None,
) -> "Model":
    """`load_model`, for the files of a folder that have been read, or are kept in a store.

    `plugins_in` is a further folder to look in for its plug-ins, such as that of its sweep's file.
    """
    from safetensors import SafetensorError

    from xfads.methods.ensemble import Ensemble
    from xfads.methods.sessions import SessionsModel, for_session

    for name in (DESCRIPTION, CONFIG, WEIGHTS):
        if name not in files:
            raise InputError(f"{directory} is not a model folder: it has no {name}.")
    try:
        description = json.loads(files[DESCRIPTION])
        check_version("model folder", description["format_version"], directory)
        for name in description.get("extras", ()):
            if name not in files and not name.endswith(TEMPLATES):
                raise FileNotFoundError(f"{name} is missing")
        places = range(description.get("members", 1))
        beside = plugins_in or (directory.absolute() if directory.is_dir() else None)
        members = [_member(files, description, n, trust_code, directory, beside) for n in places]
        if not (sessions := description.get("sessions")):
            return (Ensemble(members) if len(members) > 1 else members[0]).eval()
        shared, named = members[0].config, {}
        for session, member in zip(sessions, members, strict=True):
            member.config, named[session["name"]] = for_session(shared, session["context"]), member
        return SessionsModel(shared, named).eval()
    except InputError:
        raise
    except (*DAMAGE, SafetensorError) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(
            f"{directory}: {WEIGHTS}, {CONFIG} and {DESCRIPTION} are damaged or do not belong "
            f"together, or a plug-in has changed ({cause}). Restore them, or fit again."
        ) from None


def _member(
    files: Mapping[str, bytes],
    description: Any,
    place: int,
    trust_code: bool,
    directory: Path,
    beside: Path | None,
) -> "Model":
    import safetensors.torch

    from xfads.methods.build import build_model
    from xfads.support.randomness import CPU, START, seeded

    weights_name, config_name = member_files(place)
    own = description["sessions"][place] if description.get("sessions") else description
    source = directory / config_name
    settings = stored(parse_yaml(as_text(files[config_name], source), str(source)), str(source))
    config = make_config(settings, folder=beside)
    check_trusted(config.model.plugins(), trust_code, source)
    if not trust_code:  # the model needs no metric of a user's, so it opens without that
        config.evaluation.metrics = ""
    weights = safetensors.torch.load(files[weights_name])
    with seeded(CPU, START):
        model = build_model(config, own["channels"], own["inputs"])
    model.to(weights["standardiser.offset"].dtype)
    model.load_state_dict(todays_weights(weights, model.state_dict()))
    model.channel_ids, model.bin_size = own["channel_ids"], own["bin_size"]
    model.input_ids, model.behavior_ids = own.get("input_ids"), own.get("behavior_ids")
    model.unit = own.get("unit", "")
    load_extras(model, files, place)
    if model.tether:
        version, step_size = int(description["format_version"]), model.prior.step_size
        model.tether = model.tether.widened(tether_widening(version, model.tether.leak / step_size))
    return model
