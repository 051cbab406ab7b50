"""What a sweep leaves in results/NAME: `runs.csv` for people, and `sweep.json` for the report."""

import json
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sweeps.planning.project import HERE, Project
from xfads.methods.forms import label_of
from xfads.provenance.hashing import digest
from xfads.support.csv_text import csv_text
from xfads.support.errors import InputError, listing
from xfads.support.files import fitted_name, write_file
from xfads.support.migrations import VERSIONS, check_version

if TYPE_CHECKING:
    from sweeps.planning.plan import PlannedRun
    from sweeps.planning.sweep_file import Sweep
    from sweeps.store.runs import StoredRun

MANIFEST = "sweep.json"
ENDINGS = ("finished", "failed", "diverged", "stopped")


def write_results(
    sweep: "Sweep", metric: str, pairs: list[tuple["PlannedRun", "StoredRun | None"]]
) -> tuple[dict[str, int], Path]:
    """Write both files. Returns how many runs have each status, and where the table is."""
    keys = list(dict.fromkeys(key for run, _ in pairs for key in run.values))
    entries, rows = [], []
    for run, stored in pairs:
        status, reason = (
            ("not started", "") if stored is None else (stored.status, stored.tags.get("reason"))
        )
        if status not in ENDINGS:
            status, reason = "stopped", status
        entry = {
            "signature": stored.tags["signature"] if stored else run.signature,
            "status": status,
            "run_id": stored.id if stored else "",
        }
        # Only a finished run has results. What another last logged is a point on a curve.
        finals = stored.metrics.items() if stored and status == "finished" else ()
        scores = {k: v for k, v in sorted(finals) if not k.startswith(("curve/", "train/"))}
        rows.append(entry | {key: run.value(key) for key in keys} | scores | {"reason": reason})
        entries.append(
            entry
            | {"reason": reason, "name": run.name, "method": run.config.model.method}
            | {
                "values": run.values,
                "unswept": {key: run.value(key) for key in keys if key not in run.values},
                "dataset": run.dataset.record(sweep.project),
                "dataset_hash": run.data_digest,
                "task": run.task(metric),
                "score": scores.get(metric),
                "label": label_of(run.method, run.config.model),
                "form": run.config.model.method_options.get("form"),
                "cubic": run.method.cubic,
                # Enough for a report to see that the code has changed, without importing a user's.
                "plugins": {n: sweep.project.portable(path) for n, path in run.identity.files},
                "built_in": _built_in_class(run.method),
            }
        )
    leading = ["signature", "status", "run_id", *keys]
    metrics = sorted({key for row in rows for key in row} - {*leading, "reason"})
    columns = [*leading, *metrics, "reason"]
    folder = sweep.project.results / fitted_name(sweep.name)
    write_file(folder / "runs.csv", csv_text(columns, ([r.get(c) for c in columns] for r in rows)))
    manifest = {
        "format_version": VERSIONS["run record"],
        "name": sweep.name,
        "built_in": sweep.built_in,
        "profile": sweep.profile,
        "overrides": sweep.overrides,
        "metric": metric,
        "keys": keys,
        "runs": entries,
        "file": sweep.file,
        "content": sweep.content,
    }
    if (earlier := _file_of(folder / MANIFEST)) and earlier != sweep.file:
        # Two files can give one name, as day1/sweep.yaml and day2/sweep.yaml do.
        (folder / MANIFEST).replace(_displaced(folder, earlier))
    _displaced(folder, sweep.file).unlink(missing_ok=True)
    write_file(folder / MANIFEST, json.dumps(manifest, indent=1))
    statuses = Counter(str(entry["status"]) for entry in entries)
    return {status: statuses[status] for status in ENDINGS}, folder / "runs.csv"


def _file_of(manifest: Path) -> str:
    try:
        return json.loads(manifest.read_bytes())["file"]
    except (OSError, ValueError, KeyError, TypeError):
        return ""


def _displaced(folder: Path, file: str) -> Path:
    return folder / f"sweep-{digest(file)[:8]}.json"


def _built_in_class(method: type) -> str:
    return next(c.__name__ for c in method.__mro__ if c.__module__.startswith("xfads."))


def launched(project: Project = HERE) -> list[str]:
    return sorted(path.parent.name for path in project.results.glob(f"*/{MANIFEST}"))


def read_manifest(name: str, project: Project = HERE, file: str = "") -> dict[str, Any]:
    """That of the last launch under this name, or of the last from this sweep file."""
    path = Path(project.results, fitted_name(name), MANIFEST)
    if file and _file_of(path) not in ("", file):
        path, name = _displaced(path.parent, file), file
    if not path.is_file():
        raise InputError(
            f"No launch of '{name}' has ended here. These have run: {listing(launched(project))}."
        )
    try:
        manifest = json.loads(path.read_bytes())
        version = manifest["format_version"]
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} is damaged. Launch the sweep again: it will train nothing."
        ) from None
    check_version("run record", version, path)
    return manifest
