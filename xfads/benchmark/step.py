"""Timing one training step."""

import statistics
import timeit
from collections.abc import Callable

import torch

from xfads.config import Config
from xfads.data.trials import Trials
from xfads.models import build_model
from xfads.training.loop import make_optimiser, take_step
from xfads.training.placement import find_device, keep_freed_memory, seeded, threads

REPEATS = 5
LEAST_SECONDS = 1.0  # of timing, however short a step is


def median_seconds(work: Callable[[], object], repeats: int = REPEATS) -> float:
    """After one call to warm up."""
    work()
    return statistics.median(timeit.repeat(work, number=1, repeat=repeats))


def stepper(config: Config, y: torch.Tensor) -> Callable[[], float]:
    """A new model's loss, backward pass and Adam update. Reading the loss waits for the device."""
    keep_freed_memory()
    model = build_model(config, y.shape[-1]).to(y.device)
    optimiser = make_optimiser(model)
    return lambda: take_step(model, optimiser, y)


def time_step(config: Config, trials: Trials) -> float:
    """Seconds a step, on the first batch of the training trials.

    It is the fastest of several, since whatever else the machine does can only add time.
    """
    device, rows = find_device(config.train.device), trials.indices("train")
    y = torch.tensor(trials.observations[rows[: config.train.batch_size], : config.data.context])
    with threads(config.train.threads), seeded(device, config.train.seed):
        step, seconds = stepper(config, y.to(device)), list[float]()
        while len(seconds) <= REPEATS or sum(seconds) < LEAST_SECONDS:
            seconds.append(timeit.timeit(step, number=1))
        return min(seconds)
