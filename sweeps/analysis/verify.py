"""Retraining a run from its record, and saying whether and why the result differs."""

import json
import math
import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import safetensors.torch
import torch

from sweeps.planning.datasets import Dataset
from sweeps.planning.project import HERE, Project
from sweeps.store import provenance
from sweeps.store.artifacts import MODEL
from sweeps.store.lookup import find_fitted, open_store
from sweeps.store.runs import (
    CODE,
    RECORD,
    SCORED_BY,
    SCORES,
)
from xfads.cli.progress import training_progress
from xfads.config import make_config
from xfads.config.load import stored as stored_settings
from xfads.evaluation.scores import evaluate
from xfads.methods.resolve import resolve
from xfads.provenance.identity import SCORED, Identity
from xfads.provenance.warm_start import is_weights
from xfads.storage.folder import model_files, read_folder
from xfads.storage.warm_start import first_checkpoint
from xfads.support.errors import InputError
from xfads.support.migrations import check_version
from xfads.support.placement import find_device
from xfads.support.plugins import check_trusted, enter
from xfads.training.loop import train

SUMMING = 1e-12  # by how much the order in which a score's terms are added may change it


def verify(name: str, trust_code: bool = False, project: Project = HERE) -> tuple[bool, str]:
    """Whether both the weights and the metrics come out exactly as recorded, and what differs.

    `name` is that of a stored run, or a folder that `xfads-runs export` has written.
    """
    folder = Path(name)
    if not os.path.isdir(name):  # noqa: PTH112 (unlike Path's, this takes a word of any length)
        run = find_fitted(store := open_store(project), name)
        record = store.record(run.id) | {"run_id": run.id}
        return _verify(record, store.get(run.id, MODEL), trust_code, project, project.root)
    try:
        record = json.loads((folder / RECORD).read_bytes())
        check_version("run record", record["format_version"], folder)
    except (FileNotFoundError, ValueError, KeyError, TypeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{folder} has no sound {RECORD}. `xfads-runs export` writes one."
        ) from None
    home = Project(folder) if record.get("has_data") else project
    with tempfile.TemporaryDirectory() as code:
        if trust_code and (folder / CODE).is_dir():  # nothing is imported from a model's own folder
            shutil.copytree(folder / CODE, code, dirs_exist_ok=True)
            enter(Path(code).resolve(), first=True)
        return _verify(record, read_folder(folder), trust_code, home, folder)


def _verify(
    record: dict[str, Any],
    files: dict[str, bytes],
    trust_code: bool,
    project: Project,
    beside: Path,
) -> tuple[bool, str]:
    run_id = record["run_id"]
    written = make_config(stored_settings(record["config"], f"run {run_id}"))
    check_trusted(written.plugins(), trust_code, f"Run {run_id}")
    if written.train.init_from:
        written.train.init_from = str(beside / written.train.init_from)
    trials = Dataset.from_record(record["dataset"], project).load()
    config = resolve(written, trials)
    was_on_cpu = record["hardware"].get("device") == "cpu"
    device = find_device("cpu" if was_on_cpu else config.train.device)
    with training_progress(config) as show:
        model, state = train(trials, config, show, first_checkpoint(config, trials), device)
    metrics = {k: v for k, v in evaluate(model, trials).items() if math.isfinite(v)}

    stored, weights = _weights(files), _weights(model_files(model))
    changed = [
        key
        for key in stored.keys() | weights.keys()
        if key not in stored or key not in weights or not torch.equal(stored[key], weights[key])
    ]
    scores = {k: v for k, v in record["metrics"].items() if k.startswith(SCORES)}
    hardware = provenance.hardware(device, config.train.threads, state.route)
    code = Identity.of(config, trials).code
    differences = {
        "metrics": _differences(scores, metrics, SUMMING),
        "code": [line.partition(":")[0] for line in _differences(record["source"], code)],
        "scoring": _differences({"by": record.get(SCORED_BY, "")}, {"by": SCORED}),
        "data": _differences({"hash": record["dataset_hash"]}, {"hash": trials.digest}),
        "packages": _differences(record["packages"], provenance.packages()),
        "hardware": _differences({key: record["hardware"].get(key) for key in hardware}, hardware),
    }
    text = [
        f"Run {run_id}, made at commit {record['git_commit']} (dirty: {record['git_dirty']})",
        f"weights: differ in {len(changed)} tensors" if changed else "weights: match",
    ]
    for subject, lines in differences.items():
        text += [f"{subject}: {'differ' if lines else 'match'}", *(f"  {x}" for x in lines)]
    return not changed and not differences["metrics"], "\n".join(text)


def _weights(files: dict[str, bytes]) -> dict[tuple[str, str], torch.Tensor]:
    names = filter(is_weights, files)
    return {(n, k): v for n in names for k, v in safetensors.torch.load(files[n]).items()}


def _differences(recorded: dict[str, Any], now: dict[str, Any], tolerance: float = 0) -> list[str]:
    def is_same(was: Any, value: Any) -> bool:
        if isinstance(was, float) and isinstance(value, float):
            return math.isclose(was, value, rel_tol=tolerance, abs_tol=tolerance)
        return was == value

    return [
        f"{key}: was {recorded.get(key)}, is {now.get(key)}"
        for key in sorted(recorded.keys() | now.keys())
        if not is_same(recorded.get(key), now.get(key))
    ]
