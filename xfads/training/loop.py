"""Fitting a model. `xfads fit` and every run of a sweep use this loop."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor

from xfads.config.changes import stages
from xfads.config.resolved import ResolvedConfig, ResolvedTrain
from xfads.data.batches import split
from xfads.data.cleaning import Origin, without_artefacts
from xfads.data.continuous import training_pieces
from xfads.data.fingerprints import stored_fingerprints
from xfads.data.sessions import Data, are_named, each
from xfads.data.trials import Trials
from xfads.methods.base import Model
from xfads.methods.build import built
from xfads.methods.sessions import SessionsModel, for_session, pairs
from xfads.scan import routes
from xfads.scan.cuda import driver
from xfads.support import placement
from xfads.support.errors import DivergedError, note_once
from xfads.support.randomness import CPU, EPOCH, START, generator, seeded
from xfads.support.replays import replaying
from xfads.training.additions import add_all
from xfads.training.aligning import align
from xfads.training.checkpoint import Checkpoint
from xfads.training.finishing import add_summaries
from xfads.training.graphs import ValidationGraphs
from xfads.training.optimisers import optimiser_for
from xfads.training.rehearsal import gpu_gains
from xfads.training.scaling import scale_to, start
from xfads.training.schedule import last_epoch, learning_rate, watch
from xfads.training.selection import holding, move_average, validate
from xfads.training.steps import Steps, steps_for

MAX_FAILED_STEPS = 10


def train(
    trials: Data,
    config: ResolvedConfig,
    on_epoch: Callable[[Checkpoint], None] = lambda state: None,
    resume: Checkpoint | None = None,
    device: torch.device | None = None,
) -> tuple[Model, Checkpoint]:
    state = train_epochs(trials, config, on_epoch, resume, device)
    return best_model(trials, config, state), state


def train_epochs(
    trials: Data,
    config: ResolvedConfig,
    on_epoch: Callable[[Checkpoint], None],
    resume: Checkpoint | None,
    device: torch.device | None,
) -> Checkpoint:
    """It can go on from a state, which shares memory with the model: serialise it in `on_epoch`."""
    state, trials = resume or Checkpoint(), _prepared(trials, config)
    assert state.weights or not config.train.init_from, "a warm start needs its first checkpoint"
    placement.check_trainable(config.train.device)
    placement.keep_freed_memory()
    device = device or device_for(trials, config)
    with placement.threads(config.train.threads), placement.working_on(device):
        for until, settings in stages(config):
            if state.epoch < min(until, last_epoch(settings.train, state)):
                model = new_model(trials, settings, device)
                _train_until(until, model, trials, settings, state, on_epoch)
    if not state.best_weights:
        raise DivergedError("The validation score was never finite. Try a lower train.lr.")
    return state


def train_in_place(model: Model, trials: Trials, config: ResolvedConfig) -> None:
    """Train a model that is built and scaled already, on the CPU, and leave it at its last step."""
    with placement.threads(config.train.threads):
        _train_until(config.train.epochs, model, trials, config, Checkpoint(), lambda state: None)


def best_model(given: Data, config: ResolvedConfig, state: Checkpoint) -> Model:
    """As it was when it did best on `valid`, with all that is added after training.

    It is on the CPU, since each of these few passes would need a GPU kernel of its own.
    """
    trials = _prepared(given, config)
    with placement.threads(config.train.threads):
        model = new_model(trials, config, CPU).eval()
        model.load_state_dict(state.best_weights)
        add_all(pairs(model, trials))
        for member, own in pairs(model, given):
            member.origin = Origin.of(own)
            add_summaries(member, own)
        # What a warm start had learned from, this model has too, and must never be scored on.
        for name, content in state.earlier_trials.items():
            member, earlier = model.session(name), stored_fingerprints(content.numpy().tobytes())
            member.fingerprints = (*earlier, *member.fingerprints)
    return model


def device_for(trials: Data, config: ResolvedConfig) -> torch.device:
    """`auto` takes a GPU only where the fit is expected to end sooner on it."""
    device, settings = placement.find_device(config.train.device), config.train
    if settings.device != "auto" or device.type != "cuda":
        return device
    if torch.version.hip is not None:
        note_once(
            "The kernels need an NVIDIA GPU, so this fit uses the CPU's native loop. With "
            "train.device=cuda it runs on this GPU, in plain PyTorch."
        )
        return CPU
    pieces = [training_pieces(one, config.data.overlap) for one in each(trials)]
    batches = [split(one.indices("train"), settings.batch_size) for one in pieces]
    with seeded(CPU, START):
        model = _untrained(pieces[0], config)
    bins = min(config.data.context, pieces[0].shape[1])
    steps, card = settings.epochs * sum(map(len, batches)), driver.card(device.index)
    return device if gpu_gains(model, len(batches[0][0]), bins, steps, card) else CPU


def model_with(
    weights: dict[str, Tensor], trials: Data, config: ResolvedConfig, device: torch.device = CPU
) -> Model:
    model = new_model(_prepared(trials, config), config, device)
    model.load_state_dict(weights)
    for member, own in pairs(model, trials):
        member.origin = Origin.of(own)
    return model.eval()


def _prepared(trials: Data, config: ResolvedConfig) -> Data:
    def of(one: Trials) -> Trials:
        one = origin.taken_from(one) if (origin := Origin.of(one)) else one
        is_gated = config.model.reject_below and config.model.encoder == "likelihood"
        return without_artefacts(one) if is_gated else one

    return trials.with_sessions({name: of(one) for name, one in trials.sessions.items()})


def _untrained(trials: Trials, config: ResolvedConfig) -> Model:
    inputs = 0 if trials.inputs is None else trials.inputs.shape[-1]
    model = built(for_session(config, trials.shape[1]), trials.shape[2], inputs)
    scale_to(model, trials, config.data.context)
    return model


def new_model(trials: Data, config: ResolvedConfig, device: torch.device) -> Model:
    """Untrained, and scaled to these trials."""
    with seeded(CPU, START, config.train.seed):
        model: Model
        members = {name: _untrained(one, config) for name, one in trials.sessions.items()}
        if are_named(trials):
            align(pairs(model := SessionsModel(config, members), trials), config.data.align)
        else:
            start(model := members[""], each(trials)[0], config.data.context)
    model.to(device).constrain()
    return model


def _train_until(
    until: int,
    model: Model,
    trials: Data,
    config: ResolvedConfig,
    state: Checkpoint,
    on_epoch: Callable[[Checkpoint], None],
) -> None:
    settings = config.train
    if state.weights and not state.epoch:  # a warm start, which need not have every weight
        model.load_state_dict(state.weights, strict=False)
        model.constrain()
    optimiser = optimiser_for(model)
    if state.epoch:
        model.load_state_dict(state.weights)
        optimiser.load(state.optimiser, state.steps)
    pieces = [training_pieces(one, config.data.overlap) for one in each(trials)]
    steps = [
        steps_for(m, optimiser, one) for m, one in zip(model.single_models(), pieces, strict=True)
    ]
    count = sum(len(split(one.indices("train"), settings.batch_size)) for one in pieces)
    validations = None if routes.on_host(model.like) else ValidationGraphs()
    while state.epoch < min(until, last_epoch(settings, state)):
        began = time.perf_counter()
        with seeded(
            model.like.device, EPOCH, settings.seed, state.epoch, redirect=model.has_plugins
        ):
            row = _train_epoch(steps, pieces, settings, state)
        state.epoch += 1
        move_average(model, count, settings, state)
        if state.epoch % settings.validate_every == 0 or state.epoch == last_epoch(settings, state):
            with holding(model, state.average), replaying(validations):
                row |= validate(model, trials, config, state)
        state.curves.append({"epoch": state.epoch} | row)
        watch(config, model.channels, count, state)
        state.weights, state.optimiser = model.state_dict(), optimiser.saved()
        state.steps = optimiser.steps
        state.seconds += time.perf_counter() - began
        on_epoch(state)


def _train_epoch(
    steps: Sequence[Steps], parts: list[Trials], settings: ResolvedTrain, state: Checkpoint
) -> dict[str, float]:
    chosen = []  # each batch is of one session
    for place, rows in enumerate(one.indices("train") for one in parts):
        shuffled = rows[torch.randperm(len(rows), generator=generator()).numpy()]
        chosen += [(place, batch) for batch in split(shuffled, settings.batch_size)]
    if len(parts) > 1:
        chosen = [chosen[index] for index in torch.randperm(len(chosen), generator=generator())]
    progress = (state.epoch + (np.arange(len(chosen)) + 0.5) / len(chosen)) / settings.epochs
    sessions, under_way = np.array([place for place, _ in chosen]), []
    for place, own in enumerate(steps):
        done, batches = progress[sessions == place], [b for at, b in chosen if at == place]
        under_way.append(own.take(batches, done, [learning_rate(settings, p, state) for p in done]))
    logged = []
    with routes.watching() as taken:
        for place in sessions:
            # A replayed step writes to the same tensors again, so each step's are copied.
            values = {"loss": next(under_way[place])} | steps[place].model.logged
            logged.append((tuple(values), torch.stack(list(values.values()))))
    numbers = iter(torch.cat([values for _, values in logged]).tolist())
    by_step = [{name: next(numbers) for name in names} for names, _ in logged]
    state.route = routes.describe(taken.union(filter(None, state.route.split(", "))))
    for step in by_step:
        state.failed_steps = 0 if math.isfinite(step["loss"]) else state.failed_steps + 1
        if state.failed_steps >= MAX_FAILED_STEPS:
            raise DivergedError(
                f"Training diverged in epoch {state.epoch + 1}: the loss or its gradient was not "
                f"finite for {MAX_FAILED_STEPS} steps in a row. Try a lower train.lr."
            )
    finite = [step for step in by_step if math.isfinite(step["loss"])]
    return {"train/loss": math.nan} | {
        f"train/{name}": float(np.mean([step[name] for step in finite if name in step]))
        for name in dict.fromkeys(name for step in finite for name in step)
    }
