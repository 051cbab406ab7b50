"""What a model gets after its last epoch. A method lists its own in `additions`.

Each has the setting `model.NAME`, which turns it off, and is kept only if `valid` loses nothing.
"""

import copy
import statistics
from collections.abc import Callable, Iterator
from typing import NamedTuple

from xfads.data.trials import Trials
from xfads.evaluation.unseen import valid_score
from xfads.methods.base import Model
from xfads.training.additions.drift import drifts
from xfads.training.additions.long_runs import tethers
from xfads.training.additions.shrinkage import shrunk_readouts

ROUNDING = 1e-4  # of the score: a smaller loss is none

Parts = list[tuple[Model, Trials]]  # each session's model, with its trials


class Addition(NamedTuple):
    """`versions` changes the models, and yields after each form that it proposes, the best first.

    It proposes nothing where there is no call for it.
    """

    versions: Callable[[Parts], Iterator[None]]
    shared: bool = False  # whether it is of the dynamics, and so of all sessions at once


ADDITIONS = {
    "shrinkage": Addition(shrunk_readouts),
    "tether": Addition(tethers, shared=True),
    "drift": Addition(drifts),
}


def add_all(parts: Parts) -> None:
    first = parts[0][0]
    for name in first.additions:
        if getattr(first.config.model, name):
            versions, shared = ADDITIONS[name]
            for some in [parts] if shared else [[part] for part in parts]:
                _keep_if_harmless(versions, some)


def _keep_if_harmless(versions: Callable[[Parts], Iterator[None]], parts: Parts) -> None:
    models = [model for model, _ in parts]
    plain = list(zip(copy.deepcopy(models), (trials for _, trials in parts), strict=True))
    before = None
    for _ in versions(parts):
        before = _score(plain) if before is None else before
        # A forecast that overflowed without the addition has no score to lose.
        if not _score(parts) < before - ROUNDING * abs(before):
            return
    if before is not None:
        for model, (earlier, _) in zip(models, plain, strict=True):
            model.load_state_dict(earlier.state_dict())
            model.drift = earlier.drift
            if model.tether:
                model.tether = earlier.tether


def _score(parts: Parts) -> float:
    return statistics.fmean(valid_score(model, trials) for model, trials in parts)
