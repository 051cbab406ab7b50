"""A table of any format, and what its columns are called."""

import re
from collections.abc import Iterable, Set
from fnmatch import fnmatchcase

import numpy as np

from xfads.io.readers.options import names
from xfads.io.readers.timing import clocks
from xfads.support.errors import InputError, suggest

INDEXES = ("", "unnamed: 0")  # what pandas and R call their row numbers
TIME = re.compile(
    rf"(spike.?)?(times?|time.?stamps?|date.?time)([\W_]*({'|'.join(clocks.SPELLINGS.values())})\W?)?"
)
# A column with the role's own name has it. Another spelling must be the table's only one.
SPELLINGS = {
    "trial": r"trial|trial.?(id|idx|index|n|no|nr|num|number)s?",
    "unit": r"unit|(unit|neuron|cluster).?(id|idx|index|no|nr|num|number|name)s?|neuron|cluster",
    "value": r"value|counts?|(spike|n).?(counts?|spikes)|spikes|(firing.?)?rate|d.?f.?f|activity",
    "split": "split",
    "condition": "condition",
}
GROUPED_NUMBER = re.compile(r"[-+−]?\d{1,3}([\s'’]\d{3})+([.,]\d+)?")  # such as 1 199,56
BLOCKS = re.compile(
    r"(block|run|session|day|subject|animal|recording|file)(.?(id|n|no|num|number))?"
)


def fold(name: str) -> str:
    return " ".join(name.split()).casefold()


def is_time(name: str) -> bool:
    return bool(TIME.fullmatch(fold(name)))


class Table:
    header: list[str]
    has_header = True
    row_word = "line"
    time_name: str | None = None  # of the column that its format makes the clock
    time_unit: str | None = None
    aside: Set[str] = frozenset()  # columns that its format says are no channels
    qualities: dict[str, str] | None = None  # of its channels

    def index(self, where: str = "") -> None:
        """Columns may share a name, as long as none of them is read."""
        self.places: dict[str, int] = {}
        self._repeated: dict[int, str] = {}
        for place, name in enumerate(self.header):
            if name and (first := self.places.setdefault(fold(name), place)) != place:
                self._repeated[first] = f"{where}two columns are named '{name}'."

    def check_distinct(self, places: Iterable[int]) -> None:
        for place in self._repeated.keys() & places:
            raise InputError(f"{self._repeated[place]} Rename one, or list the others to read.")

    def find(self, name: str) -> int:
        if fold(name) not in self.places:
            raise InputError(
                f"it has no column '{name}'. {suggest(name, filter(None, self.header))}"
            )
        return self.places[fold(name)]

    def find_all(self, text: str | None) -> list[int]:
        """Of names with commas between them, each of which may be a pattern such as unit_*."""
        found = []
        for name in names(text):
            matches = [p for own, p in self.places.items() if fnmatchcase(own, fold(name))]
            found += matches if matches and fold(name) not in self.places else [self.find(name)]
        return found

    def usual(self, role: str) -> int | None:
        """The column that has this role by its name."""
        if role in self.places:
            return self.places[role]
        if role == "time":
            found = [
                p for name, p in self.places.items() if is_time(name) or name == self.time_name
            ]
            if len(found) > 1:
                first, second = (self.header[place] for place in found[:2])
                raise InputError(f"'{first}' and '{second}' may be the time. Pass --time-column.")
        else:
            found = [p for name, p in self.places.items() if re.fullmatch(SPELLINGS[role], name)]
        return found[0] if len(found) == 1 else None

    def of_text(self, places: list[int]) -> list[int]:
        """Those of these columns that have words, and no number."""
        raise NotImplementedError

    def first_row(self) -> list[str]:
        raise NotImplementedError

    def read(
        self, numeric: list[int], textual: list[int], decimal: str | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Numbers (rows, numeric), words (rows, textual), and each row's number in the file."""
        raise NotImplementedError

    def not_a_number(self, what: str, place: int) -> InputError:
        return InputError(
            f"{what} in the column '{self.header[place]}' is not a number. Write numbers without "
            "thousands separators, and leave missing values empty. If this is not a channel, list "
            "the channels with --observations."
        )
