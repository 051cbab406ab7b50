"""The loss over a set of trials."""

import math
from typing import Any

import numpy as np
import torch
from torch import Tensor

from xfads.data.batches import arguments, split
from xfads.data.trials import Trials
from xfads.methods.base import Model
from xfads.support.randomness import VALIDATION, seeded
from xfads.support.replays import replayable


def mean_loss(
    model: Model, trials: Trials, rows: np.ndarray, gaps: bool = False, guided: bool = False
) -> float:
    """The negative ELBO a bin over some trials, with the same noise and gaps at every call."""
    total, bins = 0.0, 0
    size = max(64, model.config.train.batch_size)
    with seeded(model.like.device, VALIDATION, redirect=model.has_plugins), model.inferring():
        for part in split(rows, size):
            y = (data := arguments(trials, part, model.config.data.context, guided))["y"]
            present = ~np.isnan(y).all(-1)
            count = int((present * np.arange(1, y.shape[1] + 1)).max(1).sum())
            total += _loss(model, data, gaps) * count
            bins += count
    return total / bins if bins else math.nan


def _loss(model: Model, data: dict[str, Any], gaps: bool) -> float:
    def loss(*tensors: Tensor) -> Tensor:
        return model.loss(**dict(zip(data, tensors, strict=True)), gaps=gaps)

    tensors = (torch.as_tensor(array).to(model.like.device) for array in data.values())
    return replayable((model, "loss", gaps, *data), loss, *tensors).item()
