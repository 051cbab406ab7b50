"""A launched sweep as the report and the export see it: its manifest joined with the store."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sweeps.analysis.manifest import read_manifest
from sweeps.planning import signature
from sweeps.planning.datasets import Dataset
from sweeps.store.runs import StoredRun
from xfads.config.kinds import METHOD
from xfads.methods.source import Source


@dataclass(frozen=True)
class RunResult:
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
    label: str = ""  # of its method
    cubic: bool = False  # whether that is cubic in L
    source: Source | None = None  # None if the launch was by a release with other files
    experiment: str = ""  # the id of that which lists it in MLflow

    def value(self, key: str) -> Any:
        """Of one of its sweep's keys. None if its method ignores the key."""
        return self.values.get(key, self.unswept.get(key))

    @property
    def older_source(self) -> bool:
        """Whether the code that computes such a run has changed since this one was made."""
        if not self.tags:
            return False
        if self.source is None or not self.source.exists():
            return True
        return self.tags["source"] != signature.source_digest(self.source)


@dataclass(frozen=True)
class SweepResults:
    name: str
    built_in: bool
    profile: str
    overrides: dict[str, list[Any]]
    metric: str
    keys: list[str]
    runs: list[RunResult]

    @property
    def finished(self) -> list[RunResult]:
        return [run for run in self.runs if run.status == "finished"]

    @property
    def methods(self) -> dict[str, str]:
        """The label of each: the built-in ones in their usual order, and then users'."""
        found = {run.method: run.label for run in self.runs}
        labels = list(found.values())
        return {
            name: found[name] if name in METHOD.built_in or labels.count(found[name]) == 1 else name
            for name in dict.fromkeys([*METHOD.built_in, *found])
            if name in found
        }


def _trait(entry: dict[str, Any], name: str) -> Any:
    """Manifests from before plug-ins lack these, and name only built-in methods."""
    if name in entry or entry["method"] not in METHOD.built_in:
        return entry.get(name, "")
    return getattr(METHOD.find(entry["method"]), name)


def _source(record: dict[str, Any]) -> Source:
    own = tuple((name, Path(path)) for name, path in record["own"].items())
    return Source(tuple(record["library"]), own)


def read_results(name: str, index: dict[str, StoredRun]) -> SweepResults:
    manifest, runs = read_manifest(name), []
    for entry in manifest["runs"]:
        run, status, reason = index.get(entry["signature"]), entry["status"], entry["reason"] or ""
        if run is not None and run.status == "finished":
            status, reason = "finished", ""
        elif status == "finished":
            status, reason = "missing", "It is no longer in the store. Launch the sweep again."
        runs.append(
            RunResult(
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
                label=_trait(entry, "label"),
                cubic=_trait(entry, "cubic"),
                source=_source(entry["source"]) if "source" in entry else None,
                experiment=run.experiment if run else "",
            )
        )
    fields = ("name", "built_in", "profile", "overrides", "metric", "keys")
    return SweepResults(**{key: manifest[key] for key in fields}, runs=runs)
