"""Timing one training step."""

import timeit
from collections.abc import Callable

import torch

from xfads.config import Config
from xfads.data.trials import Trials
from xfads.methods.build import build_model
from xfads.support.placement import keep_freed_memory, threads, working_on
from xfads.support.randomness import seeded
from xfads.training.optimisers import optimiser_for
from xfads.training.steps import take_step

REPEATS = 6
LEAST_SECONDS = 1.0  # of timing, however short a step is


def fastest(work: Callable[[], object], repeats: int, least_seconds: float = 0) -> float:
    """Seconds for the fastest call, since whatever else the machine does can only add time."""
    seconds = timeit.repeat(work, number=1, repeat=repeats)
    while sum(seconds) < least_seconds:
        seconds.append(timeit.timeit(work, number=1))
    return min(seconds)


def stepper(config: Config, y: torch.Tensor) -> Callable[[], float]:
    """A new model's loss, backward pass and update. Reading the loss waits for the device."""
    keep_freed_memory()
    model = build_model(config, y.shape[-1]).to(y.device)
    optimiser = optimiser_for(model)
    return lambda: take_step(model, optimiser, y).item()


def time_step(config: Config, trials: Trials, device: torch.device) -> float:
    """Seconds a step, on the first batch of the training trials."""
    rows = trials.indices("train")
    y = torch.tensor(trials.observations[rows[: config.train.batch_size], : config.data.context])
    with threads(config.train.threads), working_on(device):
        with seeded(device, config.train.seed):
            step = stepper(config, y.to(device))
        with seeded(device, config.train.seed, redirect=False):
            return fastest(step, REPEATS, LEAST_SECONDS)
