"""What a study has proposed or a population has been through, kept between launches."""

import functools
import json
import math
from pathlib import Path
from typing import Any, NamedTuple

from sweeps.planning.sweep_file import Settings, Sweep
from xfads.support.errors import InputError
from xfads.support.files import fitted_name, write_file
from xfads.support.migrations import VERSIONS


class History(NamedTuple):
    """A list that only grows: a study's samples, or a population's generations."""

    path: Path

    def read(self) -> list[Any]:
        try:
            return json.loads(self.path.read_bytes()) if self.path.exists() else []
        except ValueError:
            raise InputError(f"{self.path} is damaged. Delete it, to start afresh.") from None

    def append(self, entry: Any) -> None:
        write_file(self.path, json.dumps([*self.read(), entry]))

    def final_members(self) -> list[Any]:
        """Of a population that has had its last round."""
        return [
            m for generation in self.read() if generation["final"] for m in generation["members"]
        ]

    def recover(self, sweep: Sweep, cell: Settings) -> None:
        """Older formats kept it under another name. What it chose is in the sweep's results."""
        listed = sweep.project.results / fitted_name(sweep.name) / "sweep.json"
        last = _manifest(listed.absolute(), listed.stat().st_mtime_ns) if listed.exists() else {}
        # Their runs had Adam, which a sweep that wants to keep them now has to say.
        overrides = {k: v for k, v in sweep.overrides.items() if k != "train.optimizer"}
        is_older = last.get("format_version", math.inf) < VERSIONS["run record"]
        if not is_older or (last.get("content"), last.get("overrides")) != (
            sweep.content,
            overrides,
        ):
            return
        drawn = [
            {key: value for key, value in point.items() if key in (*sweep.space, "train.changes")}
            for point in (entry["values"] for entry in last["runs"])
            if all(point.get(key) in (None, value) for key, value in cell.items())
        ]
        if sweep.population and drawn:
            self.append({"members": drawn, "final": True})
        for sample in () if sweep.population else drawn:
            if None not in sample.values() and sample not in self.read():
                self.append(sample)


@functools.lru_cache(maxsize=1)
def _manifest(path: Path, written: int) -> Any:
    return History(path).read() or {}
