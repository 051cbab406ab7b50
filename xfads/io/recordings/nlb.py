"""MC_Maze and DMFC_RSG from the Neural Latents Benchmark, cut as the paper cuts them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.checks import make_trials, split_sizes
from xfads.data.trials import SPLITS, Trials
from xfads.io.readers.formats.nwb import cut
from xfads.io.readers.formats.nwb_file import open_nwb
from xfads.io.readers.options import ReadOptions
from xfads.support.errors import InputError

MAZE = ReadOptions(
    bin_size=0.02,
    align="move_onset_time",
    window=(-0.25, 0.45),
    behavior="hand_vel",
    lag=0.1,
    condition="trial_type,trial_version",
)
TIMING = ReadOptions(bin_size=0.01, align="set_time", window=(-1.3, 1.3))
TIMING_EVENTS = ("ready_time", "set_time", "go_time")


def _split(count: int, held: int) -> np.ndarray:
    """The paper's number of validation and test trials, if there are enough. The rest train."""
    held = held if count >= 5 * held else split_sizes(count)[2]
    return np.random.RandomState(0).permutation(np.repeat(SPLITS, (count - 2 * held, held, held)))


def _trials(parts: dict[str, Any], path: Path, held: int, event: str) -> Trials:
    parts["notes"]["event"] = event
    return make_trials(**parts, split=_split(len(parts["lengths"]), held), name=path.name)


def with_all_units(trials: Trials) -> Trials:
    """The paper's encoders see the units that the benchmark holds out too."""
    return replace(trials, heldout=np.zeros_like(trials.heldout))


def authors_maze(path: Path) -> Trials:
    """The first half of the benchmark's `val` trials validates, and the second half tests."""
    trials = with_all_units(cut_maze(path))
    with open_nwb(path) as file:
        table = file.tables["trials"]
        held = np.flatnonzero(np.isin(trials.trial_ids, table.ids[table.column("split") == "val"]))
    if len(held) < 2:
        raise InputError(f"{path}: its column 'split' marks fewer than two trials as 'val'.")
    split = np.full(len(trials), "train")
    split[held], split[held[len(held) // 2 :]] = "valid", "test"
    return replace(trials, split=split)


def authors_timing(path: Path) -> Trials:
    """The last trials test, and those before them validate."""
    trials = with_all_units(cut_timing(path))
    return replace(trials, split=np.repeat(SPLITS, [len(trials.indices(s)) for s in SPLITS]))


def cut_small_maze(path: Path) -> Trials:
    return cut_maze(path, replace(MAZE, lag=0.12))  # the benchmark's lag for this file


def cut_maze(path: Path, options: ReadOptions = MAZE) -> Trials:
    with open_nwb(path) as file:
        parts, _ = cut(file, table := file.tables["trials"], np.arange(len(table)), options)
    parts["notes"]["lag"] = options.lag
    return _trials(parts, path, 200, "movement onset")


def cut_timing(path: Path) -> Trials:
    """Aborted trials, outliers and responses before 'set' are dropped."""
    with open_nwb(path) as file:
        table = file.tables["trials"]
        short, eye, ts, tp, outlier = (
            table.column(name).astype(float)
            for name in ("is_short", "is_eye", "ts", "tp", "is_outlier")
        )
        events = [table.column(name) for name in TIMING_EVENTS if name in table.colnames]
        complete = np.isfinite([*events, ts]).all(0) & (tp >= 0) & (outlier == 0)
        parts, rows = cut(file, table, np.flatnonzero(complete), TIMING)
    parts["condition"] = [
        f"{'short' if short[row] else 'long'} {'eye' if eye[row] else 'hand'} {ts[row]:.0f} ms"
        for row in rows
    ]
    return _trials(parts, path, 150, "set")
