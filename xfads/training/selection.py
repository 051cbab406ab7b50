"""Which weights a fit keeps: the running average that did best on `valid`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch import Tensor

from xfads.config.resolved import ResolvedConfig, ResolvedTrain
from xfads.data.sessions import Data
from xfads.evaluation.loss import mean_loss
from xfads.evaluation.scores import Evaluator
from xfads.evaluation.unseen import unseen
from xfads.methods.base import Model
from xfads.methods.resolve import windows
from xfads.methods.sessions import pairs
from xfads.training.checkpoint import Checkpoint

LEAST_MARGIN, MOST_MARGIN = 0.005, 0.1  # of the best score


def move_average(model: Model, steps: int, settings: ResolvedTrain, state: Checkpoint) -> None:
    """Move the average on by an epoch of that many steps. It forgets over `train.average`."""
    if not settings.average:
        return
    share = max(1 - math.exp(-steps / settings.average), 2 / (state.epoch + 1))
    names, values = zip(*((k, v.detach()) for k, v in model.named_parameters()), strict=True)
    before = [state.average.get(k, v).to(v) for k, v in zip(names, values, strict=True)]
    state.average = dict(zip(names, torch._foreach_lerp(before, values, share), strict=True))


@contextmanager
def holding(model: Model, weights: dict[str, Tensor]) -> Iterator[None]:
    """The model with other weights for a block. They are copied in: a graph holds addresses."""
    own = {name: value.detach() for name, value in model.named_parameters() if name in weights}
    before = _copies(own)
    _copy(weights, own)
    try:
        yield
    finally:
        _copy(before, own)


def _copy(sources: dict[str, Tensor], targets: dict[str, Tensor]) -> None:
    """In one call, since a GPU's host has other runs to serve."""
    if targets:
        torch._foreach_copy_(list(targets.values()), [sources[name] for name in targets])


def _copies(tensors: dict[str, Tensor]) -> dict[str, Tensor]:
    _copy(tensors, copies := {name: torch.empty_like(value) for name, value in tensors.items()})
    return copies


def validate(
    model: Model, trials: Data, config: ResolvedConfig, state: Checkpoint
) -> dict[str, float]:
    """Score the model, and keep its weights if they are the best so far."""
    parts = [(m, one, rows) for m, one in pairs(model, trials) if len(rows := one.indices("valid"))]

    def loss(gaps: bool, guided: bool = False) -> float:
        return sum(mean_loss(*part, gaps, guided) for part in parts) / len(parts)

    scores, margin = {"valid/loss": loss(False)} if parts else {}, 0.0
    if not parts:
        cost = -state.epoch if not state.failed_steps else math.nan  # the latest is the best
    elif config.model.guide and config.train.select != "forecast_r2":
        # The score would keep a model that the behaviour has not shaped yet.
        scores["valid/guided_loss"] = cost = loss(True, True)
    elif config.train.select == "score":
        found = [unseen(m, one, rows, windows(m.config.data, one)) for m, one, rows in parts]
        shares = ((one.terms.gains / one.terms.sizes.sum(0)).mean(1) for one in found)
        by_trial = tuple((np.concatenate(list(shares)) / len(found)).tolist())
        scores["valid/score"] = sum(one.score for one in found) / len(found)
        if (cost := -scores["valid/score"]) < state.best_score:
            state.best_by_trial = list(by_trial)
        elif math.isfinite(cost) and not _overfits(scores["valid/loss"], config.train, state):
            margin = _margin(by_trial, state)
    elif config.train.select == "forecast_r2":
        start = config.data.forecast_from
        r2 = (Evaluator(m, one).window(rows, "forecast", start)["r2"] for m, one, rows in parts)
        cost = -sum(math.nan if terms is None else terms.value for terms in r2) / len(parts)
    elif config.model.mask_bins or config.model.mask_stretch:
        # Without gaps, the dynamics hardly show in the loss.
        scores["valid/gap_loss"] = cost = loss(True)
    else:
        cost = scores["valid/loss"]
    if math.isfinite(cost) and cost <= state.best_score + margin:
        state.best_score, state.best_epoch = min(cost, state.best_score), state.epoch
        state.best_loss = scores.get("valid/loss", math.inf)
        state.best_weights = _copies(model.state_dict())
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
