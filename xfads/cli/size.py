"""Refusing a model that could not be trained in this machine's memory."""

import torch

from xfads.config import Config
from xfads.data.trials import Trials
from xfads.memory import check_fits
from xfads.models import build_model

REMEDY = "Lower model.latents, model.samples, the ranks, model.hidden or train.batch_size."


def check_model_fits(config: Config, trials: Trials) -> None:
    """A lower bound: the weights with their gradients and Adam's state, and one batch's samples."""
    with torch.device("meta"):
        model = build_model(config, trials.observations.shape[2])
    check_fits("The model's weights", [sum(p.numel() for p in model.parameters())], 16, REMEDY)
    batch = min(config.train.batch_size, len(trials.indices("train")))
    shape = (batch, config.data.context or 1, config.model.samples, config.model.latents)
    check_fits("A batch of samples", shape, 12, REMEDY)
