"""Cross-validation: cutting `train` and `valid` together into folds. `test` is never touched."""

from dataclasses import replace

import numpy as np

from xfads.data.checks import HELD_BACK
from xfads.data.overlap import set_aside
from xfads.data.sessions import Data
from xfads.data.trials import FOLD, Trials
from xfads.support.errors import InputError


def with_fold(data: Data, fold: int, folds: int) -> Data:
    """That fold is scored. Of the other trials, some pick the checkpoint and the rest train.

    Folds are blocks of time where the recording is continuous, or where trials overlap.
    """
    return data.with_sessions({k: _with_fold(one, fold, folds) for k, one in data.sessions.items()})


def _with_fold(data: Trials, fold: int, folds: int) -> Trials:
    pool, starts = np.flatnonzero(np.isin(data.split, ("train", "valid"))), data.starts
    if starts is not None:
        pool = pool[np.argsort(starts[pool], kind="stable")]
    elif not data.continuous:
        pool = np.random.RandomState(0).permutation(pool)
    split = data.split.astype("U6")
    split[pool] = "train"
    set_aside(split, np.array_split(pool, folds)[fold], FOLD, starts, data.lengths)
    rest = pool[split[pool] == "train"]
    last = rest[-max(1, round(HELD_BACK * len(rest))) :]
    set_aside(split, last, "valid", starts, data.lengths)
    if len(pool) < folds or not {"train", "valid"} <= set(split):
        raise InputError(
            f"{data.name}: {len(pool)} trials outside `test` are too few for {folds} folds."
        )
    return replace(data, split=split)
