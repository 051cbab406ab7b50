"""SOAP (Vyas et al. 2024, arXiv 2409.11321): Adam in the eigenbases of each matrix's gradients.

A matrix with the gradient G keeps running means of GGᵀ and GᵀG, one for each of its sides. With
their eigenvectors Q_rows and Q_columns, Adam is given Q_rowsᵀ G Q_columns, and its change is
turned back. Directions in which the loss is flat then move as quickly as the steep ones.
"""

from collections.abc import Callable, Mapping

import torch
from torch import Tensor

from xfads.methods.base import Model
from xfads.parts.dynamics import NonlinearVelocity
from xfads.training.optimisers.adam import Adam
from xfads.training.optimisers.base import Group

COVARIANCES, BASES = ("row_covariance", "column_covariance"), ("row_basis", "column_basis")
# Of a covariance's trace. Without it, rounding would decide the basis where no gradient has been.
DAMPING = 1e-6
# On the rate of the default dynamics' hidden layer. Its units start out nearly linear, and the
# flow curves only once their weights have grown.
HIDDEN_GAIN = 2.0


class Soap(Adam):
    """Vectors get plain Adam, and so does a side of a matrix that is longer than `longest_side`.

    The covariances forget as Adam's squares do, by `beta2`. Every `refresh_every` steps, the bases
    follow them by one step of the power method.
    """

    def __init__(
        self,
        model: Model,
        weight_decay: float = 0.0,
        beta1: float = 0.8,
        beta2: float = 0.99,
        eps: float = 1e-8,
        refresh_every: int = 10,
        longest_side: int = 300,
    ) -> None:
        super().__init__(model, weight_decay, beta1, beta2, eps)
        members = model.single_models()
        shared = set.intersection(*(set(member.parameters()) for member in members))
        self.hidden = {
            part.network[0].weight for part in model.modules() if type(part) is NonlinearVelocity
        }
        self.sides: dict[int, list[int]] = {}  # those of each matrix that have a basis
        self.periods: dict[int, int] = {}
        for place, weight in self.groups[0].weights.items():
            sizes = weight.flatten(1).shape
            self.sides[place] = [side for side in (0, 1) if 1 < sizes[side] <= longest_side]
            # A session's own weights have a gradient only in that session's steps.
            self.periods[place] = refresh_every * (1 if weight in shared else len(members))
            for side in self.sides[place]:
                basis = torch.eye(sizes[side], dtype=weight.dtype, device=weight.device)
                self.state[place] |= {COVARIANCES[side]: 0 * basis, BASES[side]: basis}

    def update(self, group: Group, gradients: Mapping[int, Tensor], skip: Tensor) -> None:
        if group is not self.groups[0] or not gradients:
            return super().update(group, gradients, skip)
        taken, turned, covariances, products = 1 - skip, {}, [], []
        for place, gradient in gradients.items():
            G, state = gradient.flatten(1).nan_to_num(0, 0, 0), self.state[place]
            for side in self.sides[place]:
                covariances.append(state[COVARIANCES[side]])
                products.append(G.T @ G if side else G @ G.T)
            for side in self.sides[place]:
                G = G @ state[BASES[side]] if side else state[BASES[side]].T @ G
            turned[place] = G.view_as(gradient)
        if covariances:
            torch._foreach_sub_(products, covariances)
            torch._foreach_mul_(products, taken)
            torch._foreach_add_(covariances, products, alpha=1 - self.beta2)
        # Adam moves these from zero, and so leaves its change in them.
        changes = {place: torch.empty_like(gradient) for place, gradient in gradients.items()}
        torch._foreach_zero_(list(changes.values()))
        super().update(group._replace(weights=changes, decay=0.0), turned, skip)
        weights = [group.weights[place] for place in changes]
        moves = [self._turned_back(place, change) for place, change in changes.items()]
        torch._foreach_add_(
            moves, torch._foreach_mul(weights, group.rate * taken), alpha=-group.decay
        )
        torch._foreach_mul_(moves, [HIDDEN_GAIN if w in self.hidden else 1.0 for w in weights])
        torch._foreach_add_(weights, moves)

    def _turned_back(self, place: int, change: Tensor) -> Tensor:
        state, matrix = self.state[place], change.flatten(1)
        for side in self.sides[place]:
            matrix = matrix @ state[BASES[side]].T if side else state[BASES[side]] @ matrix
        return matrix.view_as(change)

    @torch.no_grad()
    def finish_step(self, repeat: Callable[[], Tensor], loss: Tensor) -> None:
        super().finish_step(repeat, loss)
        for place, period in self.periods.items():
            # The first bases are the identity, and have far to go.
            if self.steps < period or self.steps % period == 0:
                for side in self.sides[place]:
                    self._refresh(self.state[place], side)

    def _refresh(self, state: dict[str, Tensor], side: int) -> None:
        """Move a basis towards its covariance's eigenvectors, and Adam's moments along with it."""
        covariance, old = state[COVARIANCES[side]], state[BASES[side]]
        scaled = covariance / covariance.trace().clamp(min=torch.finfo(old.dtype).tiny)
        new = torch.linalg.qr(scaled @ old + DAMPING * old).Q
        # A row without a gradient, such as a flat channel's, keeps to its own axis. The least
        # rounding in its weights would start them learning.
        live = (covariance.diagonal() > 0).to(old.dtype)
        new = new * live[:, None] * live + torch.diag(1 - live)
        turn = old.T @ new
        for name, mixing in (("exp_avg", turn), ("exp_avg_sq", turn.square())):
            moment = state[name].flatten(1)
            moved = moment @ mixing if side else mixing.T @ moment
            state[name].copy_(moved.view_as(state[name]))
        old.copy_(new)
