"""Several models of one dataset, whose predictions are averaged."""

from collections.abc import Iterable, Sequence
from typing import Any

import torch
from torch import Tensor

from xfads.methods.base import Estimate, Model
from xfads.methods.estimate import EstimateWithDecoderInputs, Recent, in_models_order
from xfads.methods.group import Group
from xfads.methods.user_data import check_draws
from xfads.support.errors import InputError


def _averaged(estimates: Iterable[Estimate]) -> Estimate:
    first, *others = every = list(estimates)
    total = sum((other.predictions for other in others), first.predictions)
    found = EstimateWithDecoderInputs(first.latents, first.variances, total / len(every))
    found.causal = getattr(first, "causal", False)
    found.by_model_channel = sum(map(in_models_order, others), in_models_order(first)) / len(every)
    return found


class Ensemble(Group):
    """Each member has latents in coordinates of its own, so those given are the first member's.

    So are its config, its likelihood and its decoder. Its draws come from all members in turn.
    """

    def __init__(self, members: Sequence[Model]) -> None:
        super().__init__(members)
        self.label, self.decoders = f"An ensemble of {len(members)} models", members[0].decoders

    def loss(self, y: Any, inputs: Any = None, **options: Any) -> Tensor:
        """The mean of its members' losses."""
        return torch.stack([member.loss(y, inputs, **options) for member in self.members]).mean()

    def smooth(self, y: Any, inputs: Any = None) -> Estimate:
        return _averaged(member.smooth(y, inputs) for member in self.members)

    def filter(self, y: Any, inputs: Any = None) -> Estimate:
        return _averaged(member.filter(y, inputs) for member in self.members)

    def forecast(self, y: Any, steps: int, inputs: Any = None) -> Estimate:
        return _averaged(member.forecast(y, steps, inputs) for member in self.members)

    def rejected(self, y: Any, inputs: Any = None) -> Tensor:
        """By any of its members."""
        return torch.stack([member.rejected(y, inputs) for member in self.members]).any(0)

    def covariance(self, y: Any, inputs: Any = None) -> Tensor:
        return self.members[0].covariance(y, inputs)

    def sample(
        self, y: Any, steps: int, count: int = 100, seed: int = 0, inputs: Any = None
    ) -> Tensor:
        check_draws(seed, steps=steps, count=count)
        size = len(self.members)
        parts = [
            member.sample(y, steps, -(-count // size), seed * size + place, inputs)
            for place, member in enumerate(self.members)
        ]
        return torch.stack(parts, 2).flatten(1, 2)[:, :count]

    def simulate(
        self, trials: int = 10, steps: int = 50, seed: int = 0, inputs: Any = None
    ) -> Tensor:
        check_draws(seed, trials=trials, steps=steps)
        size = len(self.members)
        parts = [
            member.simulate(trials, steps, seed * size + place, inputs)
            for place, member in enumerate(self.members)
        ]
        return torch.stack([parts[trial % size][trial] for trial in range(trials)])

    def stream(self) -> "EnsembleStream":
        if not self.causal:
            raise InputError(
                "This ensemble has members that read later bins, so it cannot stream. Make it of "
                "default models, or of runs with model.method=xfads_causal."
            )
        return EnsembleStream([member.stream() for member in self.members], Recent(self.decoders))


class EnsembleStream:
    def __init__(self, streams: list[Any], recent: Recent) -> None:
        self._streams, self._recent = streams, recent

    def step(self, y: Any = None, inputs: Any = None) -> Estimate:
        return self._recent.noted(_averaged(stream.step(y, inputs) for stream in self._streams))

    @property
    def rejected(self) -> Tensor:
        return torch.stack([stream.rejected for stream in self._streams]).any(0)

    def forecast(self, steps: int, inputs: Any = None) -> Estimate:
        return _averaged(stream.forecast(steps, inputs) for stream in self._streams)
