"""Choosing how much each channel's own level may drift, and how quickly."""

from collections.abc import Iterator

from xfads.data.trials import Trials
from xfads.evaluation.unseen import valid_score
from xfads.inference.drift import Drift
from xfads.methods.base import Model
from xfads.methods.resolve import windows

VARIANCES = (0.02, 0.1, 0.3, 1.0)  # of a level, in log rate or in a signal's own
TIME_CONSTANTS = (4, 1, 0.4)  # in trials
SHORTEST = 10  # bins: what is quicker is for the dynamics to explain
GAIN = 0.002  # of the score, by which each further step must be better


def drifts(parts: list[tuple[Model, Trials]]) -> Iterator[None]:
    """The variance is raised, and then the time constant shortened, while `valid` gains."""
    ((model, trials),) = parts
    bins = windows(model.config.data, trials).context
    keeps = sorted({1 - 1 / max(SHORTEST, bins * span) for span in TIME_CONSTANTS}, reverse=True)
    best = valid_score(model, trials)

    def gains(drift: Drift) -> bool:
        nonlocal best
        earlier, model.drift = model.drift, drift
        if (score := valid_score(model, trials)) > best + GAIN * abs(best):
            best = score
            return True
        model.drift = earlier
        return False

    for variance in VARIANCES:
        if not gains(Drift(variance, keeps[0])):
            break
    if model.drift is not None:
        for keep in keeps[1:]:
            if not gains(model.drift._replace(keep=keep)):
                break
        yield
