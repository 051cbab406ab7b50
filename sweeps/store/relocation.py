"""Pointing a database at the artifacts of a project that has moved.

MLflow records absolute places, and has no call to change them. Without this, a moved project would
lose its weights and its registered models, and a copied one would write into the original.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from sqlalchemy import Connection, NullPool, create_engine, text

from sweeps.store.location import OWNED, Location

OURS = "experiment_id IN (SELECT experiment_id FROM experiment_tags WHERE key = :owned)"


@contextmanager
def _connected(location: Location) -> Iterator[Connection]:
    waits = {"timeout": 60} if location.database else {}
    with create_engine(location.uri, poolclass=NullPool, connect_args=waits).begin() as database:
        yield database


def local_path(place: str) -> Path | None:
    if place.startswith("file:"):
        return Path(url2pathname(urlparse(place).path))
    return Path(place) if Path(place).is_absolute() else None


def adopt_artifacts(location: Location) -> None:
    """A database on a server may hold others' runs, so only those whose files are here move."""
    if not location.is_database:
        return
    with _connected(location) as database:
        query = f"SELECT run_uuid, experiment_id, artifact_uri FROM runs WHERE {OURS}"
        places = {}
        for run, experiment, old in database.execute(text(query), {"owned": OWNED}).all():
            if (new := _place_now(location, run, str(experiment), old)) != old:
                _move(database, run, new)
            places[run] = new
        _follow_runs(database, places)
        if location.database:
            query = (
                "UPDATE experiments SET artifact_location = :new WHERE artifact_location != :new "
                f"AND artifact_location LIKE 'file:%' AND {OURS}"
            )
            database.execute(text(query), {"new": location.artifact_uri, "owned": OWNED})


def keep_here(location: Location, run: str, place: str) -> str:
    """The place for a new run's artifacts, where its experiment's is on a disk that is not here."""
    path = local_path(place)
    if location.database or not location.is_database or path is None or path.parents[1].is_dir():
        return place
    with _connected(location) as database:
        _move(database, run, here := f"{location.artifact_uri}/{run}/artifacts")
    return here


def _place_now(location: Location, run: str, experiment: str, old: str) -> str:
    if (path := local_path(old)) is None:
        return old
    if location.database:
        return f"{location.artifact_uri}/{run}/artifacts"
    # The second is MLflow's own choice, where an experiment was given none.
    homes = (location.root / "mlartifacts" / run, location.root / "mlruns" / experiment / run)
    found = next((home / "artifacts" for home in homes if home.is_dir()), None)
    return old if found is None or path.is_dir() else found.as_uri()


def _move(database: Connection, run: str, place: str) -> None:
    query = "UPDATE runs SET artifact_uri = :place WHERE run_uuid = :run"
    database.execute(text(query), {"place": place, "run": run})


def _follow_runs(database: Connection, places: dict[str, str]) -> None:
    """A registered model's version has its own copies of its run's place."""
    for column in ("source", "storage_location"):
        for (old,) in database.execute(text(f"SELECT {column} FROM model_versions")).all():
            before, found, after = (old or "").rpartition("/artifacts")
            if found and local_path(old) and (place := places.get(before.rpartition("/")[2])):
                query = f"UPDATE model_versions SET {column} = :new WHERE {column} = :old"
                if place + after != old:
                    database.execute(text(query), {"new": place + after, "old": old})
