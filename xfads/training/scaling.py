"""Scaling a new model to the statistics of its training trials."""

import math
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from xfads.data.batches import arguments
from xfads.data.spread import spread_of
from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.methods.base import Model
from xfads.training.finishing import take_names

START_TRIALS = 500


def _moments(array: np.ndarray, rows: np.ndarray, ends: np.ndarray) -> tuple[Tensor, ...]:
    mean, variance, counts = spread_of(array, rows, ends)
    return tuple(torch.tensor(x, dtype=torch.float32) for x in (mean, np.sqrt(variance), counts))


def _first_bins(trials: Trials, bins: int) -> Trials:
    if not 0 < bins < trials.shape[1]:
        return trials
    series = {key: getattr(trials, key) for key in ("observations", "inputs", "behavior")}
    kept = {key: values[:, :bins] for key, values in series.items() if values is not None}
    return replace(trials, **kept, lengths=np.minimum(trials.lengths, bins))


@torch.no_grad()
def scale_to(model: Model, trials: Trials, context: int) -> None:
    """From the first `context` bins of each."""
    rows, ends = trials.indices("train"), np.minimum(trials.lengths, context)
    take_names(model, trials)
    model.bin_size = trials.bin_size
    mean, deviation, counts = _moments(trials.observations, rows, ends)
    model.likelihood.assign(torch.from_numpy(trials.count_channels))
    model.likelihood.adapt(mean, deviation, counts)
    standardiser = model.standardiser
    # What never varied in training has untrained weights, and would only add noise later.
    standardiser.shown.copy_(torch.from_numpy(~trials.heldout) & (deviation > 0))
    if (counted := model.likelihood.counted > 0).any():
        # Without this, a rare spike of a nearly silent neuron would be the largest input.
        usual = deviation[standardiser.shown & counted].square().mean().nan_to_num()
        deviation = torch.where(counted, (deviation.square() + usual).sqrt(), deviation)
    model.scale_to(_first_bins(trials, context))
    if not model.likelihood.raw:
        standardiser.offset.copy_(mean)
        standardiser.scale.copy_(torch.where(deviation > 0, deviation, 1))
    if trials.inputs is not None:
        mean, deviation, _ = _moments(trials.inputs, rows, ends)
        standardiser.input_offset.copy_(mean)
        # Nothing can be learned of an input that never varied, so it gets no effect.
        standardiser.input_scale.copy_(torch.where(deviation > 0, deviation, math.inf))


def starting_rows(trials: Trials) -> np.ndarray:
    return some_of(trials.indices("train"), START_TRIALS)


@torch.no_grad()
def start(model: Model, trials: Trials, context: int) -> None:
    data = arguments(trials, starting_rows(trials), context, bool(model.config.model.guide))
    y = torch.from_numpy(data["y"]).to(model.like)
    if "behavior" in data:
        model.start_guided(y, torch.from_numpy(data["behavior"]).to(y))
    else:
        model.start_from(y)
