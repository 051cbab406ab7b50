"""The learning rate, and when training ends: at its last epoch, or once `valid` stops improving."""

import math

from xfads.config.resolved import ResolvedConfig, ResolvedTrain
from xfads.methods.budget import pace_of
from xfads.training.checkpoint import Checkpoint

WARM_UP = 0.03  # of the cosine schedule


def last_epoch(settings: ResolvedTrain, state: Checkpoint) -> int:
    if not state.stalled_at:
        return settings.epochs
    return min(settings.epochs, math.ceil(state.stalled_at * (1 + pace_of(settings).cooling)))


def _cosine(progress: float) -> float:
    return (1 + math.cos(math.pi * progress)) / 2


def learning_rate(settings: ResolvedTrain, progress: float, state: Checkpoint) -> float:
    """At a share `progress` of `train.epochs`."""
    if (end := last_epoch(settings, state)) < settings.epochs:
        cooled = (progress * settings.epochs - state.stalled_at) / (end - state.stalled_at)
        return _planned(settings, state.stalled_at / settings.epochs) * _cosine(cooled)
    return _planned(settings, progress)


def _planned(settings: ResolvedTrain, progress: float) -> float:
    if settings.schedule == "exponential":
        return settings.lr * settings.lr_decay ** math.floor(progress * settings.epochs)
    return settings.lr * min(1, progress / WARM_UP) * (1 + math.cos(math.pi * progress)) / 2


def watch(config: ResolvedConfig, channels: int, steps: int, state: Checkpoint) -> None:
    """After a validation, note whether training has stalled. `steps` is an epoch's.

    It has if its last part gained too little on all that came before. The loss counts too, since
    the score is blind to the noises, which are learned last.
    """
    settings, pace = config.train, pace_of(config.train)
    is_ramping = state.epoch <= config.model.kl_ramp * settings.epochs
    if not settings.patience or state.stalled_at or is_ramping:
        return
    since = state.epoch - max(settings.patience / steps, pace.wait * state.epoch)
    keys = [key for key in state.curves[-1] if key.startswith("valid/")]
    for key in keys:
        is_score, earlier, best = key == "valid/score", math.inf, math.inf
        for row in (row for row in state.curves if key in row):
            best = min(best, -row[key] if is_score else row[key] / channels)
            earlier = best if row["epoch"] <= since else earlier
        gain = pace.score_gain * min(abs(best), abs(1 + best)) if is_score else pace.loss_gain
        if best < earlier - gain:
            return
    if keys and since >= 0:
        state.stalled_at = state.epoch
