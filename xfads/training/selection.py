"""Which weights a fit keeps: the running average that did best on `valid`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from torch import Tensor

from xfads.config.resolved import ResolvedConfig, ResolvedTrain
from xfads.data.trials import Trials
from xfads.evaluation.loss import mean_loss
from xfads.evaluation.scores import Evaluator
from xfads.evaluation.unseen import unseen
from xfads.methods.base import Model
from xfads.training.checkpoint import Checkpoint

LEAST_MARGIN, MOST_MARGIN = 0.005, 0.1  # of the best score


def move_average(model: Model, trials: Trials, settings: ResolvedTrain, state: Checkpoint) -> None:
    """Move the average on by an epoch. It forgets over `train.average` steps."""
    if not settings.average:
        return
    steps = math.ceil(len(trials.indices("train")) / settings.batch_size)
    share = max(1 - math.exp(-steps / settings.average), 2 / (state.epoch + 1))
    state.average = {
        name: state.average.get(name, value).to(value).lerp(value, share).detach()
        for name, value in model.named_parameters()
    }


@contextmanager
def holding(model: Model, weights: dict[str, Tensor]) -> Iterator[None]:
    """The model with other weights for a block. They are copied in: a graph holds addresses."""
    own = {name: value.detach().clone() for name, value in model.named_parameters() if weights}
    model.load_state_dict(weights, strict=False)
    try:
        yield
    finally:
        model.load_state_dict(own, strict=False)


def validate(
    model: Model, trials: Trials, config: ResolvedConfig, state: Checkpoint
) -> dict[str, float]:
    """Score the model, and keep its weights if they are the best so far."""
    rows, margin = trials.indices("valid"), 0.0
    scores = {"valid/loss": mean_loss(model, trials, rows)} if len(rows) else {}
    if not len(rows):
        cost = -state.epoch if not state.failed_steps else math.nan  # the latest is the best
    elif config.train.select == "score":
        found = unseen(model, trials, rows, config.data)
        scores["valid/score"], cost = found.score, -found.score
        if cost < state.best_score:
            state.best_by_trial = list(found.by_trial)
        elif math.isfinite(cost) and not _overfits(scores["valid/loss"], config.train, state):
            margin = _margin(found.by_trial, state)
    elif config.train.select == "forecast_r2":
        r2 = Evaluator(model, trials).window(rows, "forecast", config.data.forecast_from)["r2"]
        cost = math.nan if r2 is None else -r2
    elif config.model.mask_bins or config.model.mask_stretch:
        # Without gaps, the dynamics hardly show in the loss.
        scores["valid/gap_loss"] = cost = mean_loss(model, trials, rows, gaps=True)
    else:
        cost = scores["valid/loss"]
    if math.isfinite(cost) and cost <= state.best_score + margin:
        state.best_score, state.best_epoch = min(cost, state.best_score), state.epoch
        state.best_loss = scores.get("valid/loss", math.inf)
        state.best_weights = {name: value.clone() for name, value in model.state_dict().items()}
    return scores


def _overfits(loss: float, settings: ResolvedTrain, state: Checkpoint) -> bool:
    """Training that waits for a stall runs past its best, where the loss gets worse too."""
    return bool(settings.patience) and not loss < state.best_loss


def _margin(by_trial: tuple[float, ...], state: Checkpoint) -> float:
    """A later model is kept unless it is behind the best by more than a standard error.

    The score is blind to the noises, which are learned last, and one odd trial can decide it.
    """
    differences, size = np.subtract(by_trial, state.best_by_trial), abs(state.best_score)
    error = differences.std(ddof=1) * math.sqrt(len(differences)) if len(differences) > 1 else 0
    return float(np.clip(error, LEAST_MARGIN * size, MOST_MARGIN * size))
