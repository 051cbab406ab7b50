"""`model.guide`: a loss for latents from which the behaviour cannot be read."""

import torch
from jaxtyping import Float
from torch import Tensor

from xfads.scan.functions import inverse_root

RIDGE = 0.01  # a bin, so that the latents cannot hide the behaviour in a faint direction
CHANNEL_SHARE = 0.5  # at a weight of 1, the behaviour counts as this share of the channels


def guide_loss(
    z: Float[Tensor, "time trials latents"],
    behavior: Float[Tensor, "time trials columns"],
    channels: int,
) -> Tensor:
    """What a ridge regression on this batch leaves of standardised behaviour, summed over bins.

    The regression is solved anew, so the model gains no weights. At its minimum, the gradient
    through those of the regression is zero.
    """
    x = torch.nn.functional.pad(z.flatten(0, 1), (0, 1), value=1.0)
    known, y = (~behavior.isnan()).flatten(0, 1).to(x.dtype), behavior.flatten(0, 1).nan_to_num()
    with torch.no_grad():
        ridge = RIDGE * known.sum(0).clamp(min=1)[:, None, None]
        gram = (known.T[:, None] * x.T) @ x + ridge * torch.diag(x.new_ones(x.shape[1]))
        U = inverse_root(gram)  # since a general solver may make a GPU's host wait
        weights = ((y.T @ x)[:, None] @ U.mT @ U)[:, 0]
    left = (known * (y - x @ weights.T).square()).sum() + (ridge[:, 0] * weights.square()).sum()
    return left / y.shape[1] * (CHANNEL_SHARE * channels / 2)
