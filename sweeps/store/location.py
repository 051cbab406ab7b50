"""Where the store, its artifacts and the launcher's own state are."""

import os
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from safetensors import SafetensorError, safe_open
from sqlalchemy.engine import URL, make_url

from sweeps.planning.project import Project
from xfads.storage.folder import CONFIG, DESCRIPTION, WEIGHTS
from xfads.support.errors import InputError

OWNED = "xfads"  # the tag on the experiments that sweeps create
SIZES, NEEDED = "model_bytes", (WEIGHTS, CONFIG, DESCRIPTION)  # a tag, and the files that it covers
SQLITE = "sqlite:///"


@dataclass(frozen=True)
class Location:
    uri: str
    database: Path | None  # for an embedded SQLite store
    root: Path  # of its artifacts, and of the launcher's own state

    @classmethod
    def of(cls, project: Project) -> "Location":
        uri = os.environ.get("MLFLOW_TRACKING_URI")
        if not uri:
            return cls._embedded(project.home / "mlflow.db")
        if uri.startswith(SQLITE):
            # Whether it is written as a path or as a URL, with escapes.
            plain, decoded = Path(uri.removeprefix(SQLITE)), Path(make_url(uri).database or "")
            is_plain = plain.parent.is_dir() and "?" not in plain.name
            return cls._embedded((plain if is_plain else decoded).absolute())
        if ("://" not in uri and not uri.startswith("databricks")) or uri.startswith("file:"):
            raise InputError(
                f"MLFLOW_TRACKING_URI is '{uri}', but MLflow no longer stores runs in plain "
                "folders. Use sqlite:///PATH or a server's address, or unset it."
            )
        return cls(uri, None, project.home)

    @classmethod
    def _embedded(cls, database: Path) -> "Location":
        return cls(
            URL.create("sqlite", database=str(database)).render_as_string(),
            database,
            database.parent,
        )

    @property
    def state(self) -> Path:
        """Checkpoints, locks and search histories."""
        return self.root / ".xfads"

    @property
    def is_database(self) -> bool:
        """Whether MLflow is a library here, with no server of its own to hold the artifacts."""
        return self.uri.startswith(("sqlite", "postgresql", "mysql", "mssql"))

    @property
    def artifact_uri(self) -> str | None:
        """None leaves the choice to a server."""
        return (self.root / "mlartifacts").as_uri() if self.is_database else None

    def holds(self, run_id: str, tags: dict[str, str]) -> bool:
        """False if a finished run's model has been deleted from an embedded store, or cut short."""
        if self.database is None or tags.get("measure") != "fit" or tags.get("store") != "embedded":
            return True
        folder = self.root / "mlartifacts" / run_id / "artifacts" / "model"
        try:
            if sizes := [word.split("=") for word in tags.get(SIZES, "").split()]:
                return all((folder / name).stat().st_size == int(size) for name, size in sizes)
            with safe_open(folder / WEIGHTS, "numpy"):  # which checks its length
                return True
        except (OSError, SafetensorError):
            return False

    def may_have(self, signature: str) -> bool:
        """False where there is surely no such run. MLflow's search takes fifty times as long."""
        if self.database is None:
            return True
        query = "SELECT 1 FROM tags WHERE key = 'signature' AND value = ?"
        try:
            with closing(sqlite3.connect(self.database, timeout=60)) as database:
                return database.execute(query, (signature,)).fetchone() is not None
        except sqlite3.Error:  # which the search will meet too, and report
            return True
