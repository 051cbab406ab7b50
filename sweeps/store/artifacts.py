"""A run's files, wherever MLflow keeps them: on this disk, behind a server or in a bucket."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

from sweeps.store.environment import Wheel, environment_files, is_environment, own_wheel
from sweeps.store.errors import without_password
from sweeps.store.location import Location
from sweeps.store.relocation import local_path
from xfads.support.files import write_file

MODEL = "model"  # the folder of its model
PACKAGES = "packages"  # beside the runs' folders, for the wheels that they share

_uploaded: set[str] = set()  # the addresses of wheels that this process has put on a server


class Artifacts:
    def __init__(self, place: str, location: Location) -> None:
        self.place, self.location, self.local = place, location, local_path(place)

    def _repository(self, place: str = "") -> Any:
        return get_artifact_repository(place or self.place, tracking_uri=self.location.uri)

    def put(self, run_id: str, files: Mapping[str, bytes]) -> None:
        if any(name.startswith(f"{MODEL}/") for name in files):
            environment = self._environment(run_id, own_wheel())
            files = {**files, **{f"{MODEL}/{name}": made for name, made in environment.items()}}
        if self.local and not self.location.uri.startswith("http"):
            for name, content in files.items():  # whole, since a log is read while it grows
                write_file(self.local / name, content)
        else:
            self._upload(self.place, files)

    def _upload(self, place: str, files: Mapping[str, bytes]) -> None:
        with tempfile.TemporaryDirectory(dir=self.location.state) as folder:
            for name, content in files.items():
                Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, name).write_bytes(content)
            self._repository(place).log_artifacts(folder)

    def _environment(self, run_id: str, wheel: Wheel) -> dict[str, bytes]:
        """The wheel is stored once: a disk has links to it, and pip gets it from a server.

        Only where neither can be done, as in a bucket, does each model have a copy.
        """
        shared, beside = f"{PACKAGES}/{wheel.digest}/{wheel.name}", f"./{wheel.name}"
        if self.local and self._link(self.local, self.local.parents[1] / shared, wheel):
            return environment_files(run_id, beside)
        if self.place.startswith("mlflow-artifacts:"):
            root = self.place.rsplit("/", 2)[0]
            address = without_password(f"{self._repository(root).artifact_uri}/{shared}")
            if address not in _uploaded:
                self._upload(root, {shared: wheel.content})
                _uploaded.add(address)
            return environment_files(run_id, address)
        return environment_files(run_id, beside) | {wheel.name: wheel.content}

    @staticmethod
    def _link(folder: Path, shared: Path, wheel: Wheel) -> bool:
        if not shared.exists():
            write_file(shared, wheel.content)
        (folder / MODEL).mkdir(parents=True, exist_ok=True)
        (folder / MODEL / wheel.name).unlink(missing_ok=True)
        try:
            os.link(shared, folder / MODEL / wheel.name)
        except OSError:  # a file system without hard links
            return False
        return True

    def has(self, name: str) -> bool:
        if self.local:
            return (self.local / name).exists()
        return any(found.path == name for found in self._repository().list_artifacts())

    def get(self, path: str) -> dict[str, bytes]:
        with tempfile.TemporaryDirectory() as folder:
            if self.local:
                found = self.local / path
            else:
                found = Path(self._repository().download_artifacts(path, folder))
            if not found.is_dir():
                return {found.name: found.read_bytes()}
            files = (f for f in found.rglob("*") if f.is_file() and not is_environment(f.name))
            return {file.relative_to(found).as_posix(): file.read_bytes() for file in files}

    def delete(self) -> None:
        if self.local:
            shutil.rmtree(self.local, ignore_errors=True)
            with contextlib.suppress(OSError):
                self.local.parent.rmdir()  # which has the run's id, and nothing else in it
        else:
            self._repository().delete_artifacts()

    def try_writing(self) -> None:
        """Write a file, and read it back."""
        name = "xfads-can-write.txt"
        self._upload(self.place, {name: b"Safe to delete.\n"})
        self.get(name)
