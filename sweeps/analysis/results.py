"""A launched sweep as the report and the export see it: its manifest joined with the store."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sweeps.analysis.manifest import CONFIRM, Launch, read_manifest
from sweeps.planning.datasets import Dataset
from sweeps.planning.planned import LOSS_KEYS, WINDOW_KEYS
from sweeps.planning.project import HERE, Project
from sweeps.planning.sweep_file import ARM
from sweeps.store.artifacts import MODEL
from sweeps.store.runs import SCORED_BY, Store, StoredRun
from xfads.config.kinds import METHOD
from xfads.methods.base import Model
from xfads.methods.cubature import WITHOUT_ENCODER
from xfads.methods.forms import PAPERS
from xfads.provenance.hashing import digest
from xfads.provenance.identity import SCORED, code_of
from xfads.storage.folder import model_from


def papers(method: str) -> str:
    return f"{method}_{PAPERS}"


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
    code: str = ""  # a digest of that which would train it today, if that can be told
    experiment: str = ""  # the id of that which lists it in MLflow
    form: str | None = None  # of a baseline that has several
    task: tuple[Any, ...] = ()  # runs that differ in it are never compared
    last_score: float | None = None  # at its launch, which is all that is left of a deleted run
    folder: Path | None = None  # of its sweep's file, where its plug-ins may be
    confirms: bool = False  # whether it repeats the best setting of a search with a new seed

    @property
    def arm(self) -> str:
        return self.values.get(ARM, "")

    @property
    def seconds(self) -> float:
        """Of training, however it ended."""
        return self.metrics.get("train_seconds", float(self.tags.get("seconds", 0)))

    @property
    def variant(self) -> str:
        """Its arm, or else its method, with the paper's form of a baseline as one of its own."""
        return self.arm or (papers(self.method) if self.form == PAPERS else self.method)

    def value(self, key: str) -> Any:
        """Of one of its sweep's keys. None if its method ignores the key."""
        return self.values.get(key, self.unswept.get(key))

    @property
    def older_source(self) -> bool:
        """Whether the code that trains or scores such a run has changed since this one was made."""
        is_scored = self.status == "finished" and self.tags.get("measure") == "fit"
        other_scores = is_scored and self.tags.get(SCORED_BY) != SCORED
        return bool(self.tags) and (self.tags["source"] != self.code or other_scores)


@dataclass(frozen=True)
class SweepResults:
    name: str
    built_in: bool
    profile: str
    overrides: dict[str, list[Any]]
    metric: str
    keys: list[str]
    runs: list[RunResult]
    content: str = ""  # a digest of its file, as it was launched
    confirm: int = 0  # the new seeds for each arm's best setting

    @property
    def searched(self) -> "SweepResults":
        """Without the runs that confirm, which have no part in any choice."""
        runs = [run for run in self.runs if not run.confirms]
        return replace(
            self, runs=runs, keys=[k for k in self.keys if any(k in r.values for r in runs)]
        )

    @property
    def finished(self) -> list[RunResult]:
        return [run for run in self.runs if run.status == "finished"]

    @property
    def methods(self) -> dict[str, str]:
        """The label of each variant: the built-in ones in their usual order, and then users'.

        A method whose runs have several labels, as when the encoder is swept, goes by its name.
        """
        if ARM in self.keys:
            return {run.arm: run.arm for run in self.runs}
        found: dict[str, str] = {}
        for run in self.runs:
            if found.setdefault(run.variant, run.label) != run.label:
                found[run.variant] = run.variant
        labels = list(found.values())
        usual = [name for method in METHOD.built_in for name in (method, papers(method))]
        return {
            name: found[name] if name in usual or labels.count(found[name]) == 1 else name
            for name in dict.fromkeys([*usual, *found])
            if name in found
        }


def model_of(run: RunResult, store: Store, trust_code: bool) -> Model:
    return model_from(store.get(run.run_id, MODEL), trust_code, plugins_in=run.folder)


def _trait(entry: dict[str, Any], name: str) -> Any:
    """Manifests from before plug-ins lack these, and name only built-in methods."""
    if name in entry or entry["method"] not in METHOD.built_in:
        return entry.get(name, "")
    return getattr(METHOD.find(entry["method"]), name)


def _task(entry: dict[str, Any], metric: str) -> list[Any]:
    """For a manifest of an earlier release, from the values that were swept."""
    keys = (*WINDOW_KEYS, *(LOSS_KEYS if metric.endswith("loss") else ()))
    values = entry.get("unswept", {}) | entry["values"]
    return [entry["dataset_hash"], *map(values.get, keys)]


def _code(entry: dict[str, Any], project: Project) -> str:
    files = tuple((name, project.root / path) for name, path in entry.get("plugins", {}).items())
    methods = (*map(METHOD.find, METHOD.built_in), *WITHOUT_ENCODER.values())
    classes = {parent.__name__: parent for method in methods for parent in method.__mro__}
    if entry.get("built_in") not in classes or not all(path.is_file() for _, path in files):
        return ""
    return digest(code_of(classes[entry["built_in"]], files))


def read_results(
    name: str, index: dict[str, StoredRun], project: Project = HERE, wanted: Launch | None = None
) -> SweepResults:
    manifest, runs = read_manifest(name, project, wanted), []
    for entry in manifest["runs"]:
        run, status, reason = index.get(entry["signature"]), entry["status"], entry["reason"] or ""
        if run is not None and run.status == "finished":
            status, reason = "finished", ""
        elif run is not None and run.status == "cancelled":
            status, reason = run.status, run.tags.get("reason", "")
        elif status == "finished":
            status, reason = "missing", "It is no longer in the store. Launch the sweep again."
        runs.append(
            RunResult(
                name=entry["name"],
                method=entry["method"],
                values=entry["values"],
                dataset=Dataset.from_record(entry["dataset"], project),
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
                code=_code(entry, project),
                experiment=run.experiment if run else "",
                form=entry.get("form"),
                task=tuple(entry.get("task") or _task(entry, manifest["metric"])),
                last_score=entry.get("score"),
                folder=(project.root / manifest["file"]).parent if manifest.get("file") else None,
                confirms=entry.get("stage") == CONFIRM,
            )
        )
    fields = ("name", "built_in", "profile", "overrides", "metric", "keys")
    later = {key: manifest[key] for key in ("content", "confirm") if key in manifest}
    return SweepResults(**{key: manifest[key] for key in fields}, runs=runs, **later)
