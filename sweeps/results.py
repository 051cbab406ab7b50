"""What a sweep leaves in results/NAME: `runs.csv` for people, and `sweep.json` for the report."""

import csv
import io
import json
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sweeps.project import RESULTS
from xfads.errors import InputError, listing
from xfads.files import write_file
from xfads.formats import VERSIONS, check_version

if TYPE_CHECKING:
    from sweeps.plan import Job
    from sweeps.spec import Sweep
    from sweeps.store import Run

MANIFEST = "sweep.json"
ENDINGS = ("finished", "failed", "diverged", "stopped")


def csv_text(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """CSV in which no text can be taken for a formula by a spreadsheet."""

    def safe(value: Any) -> Any:
        formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if formula else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(safe, row) for row in [columns, *rows])
    return text.getvalue()


def write_results(
    sweep: "Sweep", metric: str, pairs: list[tuple["Job", "Run | None"]]
) -> Counter[str]:
    """Write both files, and say where they are. Returns how many runs have each status."""
    keys = list(dict.fromkeys(key for job, _ in pairs for key in job.values))
    entries, rows = [], []
    for job, run in pairs:
        status, reason = (
            ("not started", "") if run is None else (run.status, run.tags.get("reason"))
        )
        if status not in ENDINGS:
            status, reason = "stopped", status
        entry = {
            "signature": run.tags["signature"] if run else job.signature,
            "status": status,
            "run_id": run.id if run else "",
        }
        # Only a finished run has results. What another last logged is a point on a curve.
        finals = run.metrics.items() if run and status == "finished" else ()
        scores = {k: v for k, v in sorted(finals) if not k.startswith(("curve/", "train/"))}
        rows.append(entry | {key: job.value(key) for key in keys} | scores | {"reason": reason})
        entries.append(
            entry
            | {"reason": reason, "name": job.name, "method": job.config.model.method}
            | {
                "values": job.values,
                "unswept": {key: job.value(key) for key in keys if key not in job.values},
                "dataset": job.dataset.record(),
                "dataset_hash": job.data_digest,
            }
        )
    leading = ["signature", "status", "run_id", *keys]
    metrics = sorted({key for row in rows for key in row} - {*leading, "reason"})
    columns = [*leading, *metrics, "reason"]
    folder = RESULTS / sweep.name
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
    }
    write_file(folder / MANIFEST, json.dumps(manifest, indent=1))
    statuses = Counter(str(entry["status"]) for entry in entries)
    counts = ", ".join(f"{statuses[status]} {status}" for status in ENDINGS if statuses[status])
    print(f"{sweep.name}: {counts or 'no runs'} ({folder / 'runs.csv'})")
    return statuses


def launched() -> list[str]:
    return sorted(path.parent.name for path in RESULTS.glob(f"*/{MANIFEST}"))


def read_manifest(name: str) -> dict[str, Any]:
    path = Path(RESULTS, name, MANIFEST)
    if not path.is_file():
        raise InputError(
            f"The sweep '{name}' has not been run here. These have: {listing(launched())}."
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
