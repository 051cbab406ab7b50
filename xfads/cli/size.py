"""Refusing a model that could not be trained in this machine's memory."""

import torch

from xfads.config import ResolvedConfig
from xfads.data.trials import Trials
from xfads.methods.build import build_model
from xfads.support.memory import check_fits

REMEDY = "Lower model.latents, model.samples, the ranks, model.hidden or train.batch_size."


def check_model_fits(config: ResolvedConfig, trials: Trials) -> None:
    """A lower bound: the weights with their gradients and Adam's state, and one batch's samples."""
    inputs = 0 if trials.inputs is None else trials.inputs.shape[2]
    # A plug-in's constructor may read values, which the meta device does not have.
    with torch.device("cpu" if config.model.plugins() else "meta"):
        model = build_model(config, trials.observations.shape[2], inputs)
    check_fits("The model's weights", [sum(p.numel() for p in model.parameters())], 16, REMEDY)
    batch = min(config.train.batch_size, len(trials.indices("train")))
    settings, bins = config.model, config.data.context
    rows = settings.samples if model.sampled else 4 * settings.latents
    shape = (batch, min(bins, settings.window or bins), rows, settings.latents)
    check_fits("A batch of samples", shape, 12, REMEDY)
