"""Which of a table's rows make up each trial."""

import functools
from typing import Any

import numpy as np

from xfads.data.checks import LABEL
from xfads.io.readers import labels, note
from xfads.io.readers.options import ReadOptions
from xfads.support.errors import InputError

LEAST_ROWS = 5  # in each stretch, for a label that comes back to look like a restart


def joined_labels(columns: list[np.ndarray]) -> np.ndarray:
    return functools.reduce(lambda a, b: np.char.add(np.char.add(a, "/"), b), columns)


def told_apart(
    trial: np.ndarray,
    unit: np.ndarray | None,
    times: np.ndarray,
    blocks: dict[str, np.ndarray],
    options: ReadOptions,
) -> np.ndarray:
    """Each row's trial, where the same number may stand for a trial of each of several blocks."""
    if options.restarts == "same":
        return trial
    count = len(np.unique(trial))
    for name, block in blocks.items():
        if len(np.unique(joined_labels([block, trial]))) > count and options.restarts is None:
            if not name.lower().startswith(("block", "run")):
                raise InputError(
                    f"its trial numbers start again with each '{name}', whose channels may differ. "
                    f"If they are the same, pass --trial-column '{name},TRIAL', with the name of "
                    "its trial column. If these are parts of one trial, pass --restarts same."
                )
            note(f"Trial numbers start again with each '{name}', so trials are told apart by both.")
            return told_apart(joined_labels([block, trial]), unit, times, blocks, options)
    starts = np.flatnonzero(np.r_[True, trial[1:] != trial[:-1]])
    if len(starts) == count or (options.restarts is None and len(trial) < LEAST_ROWS * len(starts)):
        return trial
    # A table that is sorted by unit also returns to each trial, but never for the same unit.
    turns, spans = np.zeros(len(trial), int), dict[tuple[str, str], tuple[int, float, float]]()
    for rows in np.split(np.arange(len(trial)), starts[1:]):
        units = np.zeros(len(rows)) if unit is None else unit[rows]
        for name in np.unique(units):
            own = rows[units == name]
            key, low, high = (trial[rows[0]], name), times[own].min(), times[own].max()
            turn, first, last = spans.get(key, (0, np.inf, -np.inf))
            if low <= last and high >= first:
                turn, first, last = turn + 1, low, high
            turns[own], spans[key] = turn, (turn, min(first, low), max(last, high))
        turns[rows] = turns[rows].max()
    if not turns.any():
        return trial
    if options.restarts is None:
        raise InputError(
            f"trial {trial[turns.argmax()]} comes back after other trials, over the same times. If "
            "the numbers restart in each block, name both columns, as in --trial-column "
            "block,trial, or pass --restarts new. If it is the same trial, pass --restarts same."
        )
    return joined_labels([(turns + 1).astype(str), trial])


def grouped(
    words: dict[str, np.ndarray], rows: int, where: Any
) -> tuple[dict[str, Any], list[Any]]:
    """Each trial's labels and rows, in the order of first appearance."""
    if "trial" not in words:
        return {}, [np.arange(rows)]
    _, which, counts = np.unique(words["trial"], return_inverse=True, return_counts=True)
    groups = np.split(np.argsort(which, kind="stable"), counts.cumsum()[:-1])
    groups.sort(key=lambda group: group[0])
    first = [group[0] for group in groups]
    parts = {"trial_ids": labels.identifiers(words["trial"][first])}
    for role in (r for r in words if r in ("split", "condition") or r.startswith(LABEL)):
        for group in groups:
            if (changed := words[role][group] != words[role][group[0]]).any():
                row, name = where(group[changed.argmax()]), role.removeprefix(LABEL)
                raise InputError(f"{row}: '{name}' changes in a trial.")
        kind = labels.typed if role.startswith(LABEL) else labels.identifiers
        parts[role] = kind(words[role][first])
    return parts, groups
