"""What the training loop asks of an optimiser, and the groups in which all of them see weights."""

from collections.abc import Callable
from typing import NamedTuple

import torch
from torch import Tensor

from xfads.methods.base import Model
from xfads.parts.networks import Variance

SPREAD_GAIN = 5  # on the rate of log variances, which may start many e-folds from the truth

State = dict[int, dict[str, Tensor]]  # by a weight's place among all groups


class Group(NamedTuple):
    weights: dict[int, Tensor]  # by their places
    decay: float
    gain: float  # on the learning rate
    rate: Tensor  # not a number, so that a captured step sees it change


class Optimiser:
    """A step has two parts, so that a GPU can replay the first.

    `step` is the same operations every time, and reads no value on the host. `finish_step` does
    whatever cannot be so. The groups are the matrices, which alone have weight decay, the log
    variances, and the other vectors.
    """

    def __init__(self, model: Model, weight_decay: float = 0.0) -> None:
        spreads: set[Tensor] = set()
        if model.objective.proper:
            variances = (part.log_excess for part in model.modules() if isinstance(part, Variance))
            own = (p for member in model.single_models() for p in member.likelihood.spreads())
            spreads = {*variances, *own}
        self.groups: list[Group] = []
        self.weights: dict[int, Tensor] = {}
        self.state: State = {}  # all that `step` changes, beside the weights
        self.steps = 0  # taken so far
        for weights, decay, gain in (
            ([p for p in model.parameters() if p.ndim > 1], weight_decay, 1),
            ([p for p in model.parameters() if p.ndim <= 1 and p not in spreads], 0.0, 1),
            ([p for p in model.parameters() if p in spreads], 0.0, SPREAD_GAIN),
        ):
            rate = model.like.new_full((), model.config.train.lr, dtype=torch.float32)
            placed: dict[int, Tensor] = dict(enumerate(weights, len(self.weights)))
            self.groups.append(Group(placed, decay, gain, rate))
            self.weights |= placed

    def set_rate(self, rate: float | Tensor) -> None:
        for group in self.groups:
            group.rate.fill_(rate * group.gain)

    def clear_gradients(self) -> None:
        """Of every session's weights, so that a step on one session moves no other's readout."""
        for weight in self.weights.values():
            weight.grad = None

    def step(self, skip: Tensor) -> None:
        """Use the gradients. Nothing changes if `skip` is true, which the host need not read."""
        raise NotImplementedError

    def finish_step(self, repeat: Callable[[], Tensor], loss: Tensor) -> None:
        """Called after each step, with its loss. `repeat` does it again on the same batch."""
        self.steps += 1

    def saved(self) -> State:
        """What a checkpoint keeps. It shares memory with the optimiser."""
        return self.state

    def load(self, saved: State, steps: int) -> None:
        """Go on from a checkpoint that was taken after that many steps."""
        self.steps = steps
        for place, tensors in saved.items():
            for name, tensor in tensors.items():
                self.state[place][name].copy_(tensor)
