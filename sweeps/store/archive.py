"""Finished runs as plain files, a folder a signature, which DVC can version and share."""

import json
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

from sweeps.store.artifacts import MODEL
from sweeps.store.claims import PREFIX, Claims
from sweeps.store.runs import CODE, CURVES, LABELS, LOG, RECORD, SCORED_BY, Store, StoredRun
from xfads.evaluation.terms import TERMS
from xfads.storage.folder import write_folder
from xfads.support.errors import InputError
from xfads.support.files import write_file
from xfads.support.migrations import VERSIONS, check_version

ENTRY = "run.json"
USUAL, KNOWN = "runs", "archives.json"  # that of `dvc repro`, and the list of all that were used


def known_folders(store: Store) -> list[Path]:
    return [store.project.root / name for name in _known(store)]


def _known(store: Store) -> list[str]:
    listed = store.location.state / KNOWN
    return json.loads(listed.read_bytes()) if listed.exists() else [USUAL]


def _entries(folder: Path) -> dict[str, Path]:
    found = (path.parent for path in sorted(folder.glob(f"*/{ENTRY}")))
    return {path.name: path for path in found if re.fullmatch(r"[0-9a-f]{16}", path.name)}


def restore(folder: Path, store: Store) -> int:
    """Add to the store what it lacks. Returns how many runs that was."""
    known = {*_known(store), store.project.portable(folder)}
    write_file(store.location.state / KNOWN, json.dumps(sorted(known)))
    claims, index, count = Claims(store), store.index(), 0
    for signature, path in _entries(folder).items():
        if _is_finished(index.get(signature)) or not (lock := claims.lock(signature)):
            continue
        try:
            if not _is_finished(store.find(signature)):
                _restore(path, store, claims)
                count += 1
        except (ValueError, KeyError, TypeError, FileNotFoundError) as error:
            raise InputError(
                f"{path} cannot be read ({error}). Run `dvc pull`, or delete it."
            ) from None
        finally:
            lock.release()
    return count


def _is_finished(run: StoredRun | None) -> bool:
    return run is not None and run.status == "finished"


def _restore(path: Path, store: Store, claims: Claims) -> None:
    entry = json.loads((path / ENTRY).read_bytes())
    check_version("run record", entry["format_version"], path)
    beside = filter(Path.is_file, (path / TERMS, path / LOG, *(path / CODE).rglob("*.py")))
    files = {one.relative_to(path).as_posix(): one.read_bytes() for one in (path / RECORD, *beside)}
    files |= {f"{MODEL}/{name}": (path / MODEL / name).read_bytes() for name in _names(entry)}
    points = [(key, int(step), float(value)) for key, step, value in entry["metrics"]]
    own = {"signature": path.name, "status": "running"}
    own["store"] = "embedded" if store.location.database else "server"
    tags = entry["tags"] | own | claims.tags()
    run_id = store.create(entry["experiment"], tags["mlflow.runName"], entry["params"], tags)
    store.put(run_id, files)
    store.log(run_id, points)
    store.set_status(run_id, "finished", claims.release(run_id))


def _names(entry: dict[str, list[str]]) -> list[str]:
    return [Path(name).name for name in entry["files"]]


def update(folder: Path, store: Store, wanted: Iterable[str]) -> None:
    """Make it hold these signatures' finished runs. Others go, if the store has them."""
    index, held, signatures = store.index(), _entries(folder), set(wanted)
    folder.mkdir(parents=True, exist_ok=True)
    for signature, run in index.items():
        if _is_finished(run) and signature in signatures and not _holds(held.get(signature), run):
            files = _files(run, store)
            shutil.rmtree(folder / signature, ignore_errors=True)
            write_folder(folder / signature, files)
        elif _is_finished(run) and signature in held and signature not in signatures:
            shutil.rmtree(held[signature])


def _holds(path: Path | None, run: StoredRun) -> bool:
    """Not if the run has been scored again since."""
    tags = json.loads((path / ENTRY).read_bytes())["tags"] if path else None
    return tags is not None and all(tags.get(k) == run.tags.get(k) for k in (SCORED_BY, LABELS))


def _files(run: StoredRun, store: Store) -> dict[str, bytes]:
    model = store.get(run.id, MODEL) if run.tags["measure"] == "fit" else {}
    points = [
        (key, *point)
        for key, value in sorted(run.metrics.items())
        for point in (store.curve(run.id, key) if key.startswith(CURVES) else {0: value}).items()
    ]
    entry = {
        "format_version": VERSIONS["run record"],
        "experiment": store.experiment_name(run),
        "params": run.params,
        "tags": {k: v for k, v in run.tags.items() if not k.startswith((PREFIX, "launcher"))},
        "files": sorted(model),
        "metrics": points,
    }
    files = {f"{MODEL}/{name}": content for name, content in model.items()}
    files |= {f"{CODE}/{name}": content for name, content in store.get_any(run.id, CODE).items()}
    files |= store.get_any(run.id, TERMS) | store.get_any(run.id, LOG)
    return files | store.get(run.id, RECORD) | {ENTRY: json.dumps(entry).encode()}
