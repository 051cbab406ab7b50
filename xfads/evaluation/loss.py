"""The loss over a set of trials."""

import math
from typing import Any

import numpy as np
import torch
from torch import Tensor

from xfads.data.batches import arguments, split
from xfads.data.trials import Trials
from xfads.evaluation.terms import Terms
from xfads.methods.base import Model
from xfads.support.randomness import VALIDATION, seeded
from xfads.support.replays import replayable

MOST_BLOCKS = 16  # of trials, whose losses are told apart


def mean_loss(
    model: Model, trials: Trials, rows: np.ndarray, gaps: bool = False, guided: bool = False
) -> float:
    """The negative ELBO a bin over some trials, with the same noise and gaps at every call."""
    total, bins = 0.0, 0
    size = max(64, model.config.train.batch_size)
    with seeded(model.like.device, VALIDATION, redirect=model.has_plugins), model.inferring():
        for part in split(rows, size):
            data = arguments(trials, part, model.config.data.context, guided)
            count = _bins_in(data["y"])
            total += _loss(model, data, gaps) * count
            bins += count
    return total / bins if bins else math.nan


def loss_terms(model: Model, trials: Trials, rows: np.ndarray, value: float) -> Terms:
    """A loss has no term for each trial, so blocks of trials stand in for them.

    Their random draws differ from those of `value`, the loss of all, on which they are centred.
    """
    blocks, context = np.array_split(rows, min(len(rows), MOST_BLOCKS)), model.config.data.context
    losses = np.nan_to_num([mean_loss(model, trials, block) for block in blocks])
    bins = np.array([_bins_in(trials.observations[block, :context]) for block in blocks], float)
    losses += value - losses @ bins / max(bins.sum(), 1)
    return Terms((losses * bins)[:, None], bins[:, None])


def _bins_in(y: np.ndarray) -> int:
    """Up to each trial's last value."""
    return int((~np.isnan(y).all(-1) * np.arange(1, y.shape[1] + 1)).max(1).sum())


def _loss(model: Model, data: dict[str, Any], gaps: bool) -> float:
    def loss(*tensors: Tensor) -> Tensor:
        return model.loss(**dict(zip(data, tensors, strict=True)), gaps=gaps)

    tensors = (torch.as_tensor(array).to(model.like.device) for array in data.values())
    return replayable((model, "loss", gaps, *data), loss, *tensors).item()
