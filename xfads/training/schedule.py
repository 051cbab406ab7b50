"""The learning rate, and when training ends: at its last epoch, or once `valid` stops improving."""

import math

from xfads.config.resolved import ResolvedConfig, ResolvedTrain
from xfads.training.checkpoint import Checkpoint

WARM_UP = 0.03  # of the cosine schedule
# What counts as improving: a share of the score or of what it leaves, and nats a channel and bin.
SCORE_GAIN, LOSS_GAIN = 0.005, 0.001
WAIT = 0.33  # of the training so far: a long run is given longer to improve
COOLING = 0.25  # of the training so far, over which the rate then falls to zero


def last_epoch(settings: ResolvedTrain, state: Checkpoint) -> int:
    if not state.stalled_at:
        return settings.epochs
    return min(settings.epochs, math.ceil(state.stalled_at * (1 + COOLING)))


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


def watch(
    scores: dict[str, float], config: ResolvedConfig, channels: int, steps: int, state: Checkpoint
) -> None:
    """Note whether a validation improved, and whether training has stalled. `steps` is an epoch's.

    The loss counts too, since the score is blind to the noises, which are learned last.
    """
    if not (config.train.patience and scores) or state.stalled_at:
        return
    for key, value in scores.items():
        is_score = key == "valid/score"
        cost = -value if is_score else value / channels
        gain = SCORE_GAIN * min(abs(value), abs(1 - value)) if is_score else LOSS_GAIN
        if cost < state.marks.get(key, math.inf) - gain:
            state.marks[key], state.improved_at = cost, state.epoch
    waited, ramp = state.epoch - state.improved_at, config.model.kl_ramp * config.train.epochs
    if waited >= max(config.train.patience / steps, WAIT * state.epoch) and state.epoch > ramp:
        state.stalled_at = state.epoch
