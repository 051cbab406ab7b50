"""Fitting a model. `xfads fit` and every run of a sweep use this loop."""

import itertools
import math
import time
from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor

from xfads.config import Config
from xfads.config.changes import stages
from xfads.config.resolved import ResolvedConfig, ResolvedTrain
from xfads.data.batches import split
from xfads.data.continuous import training_pieces
from xfads.data.sessions import Data, Sessions, each
from xfads.data.trials import Trials
from xfads.evaluation.equipping import equip
from xfads.methods.base import Model
from xfads.methods.build import build_model
from xfads.methods.resolve import resolve, windows
from xfads.methods.sessions import SessionsModel, for_session, pairs
from xfads.scan import routes
from xfads.support import placement
from xfads.support.errors import DivergedError
from xfads.support.placement import EPOCH, START, find_device, seeded
from xfads.training.aligning import align
from xfads.training.checkpoint import Checkpoint
from xfads.training.scaling import scale_to, start
from xfads.training.schedule import last_epoch, learning_rate, watch
from xfads.training.selection import holding, move_average, validate
from xfads.training.shrinkage import shrink_heldout
from xfads.training.steps import HostSteps, Steps, make_optimiser, steps_for

MAX_FAILED_STEPS = 10


def train(
    trials: Data,
    config: Config,
    on_epoch: Callable[[Checkpoint], None] = lambda state: None,
    resume: Checkpoint | None = None,
) -> tuple[Model, Checkpoint]:
    """Gives the model as it was when it did best on `valid`. It can go on from a state.

    The state shares memory with the model: serialise it inside the callback.
    """
    config, state = resolve(config, trials), resume or Checkpoint()
    placement.check_trainable(config.train.device)
    placement.keep_freed_memory()
    device = find_device(config.train.device)
    with placement.threads(config.train.threads), placement.deterministic(device):
        for until, settings in stages(config):
            if state.epoch < min(until, last_epoch(settings.train, state)):
                _train_until(until, trials, settings, state, on_epoch)
        if not state.best_weights:
            raise DivergedError("The validation score was never finite. Try a lower train.lr.")
        model = model_with(state.best_weights, trials, config)
        for member, own in pairs(model, trials):
            if model.objective.proper:
                shrink_heldout(member, own, windows(member.config.data, own).context)
            equip(member, own)
    return model, state


def model_with(weights: dict[str, Tensor], trials: Data, config: ResolvedConfig) -> Model:
    model = _new_model(trials, config)
    model.load_state_dict(weights)
    return model.eval()


def _new_model(trials: Data, config: ResolvedConfig) -> Model:
    def scaled(one: Trials) -> Model:
        inputs = 0 if one.inputs is None else one.inputs.shape[-1]
        model = build_model(for_session(config, one.shape[1]), one.shape[2], inputs)
        scale_to(model, one, config.data.context)
        return model

    with seeded(torch.device("cpu"), START, config.train.seed):
        model: Model
        if isinstance(trials, Sessions):
            members = {name: scaled(one) for name, one in trials.trials.items()}
            align(pairs(model := SessionsModel(config, members), trials), config.data.align)
        else:
            start(model := scaled(trials), trials, config.data.context)
    model.to(find_device(config.train.device)).constrain()
    return model


def _train_until(
    until: int,
    trials: Data,
    config: ResolvedConfig,
    state: Checkpoint,
    on_epoch: Callable[[Checkpoint], None],
) -> None:
    model, settings = _new_model(trials, config), config.train
    optimiser = make_optimiser(model, settings.weight_decay)
    if state.epoch:
        model.load_state_dict(state.weights)
        optimiser.load_state_dict(optimiser.state_dict() | {"state": state.optimiser})
    # Sessions differ in their shapes, so their steps are never captured.
    make = HostSteps if isinstance(trials, Sessions) else steps_for
    pieces = [training_pieces(one, config.data.overlap) for one in each(trials)]
    steps = [make(m, optimiser, one) for m, one in zip(model.single_models(), pieces, strict=True)]
    count = sum(len(split(one.indices("train"), settings.batch_size)) for one in pieces)
    while state.epoch < min(until, last_epoch(settings, state)):
        began = time.perf_counter()
        with seeded(model.like.device, EPOCH, settings.seed, state.epoch):
            row = _train_epoch(steps, pieces, settings, state)
        state.epoch += 1
        move_average(model, count, settings, state)
        if state.epoch % settings.validate_every == 0 or state.epoch == last_epoch(settings, state):
            with holding(model, state.average):
                row |= (scores := validate(model, trials, config, state))
            watch(scores, config, model.channels, count, state)
        state.curves.append({"epoch": state.epoch} | row)
        state.weights, state.optimiser = model.state_dict(), optimiser.state_dict()["state"]
        state.seconds += time.perf_counter() - began
        on_epoch(state)


def _train_epoch(
    steps: Sequence[Steps], parts: list[Trials], settings: ResolvedTrain, state: Checkpoint
) -> dict[str, float]:
    chosen = []  # each batch is of one session
    for place, rows in enumerate(one.indices("train") for one in parts):
        shuffled = rows[torch.randperm(len(rows)).numpy()]
        chosen += [(place, batch) for batch in split(shuffled, settings.batch_size)]
    if len(parts) > 1:
        chosen = [chosen[index] for index in torch.randperm(len(chosen))]
    progress = (state.epoch + (np.arange(len(chosen)) + 0.5) / len(chosen)) / settings.epochs
    losses: list[float] = []
    with routes.watching() as taken:
        for place, run in itertools.groupby(chosen, lambda item: item[0]):
            batches = [batch for _, batch in run]
            done = progress[len(losses) : len(losses) + len(batches)]
            losses += steps[place].take(
                batches, done, [learning_rate(settings, p, state) for p in done]
            )
    state.route = routes.describe(taken | set(filter(None, state.route.split(", "))))
    for loss in losses:
        state.failed_steps = 0 if math.isfinite(loss) else state.failed_steps + 1
        if state.failed_steps >= MAX_FAILED_STEPS:
            raise DivergedError(
                f"Training diverged in epoch {state.epoch + 1}: the loss or its gradient was not "
                f"finite for {MAX_FAILED_STEPS} steps in a row. Try a lower train.lr."
            )
    finite = [loss for loss in losses if math.isfinite(loss)]
    return {"train/loss": float(np.mean(finite)) if finite else math.nan}
