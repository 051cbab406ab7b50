"""A launched sweep as the report and the export see it: its manifest joined with the store."""

from dataclasses import dataclass, field
from typing import Any

from sweeps import signature
from sweeps.datasets import Dataset
from sweeps.results import read_manifest
from sweeps.store import Run
from xfads.methods import METHODS


@dataclass(frozen=True)
class Outcome:
    """One planned run. Unless it is finished and still in the store, it has no metrics."""

    name: str
    method: str
    values: dict[str, Any]
    dataset: Dataset
    dataset_hash: str
    status: str
    reason: str
    run_id: str
    signature: str
    metrics: dict[str, float]
    params: dict[str, str]
    tags: dict[str, str]
    unswept: dict[str, Any] = field(default_factory=dict)  # keys that only other grids vary

    def value(self, key: str) -> Any:
        """Of one of its sweep's keys. None if its method ignores the key."""
        return self.values.get(key, self.unswept.get(key))

    @property
    def older_source(self) -> bool:
        """Whether the code that computes such a run has changed since this one was made."""
        if not self.tags or self.method not in METHODS:
            return False
        return self.tags["source"] != signature.source_digest(self.method, self.tags["measure"])


@dataclass(frozen=True)
class Launched:
    name: str
    built_in: bool
    profile: str
    overrides: dict[str, list[Any]]
    metric: str
    keys: list[str]
    runs: list[Outcome]

    @property
    def finished(self) -> list[Outcome]:
        return [run for run in self.runs if run.status == "finished"]


def read_launched(name: str, index: dict[str, Run]) -> Launched:
    manifest, runs = read_manifest(name), []
    for entry in manifest["runs"]:
        run, status, reason = index.get(entry["signature"]), entry["status"], entry["reason"] or ""
        if run is not None and run.status == "finished":
            status, reason = "finished", ""
        elif status == "finished":
            status, reason = "missing", "It is no longer in the store. Launch the sweep again."
        runs.append(
            Outcome(
                name=entry["name"],
                method=entry["method"],
                values=entry["values"],
                dataset=Dataset.from_record(entry["dataset"]),
                dataset_hash=entry["dataset_hash"],
                status=status,
                reason=reason,
                run_id=run.id if run else "",
                signature=entry["signature"],
                metrics=run.metrics if run and status == "finished" else {},
                params=run.params if run else {},
                tags=run.tags if run else {},
                unswept=entry.get("unswept", {}),
            )
        )
    fields = ("name", "built_in", "profile", "overrides", "metric", "keys")
    return Launched(**{key: manifest[key] for key in fields}, runs=runs)
