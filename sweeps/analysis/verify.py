"""Retraining a run from its record, and saying whether and why the result differs."""

import re
from typing import Any

import safetensors.torch
import torch

from sweeps.planning.datasets import Dataset
from sweeps.planning.project import HERE, Project
from sweeps.store import provenance
from sweeps.store.runs import FORMER, MODEL, SCORED_BY, SCORES, Store, StoredRun, store_exists
from xfads.cli.progress import training_progress
from xfads.config import make_config
from xfads.config.load import stored as stored_settings
from xfads.evaluation.scores import evaluate
from xfads.methods.resolve import resolve
from xfads.provenance.identity import SCORED, Identity
from xfads.storage.folder import WEIGHTS, model_files
from xfads.support.errors import InputError
from xfads.support.placement import find_device
from xfads.support.plugins import check_trusted
from xfads.training.loop import train

SHORTEST_PREFIX = 6


def find_run(store: Store, name: str) -> StoredRun:
    """By its id or its signature, or the start of either."""
    runs = store.runs() if len(name) >= SHORTEST_PREFIX else []
    names = {run.id: (run.id, run.tags["signature"], run.tags.get(FORMER, "")) for run in runs}
    found = [run for run in runs if any(one.startswith(name) for one in names[run.id])]
    finished = [run for run in found if run.status == "finished"]
    if not found:
        raise InputError(f"No run has the id or signature '{name}'. See results/NAME/runs.csv.")
    if not finished:
        raise InputError(f"Run '{name}' is {found[-1].status}, so there is no result to verify.")
    if len({run.tags["signature"] for run in finished}) > 1:
        raise InputError(f"'{name}' begins several runs' ids. Give more of it.")
    if finished[-1].tags["measure"] != "fit":
        raise InputError(f"Run '{name}' is a timing, which has no weights to verify.")
    return finished[-1]


def verify(name: str, trust_code: bool = False, project: Project = HERE) -> tuple[bool, str]:
    """Whether both the weights and the metrics come out exactly as recorded, and what differs."""
    if not store_exists(project):
        raise InputError(f"There is no MLflow store here, so no run '{name}'.")
    store = Store(project)
    run = find_run(store, name)
    record = store.record(run.id)
    written = make_config(stored_settings(record["config"], f"run {run.id}"))
    check_trusted(written.plugins(), trust_code, f"Run {run.id}")
    trials = Dataset.from_record(record["dataset"], project).load()
    config = resolve(written, trials)
    was_on_cpu = record["hardware"].get("device") == "cpu"
    device = find_device("cpu" if was_on_cpu else config.train.device)
    with training_progress(config) as show:
        model, state = train(trials, config, show, device=device)
    metrics = evaluate(model, trials)

    stored, weights = _weights(store.get(run.id, MODEL)), _weights(model_files(model))
    changed = [
        key
        for key in stored.keys() | weights.keys()
        if key not in stored or key not in weights or not torch.equal(stored[key], weights[key])
    ]
    scores = {k: v for k, v in record["metrics"].items() if k.startswith(SCORES)}
    hardware = provenance.hardware(device, config.train.threads, state.route)
    code = Identity.of(config, trials).code
    differences = {
        "metrics": _differences(scores, metrics),
        "code": [line.partition(":")[0] for line in _differences(record["source"], code)],
        "scoring": _differences({"by": record.get(SCORED_BY, "")}, {"by": SCORED}),
        "data": _differences({"hash": record["dataset_hash"]}, {"hash": trials.digest}),
        "packages": _differences(record["packages"], provenance.packages()),
        "hardware": _differences({key: record["hardware"].get(key) for key in hardware}, hardware),
    }
    text = [
        f"Run {run.id}, made at commit {record['git_commit']} (dirty: {record['git_dirty']})",
        f"weights: differ in {len(changed)} tensors" if changed else "weights: match",
    ]
    for subject, lines in differences.items():
        text += [f"{subject}: {'differ' if lines else 'match'}", *(f"  {x}" for x in lines)]
    return not changed and not differences["metrics"], "\n".join(text)


def _weights(files: dict[str, bytes]) -> dict[tuple[str, str], torch.Tensor]:
    names = (
        name for name in files if name == WEIGHTS or re.fullmatch(r"member-\d+.safetensors", name)
    )
    return {(n, k): v for n in names for k, v in safetensors.torch.load(files[n]).items()}


def _differences(recorded: dict[str, Any], now: dict[str, Any]) -> list[str]:
    return [
        f"{key}: was {recorded.get(key)}, is {now.get(key)}"
        for key in sorted(recorded.keys() | now.keys())
        if recorded.get(key) != now.get(key)
    ]
