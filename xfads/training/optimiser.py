"""AdamW, in a form that a GPU can replay."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.optim.adamw import adamw

from xfads.methods.base import Model
from xfads.parts.networks import Variance

SPREAD_GAIN = 5  # on the rate of log variances, which may start many e-folds from the truth
MOMENTS = ("exp_avg", "exp_avg_sq", "step")

State = dict[int, dict[str, Tensor]]  # by a weight's place among all groups


class Group(NamedTuple):
    weights: dict[int, Tensor]
    decay: float
    gain: float
    rate: Tensor  # not a number, so that a captured step sees it change


class Optimiser:
    """torch's own class would import its compiler, which costs each process seconds."""

    def __init__(self, model: Model, weight_decay: float = 0.0) -> None:
        spreads: set[Tensor] = set()
        if model.objective.proper:
            variances = (part.log_excess for part in model.modules() if isinstance(part, Variance))
            own = (p for member in model.single_models() for p in member.likelihood.spreads())
            spreads = {*variances, *own}
        self.groups: list[Group] = []
        self.state: State = {}
        for weights, decay, gain in (
            ([p for p in model.parameters() if p.ndim > 1], weight_decay, 1),
            ([p for p in model.parameters() if p.ndim <= 1 and p not in spreads], 0.0, 1),
            ([p for p in model.parameters() if p in spreads], 0.0, SPREAD_GAIN),
        ):
            first = sum(len(group.weights) for group in self.groups)
            rate = model.like.new_full((), model.config.train.lr, dtype=torch.float32)
            self.groups.append(Group(dict(enumerate(weights, first)), decay, gain, rate))

    def set_rate(self, rate: float | Tensor) -> None:
        for group in self.groups:
            group.rate.fill_(rate * group.gain)

    def load(self, state: State) -> None:
        device = self.groups[0].rate.device
        self.state = {
            place: {name: value.to(device) for name, value in moments.items()}
            for place, moments in state.items()
        }

    @torch.no_grad()
    def step(self, skip: Tensor) -> None:
        """Nothing changes if `skip` is true, which the host need not read."""
        skip = skip.float()
        for group in self.groups:
            moving = {place: p for place, p in group.weights.items() if p.grad is not None}
            for place, weight in moving.items():
                if place not in self.state:
                    averages = torch.zeros_like(weight), torch.zeros_like(weight)
                    start = *averages, torch.zeros_like(group.rate)
                    self.state[place] = dict(zip(MOMENTS, start, strict=True))
            means, squares, counts = ([self.state[p][name] for p in moving] for name in MOMENTS)
            gradients = [p.grad for p in moving.values() if p.grad is not None]
            adamw(
                [*moving.values()],
                gradients,
                means,
                squares,
                [],
                counts,
                fused=True,
                found_inf=skip,
                amsgrad=False,
                maximize=False,
                beta1=0.9,
                beta2=0.999,
                eps=1e-8,
                lr=group.rate,
                weight_decay=group.decay,
            )
