"""Writing the dataset file."""

from pathlib import Path
from typing import Any

import numpy as np

from xfads.data.checks import LABEL
from xfads.data.trials import Trials
from xfads.support.files import atomic
from xfads.support.migrations import VERSIONS

FIELDS = (
    "observations",
    "behavior",
    "inputs",
    "split",
    "condition",
    "heldout",
    "bin_size",
    "lengths",
    "trial_ids",
    "channel_ids",
    "area",
)
# A user's file may have these. Those that `convert` writes have them among the notes.
DESCRIBING = ("input_names", "event_time")
# Read only from files that have a format version, since a user's own may use these names otherwise.
CLOCK = ("start_times", "continuous")
NOTE = "note_"  # the prefix of the keys that hold `Trials.notes`


def save_trials(trials: Trials, path: Path) -> None:
    """The same trials give the same bytes."""
    arrays = {key: value for key in FIELDS if (value := getattr(trials, key)) is not None}
    arrays |= {} if trials.start_times is None else {"start_times": trials.start_times}
    arrays |= {"continuous": True} if trials.continuous else {}
    arrays |= {LABEL + name: values for name, values in trials.labels.items()}
    arrays |= {NOTE + key: value for key, value in trials.notes.items()}
    # Counts shrink many times over; noise does not shrink, and would only be slow to open.
    write_npz(path, arrays | {"format_version": VERSIONS["dataset"]}, trials.could_be_counts)


def write_npz(path: Path, arrays: dict[str, Any], compress: bool = False) -> None:
    with atomic(path) as temporary, temporary.open("wb") as file:
        (np.savez_compressed if compress else np.savez)(file, allow_pickle=False, **arrays)
