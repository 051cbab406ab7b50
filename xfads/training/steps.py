"""The training step, and the two ways of feeding it: from the host, or all on the device."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np
import torch
from torch import Tensor

from xfads.data.batches import arguments, split
from xfads.data.trials import Trials
from xfads.methods.base import Model
from xfads.scan import routes
from xfads.training import graphs
from xfads.training.optimisers import Optimiser

RESIDENT_SHARE = 0.25  # of the GPU memory that is free, at most, holds the training trials


def take_step(
    model: Model, optimiser: Optimiser, y: Any, inputs: Any = None, **more: Any
) -> Tensor:
    """One update. Returns the loss, or NaN if a gradient was not finite and nothing changed."""
    return finished(lambda: begin_step(model, optimiser, y, inputs, **more), optimiser)


def finished(begin: graphs.Replay, optimiser: Optimiser) -> Tensor:
    """A whole step, from its first part or a replay of that."""
    loss = begin().clone()
    optimiser.finish_step(begin, loss)
    return loss


def begin_step(
    model: Model, optimiser: Optimiser, y: Any, inputs: Any = None, **more: Any
) -> Tensor:
    """The part of a step that a GPU can replay: off the CPU it reads no value on the host."""
    optimiser.clear_gradients()
    model.logged.clear()
    loss = model.loss(y, inputs, **more)
    # Autograd has one thread for each GPU, on which the runs that share it would queue.
    with torch.autograd.set_multithreading_enabled(False):
        loss.backward()
    norm = torch.nn.utils.clip_grad_norm_(model.parameters(), model.config.train.clip)
    failed = ~(norm + loss.detach()).isfinite()
    optimiser.step(skip=failed)
    model.constrain()
    return loss.detach().masked_fill(failed, math.nan)


def _batch(model: Model, trials: Trials, rows: np.ndarray) -> dict[str, Any]:
    return arguments(trials, rows, model.config.data.context, bool(model.config.model.guide))


class Steps(Protocol):
    model: Model

    def take(
        self, batches: Sequence[np.ndarray], progress: np.ndarray, rates: Sequence[float]
    ) -> Iterator[Tensor]:
        """The loss of a step on each batch, which is taken when its loss is asked for."""


def steps_for(model: Model, optimiser: Optimiser, trials: Trials) -> Steps:
    return (HostSteps if routes.on_host(model.like) else DeviceSteps)(model, optimiser, trials)


class HostSteps:
    """Each batch is cut to its own size, since a CPU gains nothing from fixed shapes."""

    def __init__(self, model: Model, optimiser: Optimiser, trials: Trials) -> None:
        self.model, self.optimiser, self.trials = model, optimiser, trials

    def take(
        self, batches: Sequence[np.ndarray], progress: np.ndarray, rates: Sequence[float]
    ) -> Iterator[Tensor]:
        model = self.model.train()
        for rows, done, rate in zip(batches, progress, rates, strict=True):
            model.progress = float(done)
            self.optimiser.set_rate(rate)
            yield take_step(model, self.optimiser, **_batch(model, self.trials, rows))


class DeviceSteps:
    """Every step reads the same tensors, so that it can be captured once and replayed.

    A short batch is filled with a trial that is wholly missing, and so counts for nothing. The
    host sends an epoch's schedule before its first step, and reads its losses after the last.
    """

    def __init__(self, model: Model, optimiser: Optimiser, trials: Trials) -> None:
        self.model, self.optimiser, self.rows = model, optimiser, trials.indices("train")
        like, size = model.like, model.config.train.batch_size
        self.size = len(split(self.rows, size)[0])
        arrays = _batch(model, trials, self.rows)
        self.names = list(arrays)
        self.data = [
            torch.from_numpy(np.r_[x, np.full_like(x[:1], 0 if name == "inputs" else np.nan)])
            for name, x in arrays.items()
        ]
        room = torch.cuda.mem_get_info(like.device)[0] if like.is_cuda else math.inf
        if sum(part.nbytes for part in self.data) < RESIDENT_SHARE * room:
            self.data = [part.to(like) for part in self.data]
        self.batch = [like.new_empty(self.size, *part.shape[1:]) for part in self.data]
        self.places = torch.zeros(self.size, dtype=torch.long, device=self.data[0].device)
        self.moment = like.new_zeros(2)  # the share of training that is done, and the rate
        self.is_resident = (self.places.device, self.data[0].dtype) == (like.device, like.dtype)
        self.replay: graphs.Replay | None = None

    def step(self) -> Tensor:
        if self.is_resident:
            self._gather()
        self.model.progress, rate = self.moment
        self.optimiser.set_rate(rate)
        return begin_step(
            self.model, self.optimiser, **dict(zip(self.names, self.batch, strict=True))
        )

    def _gather(self) -> None:
        for target, source in zip(self.batch, self.data, strict=True):
            if self.is_resident:
                torch.index_select(source, 0, self.places, out=target)
            else:
                target.copy_(source.index_select(0, self.places))

    def take(
        self, batches: Sequence[np.ndarray], progress: np.ndarray, rates: Sequence[float]
    ) -> Iterator[Tensor]:
        places = np.full((len(batches), self.size), len(self.rows))
        for target, rows in zip(places, batches, strict=True):
            target[: len(rows)] = np.searchsorted(self.rows, rows)
        schedule = torch.from_numpy(np.stack([progress, rates], 1)).to(self.moment)
        return self._enqueue(torch.from_numpy(places).to(self.places), schedule)

    def _enqueue(self, places: Tensor, schedule: Tensor) -> Iterator[Tensor]:
        self.model.train()
        for rows, moment in zip(places, schedule, strict=True):
            self.places.copy_(rows)
            self.moment.copy_(moment)
            if not self.is_resident:
                self._gather()
            self.replay = self.replay or graphs.captured(self.step, self.model, self.optimiser)
            yield finished(self.replay, self.optimiser)
