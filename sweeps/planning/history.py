"""What a study has proposed or a population has been through, kept between launches."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from sweeps.planning.sweep_file import Settings, Sweep
from xfads.support.errors import InputError
from xfads.support.files import fitted_name, write_file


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
        """Format 1 kept it under another signature. What it chose is in the sweep's results."""
        listed = History(sweep.project.results / fitted_name(sweep.name) / "sweep.json")
        last: Any = listed.read() or {}
        if [last.get(key) for key in ("format_version", "content", "overrides")] != [
            1,
            sweep.content,
            sweep.overrides,
        ]:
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
