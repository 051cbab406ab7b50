"""The local and backward encoders of XFADS, as vectors of natural parameters."""

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.inference.beliefs import Potential
from xfads.parts.evidence import Evidence
from xfads.parts.networks import run_gru_backward, scaled
from xfads.scan.functions import fold


class PotentialHead(nn.Module):
    """A linear map from features to a shift and `rank` rows of a precision factor."""

    def __init__(self, features: int, latents: int, rank: int, gain: float = 1.0) -> None:
        super().__init__()
        self.shape = (rank, latents)
        layer = scaled(nn.Linear(features, latents * (rank + 1), bias=False), gain)
        # Two parameters, so that the large output is never sliced.
        self.shift = nn.Parameter(layer.weight[:latents].detach().clone())
        self.factor = nn.Parameter(layer.weight[latents:].detach().clone())

    def matrix(self) -> Tensor:
        return torch.cat([self.shift, self.factor])

    def forward(self, features: Tensor) -> Potential:
        factor = F.linear(features, self.factor).unflatten(-1, self.shape)
        return Potential(F.linear(features, self.shift).unsqueeze(-2), factor)

    def of_row(self, features: Tensor) -> Potential:
        """The same inside a step, where a bin's features are one row."""
        factor = fold(F.linear(features, self.factor), self.shape[0])
        return Potential(F.linear(features, self.shift), factor)


class BackwardEncoder(nn.Module):
    """β_{t+1}: a GRU's summary of the local potentials after t, and zero at the last bin."""

    def __init__(self, local: PotentialHead, hidden: int, rank: int) -> None:
        super().__init__()
        local_rank, latents = local.shape
        self.gru = nn.GRU(latents * (local_rank + 1), hidden)
        self.head = PotentialHead(hidden + 1, latents, rank)

    def forward(self, features: Tensor, local: PotentialHead, evidence: Evidence) -> Potential:
        summary = run_gru_backward(self.gru, features, evidence.ends, local.matrix())
        time = torch.arange(1, len(features) + 1, device=features.device)[:, None]
        has_future = (time < evidence.ends)[..., None] * evidence.guided
        return self.head(F.pad(summary.roll(-1, 0), (0, 1), value=1) * has_future)
