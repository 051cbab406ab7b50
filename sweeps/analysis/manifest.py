"""What a sweep leaves in results/NAME: `runs.csv` for people, and `sweep.json` for the report."""

import contextlib
import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from sweeps.planning.project import HERE, Project
from sweeps.store.location import Location
from xfads.config.schema import PLACEMENT_KEYS
from xfads.provenance.hashing import digest
from xfads.support.csv_text import csv_text
from xfads.support.errors import InputError, listing
from xfads.support.files import fitted_name, write_file
from xfads.support.migrations import VERSIONS, check_version

if TYPE_CHECKING:
    from sweeps.planning.planned import PlannedRun
    from sweeps.planning.sweep_file import Sweep
    from sweeps.store.runs import StoredRun

MANIFEST, CONFIRM = "sweep.json", "confirm"
ENDINGS = ("finished", "failed", "diverged", "stopped", "cancelled")

Pairs = list[tuple["PlannedRun", "StoredRun | None"]]


def _manifest_and_table(sweep: "Sweep", metric: str, pairs: Pairs) -> tuple[dict[str, Any], str]:
    from xfads.methods.forms import label_of  # which `xfads-runs` need not wait for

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
        if sweep.confirm:
            entry["stage"] = CONFIRM if run.confirms else "search"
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
    leading = ["signature", "status", "run_id", *(["stage"] if sweep.confirm else []), *keys]
    metrics = sorted({key for row in rows for key in row} - {*leading, "reason"})
    columns = [*leading, *metrics, "reason"]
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
        "experiment": sweep.experiment,
        "confirm": sweep.confirm,
    }
    return manifest, csv_text(columns, ([row.get(column) for column in columns] for row in rows))


def write_plan(sweep: "Sweep", metric: str, pairs: Pairs, began: float) -> None:
    """For `xfads-runs list`, while the launch that began then is under way."""
    manifest = _manifest_and_table(sweep, metric, pairs)[0] | {"began": began}
    write_file(_plan_path(sweep.name, sweep.project), json.dumps(manifest))


def write_results(sweep: "Sweep", metric: str, pairs: Pairs) -> tuple[dict[str, int], Path]:
    """Write both files. Returns how many runs have each status, and where the table is."""
    manifest, table = _manifest_and_table(sweep, metric, pairs)
    folder = sweep.project.results / fitted_name(sweep.name)
    write_file(folder / "runs.csv", table)
    # A trial launch has other settings, and two files can give one name, as day1/sweep.yaml and
    # day2/sweep.yaml do. What the other launch found is kept for its own export.
    earlier, launch = _launch_in(folder / MANIFEST), Launch.of(manifest)
    if earlier and earlier != launch:
        (folder / MANIFEST).replace(folder / f"sweep-{digest(earlier)[:8]}.json")
    for path in folder.glob("sweep-*.json"):
        if _launch_in(path) == launch:
            path.unlink()
    write_file(folder / MANIFEST, json.dumps(manifest, indent=1))
    _plan_path(sweep.name, sweep.project).unlink(missing_ok=True)
    statuses = Counter(str(entry["status"]) for entry in manifest["runs"])
    return {status: statuses[status] for status in ENDINGS}, folder / "runs.csv"


class Launch(NamedTuple):
    """What tells the launches of one name apart. None stands for any."""

    file: str | None = None
    profile: str | None = None
    overrides: list[str] | None = None

    @classmethod
    def of(cls, manifest: Mapping[str, Any]) -> "Launch":
        overrides = override_words(manifest["overrides"])
        return cls(manifest.get("file", ""), manifest["profile"], overrides)

    def allows(self, other: "Launch") -> bool:
        same_file = not (self.file and other.file) or self.file == other.file
        return same_file and all(
            own in (None, its) for own, its in zip(self[1:], other[1:], strict=True)
        )


def override_words(overrides: Mapping[str, list[Any]]) -> list[str]:
    """Those that change what is computed, as they would be typed."""
    return [
        f"{key}={values[0] if len(values) == 1 else json.dumps(values, separators=(',', ':'))}"
        for key, values in sorted(overrides.items())
        if key not in PLACEMENT_KEYS
    ]


def _launch_in(manifest: Path) -> Launch | None:
    try:
        return Launch.of(json.loads(manifest.read_bytes()))
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _plan_path(name: str, project: Project) -> Path:
    return Location.of(project).state / "plans" / fitted_name(name) / MANIFEST


def _built_in_class(method: type) -> str:
    return next(c.__name__ for c in method.__mro__ if c.__module__.startswith("xfads."))


def launched(project: Project = HERE) -> list[str]:
    return sorted(path.parent.name for path in project.results.glob(f"*/{MANIFEST}"))


def known_sweeps(project: Project) -> list[str]:
    """Those that have been launched here, or are under way."""
    under_way = (Location.of(project).state / "plans").glob(f"*/{MANIFEST}")
    return sorted({*launched(project), *(path.parent.name for path in under_way)})


def latest_plan(name: str, project: Project) -> dict[str, Any] | None:
    """The manifest of the launch that is under way, or else of the last that has ended."""
    with contextlib.suppress(FileNotFoundError):
        return json.loads(_plan_path(name, project).read_bytes())
    return read_manifest(name, project) if name in launched(project) else None


def forget_sweep(name: str, project: Project) -> None:
    for folder in (project.results / fitted_name(name), _plan_path(name, project).parent):
        (folder / "runs.csv").unlink(missing_ok=True)
        for path in folder.glob("sweep*.json"):
            path.unlink()
        with contextlib.suppress(OSError):  # it stays if the user has put files there
            folder.rmdir()


def read_manifest(
    name: str, project: Project = HERE, wanted: Launch | None = None
) -> dict[str, Any]:
    """That of the last launch under this name, or of the last that is as `wanted`."""
    path = Path(project.results, fitted_name(name), MANIFEST)
    if wanted and (last := _launch_in(path)) and not wanted.allows(last):
        others = sorted(path.parent.glob("sweep-*.json"), key=lambda one: -one.stat().st_mtime)
        found = (one for one in others if (its := _launch_in(one)) and wanted.allows(its))
        if (other := next(found, None)) is None:
            how = " ".join(
                [last.file or name, f"--profile {last.profile}", *(last.overrides or ())]
            )
            raise InputError(
                f"No launch of '{wanted.file or name}' with these settings has ended here. The "
                f"last was `{how}`. Launch it as it is, or give the settings of that launch."
            )
        path = other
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
