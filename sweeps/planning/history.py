"""What a study has proposed or a population has been through, kept between launches."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from xfads.support.errors import InputError
from xfads.support.files import write_file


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
