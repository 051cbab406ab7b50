"""The models that a sweep's runs start from."""

import os
from collections.abc import Callable
from pathlib import Path

from xfads.config import Config, flatten
from xfads.data.sessions import Data
from xfads.provenance.hashing import digest
from xfads.provenance.warm_start import find_start, start_folder, weights_digest
from xfads.storage.folder import read_folder, write_folder
from xfads.storage.warm_start import first_checkpoint
from xfads.support.errors import InputError, notes_to


class Starts:
    """Each is copied into the launcher's state, so that a run outlives the model it began with."""

    def __init__(self, state: Path, build: bool) -> None:
        self.folder, self.build = state / "starts", build
        # The files of a stored run's model, by the run's id or signature. None if there is none.
        self.stored_model: Callable[[str], dict[str, bytes] | None] = lambda name: None
        self._places: dict[tuple[str, Path | None], Path] = {}
        self._notes: dict[str, tuple[str, ...]] = {}

    def settle(self, config: Config, trials: Data | None) -> tuple[str, ...]:
        """Point the config at the copy, and check that it fits. Returns what to tell the user."""
        name = config.train.init_from
        if (key := (name, config.model.folder)) not in self._places:
            self._places[key] = self._copy(config)
        place = config.train.init_from = os.path.relpath(self._places[key])
        model = {key: value for key, value in flatten(config).items() if key.startswith("model.")}
        if (
            trials is not None
            and (case := digest([place, model, trials.digest])) not in self._notes
        ):
            notes: list[str] = []
            try:
                with notes_to(notes.append):
                    first_checkpoint(config, trials)
            except InputError as error:
                raise InputError(str(error).replace(place, name)) from None
            self._notes[case] = tuple(text.replace(place, name) for text in notes)
        return () if trials is None else self._notes[case]

    def _copy(self, config: Config) -> Path:
        files = None if find_start(config) else self.stored_model(config.train.init_from)
        if files is None:
            if not self.build:
                return start_folder(config)
            files = read_folder(start_folder(config))
        if not (place := self.folder / weights_digest(files)).exists():
            write_folder(place, files, overwrite=True)
        return place
