"""Fitting a model. `xfads fit` and every run of a sweep use this loop."""

import math
import time
from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor

from xfads.config import Config
from xfads.config.changes import stages
from xfads.config.resolved import ResolvedConfig, ResolvedTrain
from xfads.data.batches import split
from xfads.data.continuous import training_pieces
from xfads.data.trials import Trials
from xfads.evaluation.decoding import fit_decoders
from xfads.methods.base import Model
from xfads.methods.build import build_model
from xfads.methods.resolve import resolve
from xfads.scan import routes
from xfads.support import placement
from xfads.support.errors import DivergedError
from xfads.support.placement import EPOCH, START, find_device, seeded
from xfads.training.checkpoint import Checkpoint
from xfads.training.scaling import adapt
from xfads.training.schedule import last_epoch, learning_rate, watch
from xfads.training.selection import holding, move_average, validate
from xfads.training.shrinkage import shrink_heldout
from xfads.training.steps import Steps, make_optimiser, steps_for

MAX_FAILED_STEPS = 10


def train(
    trials: Trials,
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
        if model.objective.proper:
            shrink_heldout(model, trials, config)
        model.decoders = fit_decoders(model, trials, config.data.context)
    return model, state


def model_with(weights: dict[str, Tensor], trials: Trials, config: ResolvedConfig) -> Model:
    model = _new_model(trials, config)
    model.load_state_dict(weights)
    return model.eval()


def _new_model(trials: Trials, config: ResolvedConfig) -> Model:
    with seeded(torch.device("cpu"), START, config.train.seed):
        inputs = 0 if trials.inputs is None else trials.inputs.shape[-1]
        model = build_model(config, trials.observations.shape[-1], inputs)
        adapt(model, trials, config.data.context)
    model.to(find_device(config.train.device)).constrain()
    return model


def _train_until(
    until: int,
    trials: Trials,
    config: ResolvedConfig,
    state: Checkpoint,
    on_epoch: Callable[[Checkpoint], None],
) -> None:
    model, settings = _new_model(trials, config), config.train
    optimiser = make_optimiser(model, settings.weight_decay)
    if state.epoch:
        model.load_state_dict(state.weights)
        optimiser.load_state_dict(optimiser.state_dict() | {"state": state.optimiser})
    pieces = training_pieces(trials, config.data.overlap)
    steps = steps_for(model, optimiser, pieces)
    while state.epoch < min(until, last_epoch(settings, state)):
        start = time.perf_counter()
        with seeded(model.like.device, EPOCH, settings.seed, state.epoch):
            row = _train_epoch(steps, pieces, settings, state)
        state.epoch += 1
        move_average(model, pieces, settings, state)
        if state.epoch % settings.validate_every == 0 or state.epoch == last_epoch(settings, state):
            with holding(model, state.average):
                row |= (scores := validate(model, trials, config, state))
            count = len(split(pieces.indices("train"), settings.batch_size))
            watch(scores, config, model.channels, count, state)
        state.curves.append({"epoch": state.epoch} | row)
        state.weights, state.optimiser = model.state_dict(), optimiser.state_dict()["state"]
        state.seconds += time.perf_counter() - start
        on_epoch(state)


def _train_epoch(
    steps: Steps, trials: Trials, settings: ResolvedTrain, state: Checkpoint
) -> dict[str, float]:
    rows = trials.indices("train")
    chosen = split(rows[torch.randperm(len(rows)).numpy()], settings.batch_size)
    progress = (state.epoch + (np.arange(len(chosen)) + 0.5) / len(chosen)) / settings.epochs
    with routes.watching() as taken:
        losses = steps.take(chosen, progress, [learning_rate(settings, p, state) for p in progress])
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
