"""Counting what a GPU and its host would be asked to do. It needs no GPU."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import torch

from xfads.config import Config, make_config
from xfads.config.kinds import METHOD
from xfads.io.objects import make_trials
from xfads.methods.build import build_model
from xfads.methods.resolve import resolve
from xfads.support.randomness import CPU, seeded
from xfads.support.replays import Work, replaying
from xfads.training.checkpoint import Checkpoint
from xfads.training.optimisers import optimiser_for
from xfads.training.recorders import tensors_in
from xfads.training.rehearsal import Tally, rehearse
from xfads.training.selection import holding, move_average, validate
from xfads.training.steps import begin_step

SHAPE = (16, 20, 171)  # trials, bins and channels
LONGER = 50  # bins
MOST_OPERATIONS = 300  # in the default model's step, with Adam
MOST_FOR_SOAP = 45  # further ones
HOST_CALLS = 4  # for a captured step: its trials, its schedule, the replay and its loss
DEFAULTS = ("xfads", "xfads, for signals")


def cases() -> Iterator[tuple[str, Config]]:
    counts = {"model.likelihood": "poisson"}
    yield "xfads, for signals", make_config({"model.likelihood": "gaussian"})
    for method in METHOD.built_in:
        yield method, make_config(counts | {"model.method": method})
    for method in ("xfads", "xfads_causal"):
        paper = {"model.method": method, "model.recipe": "paper"}
        yield f"{method}, the paper's", make_config(counts | paper)


def step_tally(config: Config, bins: int, optimizer: str = "adam") -> Tally:
    with seeded(CPU, 0):
        model, y = build_model(config, SHAPE[2]).train(), torch.ones(SHAPE[0], bins, SHAPE[2])
    model.config.train.optimizer = optimizer
    optimiser = optimiser_for(model)
    rehearse(lambda: begin_step(model, optimiser, y))  # which makes constants
    return rehearse(lambda: begin_step(model, optimiser, y))


def host_tallies() -> tuple[Tally, Tally]:
    """Of the default model: an epoch's average of the weights, and a validation on 16 trials."""
    trials = make_trials(torch.ones(SHAPE).numpy(), split=["train"] + ["valid"] * (SHAPE[0] - 1))
    config, state = resolve(make_config({}), trials), Checkpoint(epoch=1)
    model = build_model(config, SHAPE[2])

    results: dict[Hashable, Any] = {}

    def replay(name: Hashable, work: Work, tensors: Sequence[torch.Tensor | None]) -> Any:
        """A graph costs the host a copy of each tensor into it, and one call."""
        if name not in results:
            results[name] = work(*tensors)
        for tensor in (*tensors_in(tensors), model.like):
            tensor.clone()
        return results[name]

    def validation() -> None:
        with holding(model, state.average), replaying(replay):
            validate(model, trials, config, state)

    rehearse(validation)  # which captures
    return rehearse(lambda: move_average(model, 1, config.train, state)), rehearse(validation)


def launches() -> bool:
    print("A step of Adam on a GPU, on {} trials of {} bins and {} channels:".format(*SHAPE))
    print(f"  {'':28}{'operations':>11}{'loops':>7}{f'at {LONGER} bins':>13}")
    passed = True
    for name, config in cases():
        short, long = (step_tally(config, bins) for bins in (SHAPE[1], LONGER))
        print(f"  {name:28}{short.operations:11}{len(short.loops):7}{long.operations:13}")
        passed &= long.launches <= short.launches
        passed &= name not in DEFAULTS or short.launches <= MOST_OPERATIONS
    default = make_config({})
    soap, adam = (step_tally(default, SHAPE[1], name).operations for name in ("soap", "adam"))
    print(f"SOAP adds {soap - adam} operations to the default's step.")
    average, validation = host_tallies()
    print(
        f"For a run of the default, the host makes {HOST_CALLS} calls a step, {average.launches} "
        f"more an epoch, and {validation.launches} for a validation."
    )
    return passed and soap - adam <= MOST_FOR_SOAP
