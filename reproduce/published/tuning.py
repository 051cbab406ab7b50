"""What the published runs of `tune` found, and the rules that hand it to `quick` and `long`."""

import math
from collections import defaultdict

import yaml

from reproduce.published.records import VALID, Cell, Record, values_in
from sweeps.planning.project import TUNE, TUNED
from sweeps.planning.sweep_file import DATASET

HEAD = "# What the `tune` profile found. `python -m reproduce --publish` writes this file.\n"


def searched(cell: Cell) -> Cell:
    """The same for all that one search tries, and for the runs that use what it found."""
    return cell._replace(profile=TUNE, tuned="")


def winners(records: list[Record]) -> dict[Cell, Record]:
    """The best on validation of each search. A tie goes to the earlier, and higher is better."""
    tried = defaultdict(list)
    for one in records:
        if one.cell.profile == TUNE:
            tried[searched(one.cell)].append(one)
    return {
        cell: max(runs, key=lambda one: one.scores.get(VALID, -math.inf))
        for cell, runs in tried.items()
    }


def outdated(records: list[Record]) -> list[Record]:
    """Those that should have a search's winning settings, and have others."""
    found = {cell: one.cell.tuned for cell, one in winners(records).items()}
    return [
        one
        for one in records
        if one.cell.profile in TUNED
        and found.get(searched(one.cell), one.cell.tuned) != one.cell.tuned
    ]


def rules_text(records: list[Record]) -> str:
    lines = defaultdict(list)
    for cell, one in winners(records).items():
        when = {DATASET: cell.dataset, "model.method": cell.method} | values_in(cell.settings)
        rule = {"when": when, "set": values_in(one.cell.tuned)}
        text = yaml.safe_dump(rule, default_flow_style=True, sort_keys=False, width=math.inf)
        lines[cell.sweep].append(f"  - {text}")
    return HEAD + "".join(f"{sweep}:\n{''.join(rules)}" for sweep, rules in lines.items())
