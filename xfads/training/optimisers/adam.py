"""AdamW, in a form that a GPU can replay."""

from collections.abc import Mapping

import torch
from torch import Tensor
from torch.optim.adamw import adamw

from xfads.methods.base import Model
from xfads.training.optimisers.base import Group, Optimiser

MOMENTS = ("exp_avg", "exp_avg_sq", "step")


class Adam(Optimiser):
    """torch's own class would import its compiler, which costs each process seconds."""

    def __init__(
        self,
        model: Model,
        weight_decay: float = 0.0,
        beta1: float = 0.9,
        beta2: float = 0.999,
        eps: float = 1e-8,
    ) -> None:
        super().__init__(model, weight_decay)
        self.beta1, self.beta2, self.eps = beta1, beta2, eps
        for place, weight in self.weights.items():
            count = torch.zeros_like(self.groups[0].rate)
            start = torch.zeros_like(weight), torch.zeros_like(weight), count
            self.state[place] = dict(zip(MOMENTS, start, strict=True))

    @torch.no_grad()
    def step(self, skip: Tensor) -> None:
        skip = skip.float()
        for group in self.groups:
            gradients = {place: p.grad for place, p in group.weights.items() if p.grad is not None}
            self.update(group, gradients, skip)

    def update(self, group: Group, gradients: Mapping[int, Tensor], skip: Tensor) -> None:
        """Move those of a group's weights that have a gradient. `skip` is 1 or 0."""
        means, squares, counts = ([self.state[p][name] for p in gradients] for name in MOMENTS)
        adamw(
            [group.weights[place] for place in gradients],
            list(gradients.values()),
            means,
            squares,
            [],
            counts,
            fused=True,
            found_inf=skip,
            amsgrad=False,
            maximize=False,
            beta1=self.beta1,
            beta2=self.beta2,
            eps=self.eps,
            lr=group.rate,
            weight_decay=group.decay,
        )
