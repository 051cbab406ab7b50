"""One run as a folder that a colleague can load, and train again, with nothing else."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from sweeps.analysis.manifest import launched, read_manifest
from sweeps.planning.datasets import Dataset
from sweeps.planning.project import Project
from sweeps.store.artifacts import MODEL
from sweeps.store.runs import CODE, LOG, RECORD, Store, StoredRun
from xfads.data.sessions import are_named
from xfads.io.save import save_trials
from xfads.provenance.hashing import plugin_hash
from xfads.provenance.identity import OWN
from xfads.storage.extras import TEMPLATES
from xfads.storage.folder import check_free, read_folder, write_folder
from xfads.support.errors import InputError, note

START = "start"  # the folder of the model that it began from
README = """# Run {run_id}

This folder is a model: `xfads infer` and `xfads.load_model` take it. `record.json` has its
settings, its scores and what it was made with.

To train it again and compare: `xfads-sweep --verify FOLDER{trust}`
"""
WITH_CODE = """
The model needs the Python files in `code/`. Read them, copy them to your working directory, and
pass `--trust-code`, or in Python `trust_code=True`. `--verify` finds them where they are.
"""


def hand_over(store: Store, run: StoredRun, directory: Path, with_data: bool) -> None:
    if directory.is_dir() and any(directory.iterdir()):
        raise InputError(f"{directory} is not empty. Choose a new folder.")
    check_free(directory, overwrite=False)
    record = store.record(run.id)
    files = {name: kept for name, kept in store.get(run.id, MODEL).items() if name != TEMPLATES}
    files |= store.get_any(run.id, LOG)
    code = store.get_any(run.id, CODE) or _code_on_disk(run, record, store.project)
    files |= {f"{CODE}/{name}": content for name, content in code.items()}
    if start := record["config"]["train"].get("init_from"):
        if not (began := read_folder(store.project.root / start)):
            note(f"The model that it began from, {start}, is gone, so it cannot be trained again.")
        files |= {f"{START}/{name}": content for name, content in began.items()}
        record["config"]["train"]["init_from"] = START
    if with_data:
        files |= _data_files(record, store.project)
    readme = README.format(run_id=run.id, trust=" --trust-code" if code else "")
    files["README.md"] = (readme + WITH_CODE if code else readme).encode()
    files[RECORD] = json.dumps(
        record | {"run_id": run.id, "has_data": with_data}, indent=2
    ).encode()
    write_folder(directory, files)


def _code_on_disk(run: StoredRun, record: dict[str, Any], project: Project) -> dict[str, bytes]:
    """For a run that was stored without its plug-ins, those files that have not changed since."""
    wanted = {k.removeprefix(OWN): v for k, v in record["source"].items() if k.startswith(OWN)}
    entries = (e for name in launched(project) for e in read_manifest(name, project)["runs"])
    code = {}
    for entry in entries if wanted else ():
        for name, place in entry.get("plugins", {}).items():
            path = project.root / place
            if path.is_file() and wanted.get(name) == plugin_hash(path):
                code[name] = path.read_bytes()
    if lacking := sorted(wanted.keys() - code.keys()):
        note(f"{lacking[0]} is no longer here as run {run.id} had it, so the folder lacks it.")
    return code


def _data_files(record: dict[str, Any], project: Project) -> dict[str, bytes]:
    """As dataset files, whatever they were read from. The record is made to name those."""
    dataset = Dataset.from_record(record["dataset"], project)
    whole = replace(dataset, fold=()).load()
    with tempfile.TemporaryDirectory() as scratch:
        paths = [Path(scratch, "data", f"{name or 'trials'}.npz") for name in whole.sessions]
        for trials, path in zip(whole.sessions.values(), paths, strict=True):
            save_trials(trials, path)
        sessions = tuple(paths) if are_named(whole) else ()
        copy = Dataset(dataset.name, paths[0], sessions=sessions, fold=dataset.fold)
        if copy.load().digest != record["dataset_hash"]:
            raise InputError(f"{dataset.name} has changed since the run was made.")
        record["dataset"] = copy.record(Project(Path(scratch)))
        return {f"data/{path.name}": path.read_bytes() for path in paths}
