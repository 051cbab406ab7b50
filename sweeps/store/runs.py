"""The MLflow store: finding runs by signature, and writing and reading their records."""

import functools
import json
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Concatenate, ParamSpec, TypeVar

from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Dataset, DatasetInput, InputTag, Metric, Param, RunTag, ViewType
from mlflow.exceptions import MlflowException
from sqlalchemy.exc import SQLAlchemyError

from sweeps.planning.project import HERE, Project
from sweeps.store.artifacts import Artifacts
from sweeps.store.errors import (
    StoreError,
    failure,
    is_deleted,
    may_pass,
    missing_client,
    without_password,
)
from sweeps.store.location import OWNED, Location
from sweeps.store.relocation import adopt_artifacts, keep_here, local_path
from xfads.support.errors import note
from xfads.support.migrations import check_version

P = ParamSpec("P")
R = TypeVar("R")

# A run's artifacts beside its model: its record, its prints and its plug-ins' source.
RECORD, LOG, CODE = "record.json", "log.txt", "code"
CURVES = ("train/", "curve/")  # how the keys of its curves begin
SCORES = ("valid/", "test/")  # how the keys of its scores begin
# Tags: the hash of a run's settings and data, under the name that stored runs have it; what made
# its scores; and the scores that a later scoring no longer gave, which MLflow cannot delete.
TASK, SCORED_BY, WITHDRAWN = "recipe", "scored_by", "withdrawn"
RECORD_FORMAT, FORMER = "record_format", "former_signature"  # that which an older release gave it
LABELS = "labels"  # a digest of the names and conditions that its model has
TRAINING = "training"  # the signature of its weights, which leaves out the user's metrics
CANCELLED, SWEPT = "cancelled", "swept"  # whether it is, and its swept values as JSON
NOTE, ANY_RUN = "mlflow.note.content", f"runs:/{'0' * 32}"  # its description, and its id in that
PAGE, BATCH = 5000, 800
OUTAGE_SECONDS, RETRY_SECONDS = 150.0, 3.0  # how long a store that was there is waited for
MLFLOW_STATUS = {
    "running": "RUNNING",
    "finished": "FINISHED",
    "failed": "FAILED",
    "diverged": "FAILED",
    "stopped": "KILLED",  # early, by a scheduler
    "interrupted": "KILLED",
    "cancelled": "KILLED",
}


@dataclass(frozen=True)
class StoredRun:
    id: str
    status: str  # a key of MLFLOW_STATUS
    tags: dict[str, str]
    params: dict[str, str]
    metrics: dict[str, float]
    experiment: str = ""  # its id
    began: float = 0.0  # in seconds since 1970


def _guarded(method: Callable[Concatenate["Store", P], R]) -> Callable[Concatenate["Store", P], R]:
    @functools.wraps(method)
    def call(store: "Store", /, *args: P.args, **kwargs: P.kwargs) -> R:
        since = None
        while True:
            try:
                return method(store, *args, **kwargs)
            except ModuleNotFoundError as error:
                raise missing_client(error, store.location) from None
            except (MlflowException, SQLAlchemyError, OSError) as error:
                if since is None and store.patience and may_pass(error, store.location):
                    since = time.monotonic()
                    store.say("The MLflow store does not answer. Waiting for it.")
                if since is None or time.monotonic() - since >= store.patience:
                    store.patience *= since is None  # one outage is waited for once
                    raise failure(error, store.location) from None
            time.sleep(RETRY_SECONDS)

    return call


def _unless_deleted(write: Callable[P, None]) -> Callable[P, None]:
    """Anybody may delete a run while it is written to. Its launcher then finds out by asking."""

    @functools.wraps(write)
    def call(*args: P.args, **kwargs: P.kwargs) -> None:
        try:
            write(*args, **kwargs)
        except MlflowException as error:
            if not is_deleted(error):
                raise

    return call


def _run(found: Any) -> StoredRun:
    status = found.data.tags.get("status", "interrupted")
    # The tag is set before MLflow's own status, so a crash between the two is not a finish.
    if MLFLOW_STATUS.get(status) != found.info.status:
        status = "running" if found.info.status == "RUNNING" else "interrupted"
    if found.data.tags.get(CANCELLED) and status != "finished":
        status = "cancelled"
    data, withdrawn = found.data, found.data.tags.get(WITHDRAWN, "").split()
    metrics = {key: value for key, value in data.metrics.items() if key not in withdrawn}
    info, began = found.info, (found.info.start_time or 0) / 1000
    return StoredRun(
        info.run_id, status, data.tags, data.params, metrics, info.experiment_id, began
    )


class Store:
    patience = 0.0  # seconds. A store that is down from the start is reported at once.
    say: Callable[[str], None] = staticmethod(note)

    @_guarded
    def __init__(self, project: Project = HERE) -> None:
        self.project, self.location = project, Location.of(project)
        self.location.state.mkdir(parents=True, exist_ok=True)
        # MLflow does not guard the creation of its tables against a second process.
        self._setup = FileLock(self.location.state / "store.lock")
        with self._setup:
            self.client = MlflowClient(self.location.uri)
            self.client.search_experiments(max_results=1)
            adopt_artifacts(self.location)
        self._experiments: dict[str, str] = {}
        self.patience = OUTAGE_SECONDS
        self._places: dict[str, str] = {}  # of each run's artifacts

    @_guarded
    def runs(self, signature: str | None = None, deleted: bool = False) -> list[StoredRun]:
        """Every run that a sweep made, or those of one signature. The oldest come first.

        `deleted` adds those in MLflow's list of deleted runs.
        """
        if signature and not self.location.may_have(signature):
            return []
        experiments = [e.experiment_id for e in _pages(self.client.search_experiments)]
        query = f"tags.signature = '{signature}'" if signature else "tags.signature != ''"
        view = ViewType.ALL if deleted else ViewType.ACTIVE_ONLY
        search = functools.partial(self.client.search_runs, experiments, query, view)
        return [_run(found) for found in _pages(search)][::-1] if experiments else []

    def index(
        self, key: str = "signature", runs: list[StoredRun] | None = None
    ) -> dict[str, StoredRun]:
        """The run that stands for each signature or task: a finished one, else the latest."""
        index: dict[str, StoredRun] = {}
        for run in self.runs() if runs is None else runs:
            if run.status == "finished" and not self.location.holds(run.id, run.tags):
                run = replace(run, status="interrupted", metrics={})
            held = index.get(run.tags.get(key, ""))
            if held is None or held.status != "finished" or run.status == "finished":
                index[run.tags.get(key, "")] = run
            if key == "signature" and FORMER in run.tags:  # which earlier results name
                index[run.tags[FORMER]] = run
        return index

    def find(self, signature: str) -> StoredRun | None:
        return self.index(runs=self.runs(signature)).get(signature)

    def create(
        self, experiment: str, name: str, params: Mapping[str, Any], tags: Mapping[str, str]
    ) -> str:
        run_id = self._open(experiment, name, tags)
        self._describe(run_id, params, tags)
        return run_id

    @_guarded
    def _open(self, experiment: str, name: str, tags: Mapping[str, str]) -> str:
        try:
            run = self.client.create_run(self._experiment(experiment), None, dict(tags), name[:250])
        except MlflowException as error:
            if not is_deleted(error):
                raise
            del self._experiments[experiment]  # since this launch began
            run = self.client.create_run(self._experiment(experiment), None, dict(tags), name[:250])
        self._places[run.info.run_id] = keep_here(
            self.location, run.info.run_id, run.info.artifact_uri
        )
        return run.info.run_id

    @_guarded
    @_unless_deleted
    def _describe(self, run_id: str, params: Mapping[str, Any], tags: Mapping[str, str]) -> None:
        settings = [Param(key, str(value)[:6000]) for key, value in params.items()]
        described = {NOTE: with_id(tags[NOTE], run_id)} if NOTE in tags else {}
        self.client.log_batch(run_id, params=settings, tags=_tags(described))
        name, origin = tags["dataset"], json.dumps({"uri": tags["dataset"]})
        dataset = Dataset(name, tags["dataset_hash"][:12], "local", origin)
        context = InputTag("mlflow.data.context", tags["data_origin"])
        self._shared(lambda: self.client.log_inputs(run_id, [DatasetInput(dataset, [context])]))

    @_guarded
    @_unless_deleted
    def tag(self, run_id: str, tags: Mapping[str, str]) -> None:
        self.client.log_batch(run_id, tags=_tags(tags))

    @_guarded
    def withdrawn(self, run_id: str) -> str:
        """ "deleted" or "cancelled", if somebody has done that to a run."""
        run = self.client.get_run(run_id)
        if run.info.lifecycle_stage != "active":
            return "deleted"
        return "cancelled" if run.data.tags.get(CANCELLED) else ""

    @_guarded
    def registered_as(self, run_id: str) -> list[str]:
        return [one.name for one in self.client.search_model_versions(f"run_id = '{run_id}'")]

    @_guarded
    def tag_experiment(self, experiment: str, key: str, value: str) -> None:
        if self.client.get_experiment(experiment).tags.get(key) != value:
            self._shared(lambda: self.client.set_experiment_tag(experiment, key, value))

    @_guarded
    def experiment_name(self, run: StoredRun) -> str:
        return self.client.get_experiment(run.experiment).name

    @_guarded
    @_unless_deleted
    def set_status(
        self,
        run_id: str,
        status: str,
        tags: Mapping[str, str] | None = None,
        points: Sequence[tuple[str, int, float]] = (),
    ) -> None:
        """With any last `points`, since a call costs more than what it carries."""
        tags = {"reason": "", **(tags or {}), "status": status}
        self.log(run_id, list(points[BATCH // 2 :]))
        self.client.log_batch(run_id, _metrics(points[: BATCH // 2]), tags=_tags(tags))
        if status == "running":
            self.client.update_run(run_id, "RUNNING")
        else:
            self.client.set_terminated(run_id, MLFLOW_STATUS[status])

    @_guarded
    @_unless_deleted
    def discard(self, run_id: str) -> None:
        """Move a run to MLflow's list of deleted runs, from which it can be restored."""
        self.client.set_terminated(run_id, "KILLED")
        self.client.delete_run(run_id)

    @_guarded
    @_unless_deleted
    def log(self, run_id: str, points: list[tuple[str, int, float]]) -> None:
        """Points are (key, step, value)."""
        for start in range(0, len(points), BATCH):
            self.client.log_batch(run_id, _metrics(points[start : start + BATCH]))

    @_guarded
    def curve(self, run_id: str, key: str) -> dict[int, float]:
        history = self.client.get_metric_history(run_id, key)
        return dict(sorted((point.step, point.value) for point in history))

    def _artifacts(self, run_id: str) -> Artifacts:
        # The client remembers a run's place by its id, which a copied project's runs share.
        if run_id not in self._places:
            self._places[run_id] = self.client.get_run(run_id).info.artifact_uri
        return Artifacts(self._places[run_id], self.location)

    @_guarded
    def put(self, run_id: str, files: Mapping[str, bytes]) -> None:
        """A model among them gets the files by which MLflow loads and serves it."""
        self._artifacts(run_id).put(run_id, files)

    @_guarded
    def delete_artifacts(self, run_id: str) -> None:
        self._artifacts(run_id).delete()

    @_guarded
    def try_artifacts(self, experiment: str) -> None:
        """Write a file where its runs' models will go, and read it back, before any is trained."""
        place = self.client.get_experiment(self._experiment(experiment)).artifact_location
        if self.location.is_database and (path := local_path(place)) and not path.is_dir():
            place = str(self.location.artifact_uri)
        try:
            Artifacts(place, self.location).try_writing()
        except ModuleNotFoundError:
            raise
        except Exception as error:  # each cloud's client has errors of its own
            cause = " ".join(str(error).split())[:300]
            message = f"Models cannot be stored at {place}, so nothing was trained: {cause}"
            raise StoreError(without_password(message)) from None

    @_guarded
    def get(self, run_id: str, path: str) -> dict[str, bytes]:
        """An artifact, or the files of a folder of them, by name. A model's environment stays."""
        return self._artifacts(run_id).get(path)

    @_guarded
    def get_any(self, run_id: str, path: str) -> dict[str, bytes]:
        """Likewise, for what not every run has."""
        artifacts = self._artifacts(run_id)
        return artifacts.get(path) if artifacts.has(path) else {}

    def log_text(self, run_id: str) -> str:
        return self.get_any(run_id, LOG).get(LOG, b"").decode(errors="replace")

    def record(self, run_id: str) -> dict[str, Any]:
        record = json.loads(self.get(run_id, RECORD)[RECORD])
        check_version("run record", record.get("format_version"), f"run {run_id}")
        return record

    def _experiment(self, name: str) -> str:
        if name not in self._experiments:
            with self._setup:
                self._experiments[name] = self._shared(lambda: self._find_or_create(name))
        return self._experiments[name]

    def _find_or_create(self, title: str) -> str:
        found = self.client.get_experiment_by_name(title)
        # A deleted experiment keeps its name, and restoring it would bring back its runs. One of
        # the user's own keeps its artifacts elsewhere, which only a server can follow.
        while found is not None and (
            found.lifecycle_stage != "active"
            or (self.location.database and OWNED not in found.tags)
        ):
            title += " (new)"
            found = self.client.get_experiment_by_name(title)
        if found:
            return found.experiment_id
        tags = {OWNED: "true", "mlflow.experimentKind": "custom_model_development"}
        return self.client.create_experiment(title, self.location.artifact_uri, tags)

    def _shared(self, write: Callable[[], R]) -> R:
        """Write a row that another launcher may be writing too.

        A row is looked for and then inserted, so the slower of two writers is refused. Its second
        try finds the other's row.
        """
        try:
            return write()
        except MlflowException as error:
            if may_pass(error, self.location):
                raise
            return write()


def with_id(description: str, run_id: str) -> str:
    return re.sub(r"runs:/[0-9a-f]{32}", f"runs:/{run_id}", description)


def _tags(tags: Mapping[str, str]) -> list[RunTag]:
    return [RunTag(key, value[:4000]) for key, value in tags.items()]


def _metrics(points: Sequence[tuple[str, int, float]]) -> list[Metric]:
    now = int(1000 * time.time())
    return [Metric(key, value, now, step) for key, step, value in points]


def _pages(search: Callable[..., Any]) -> Iterator[Any]:
    token = None
    while True:
        page = search(max_results=PAGE, page_token=token)
        yield from page
        if not (token := page.token):
            return


def store_exists(project: Project) -> bool:
    database = Location.of(project).database
    return database is None or database.exists()
