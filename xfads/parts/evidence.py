"""What an encoder is shown: standardised data, with missing values and training gaps hidden."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import torch
from jaxtyping import Bool, Float, Int
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config.settings import Settings, within
from xfads.scan.functions import filled, present
from xfads.scan.routes import on_host
from xfads.support.randomness import generator


@dataclass
class LocalEvidence:
    """Bins as a local encoder sees them. Masks are 1 or 0, in the data's type."""

    values: Float[Tensor, "*bins channels"]  # zero where hidden
    missing: Float[Tensor, "*bins channels"] | None  # holes in bins that are visible
    visible: Float[Tensor, "*bins 1"]  # the bin has data, and is in no gap
    inputs: Float[Tensor, "*bins inputs"] | None
    # The values in the data's own units, zero where hidden, and a mask of those that are not.
    observations: Callable[[], tuple[Tensor, Tensor]]


@dataclass
class Evidence(LocalEvidence):
    """A batch of trials, as inference sees it. Masks are 1 or 0, in the data's type.

    Attributes
    ----------
    values : Tensor of shape (time, trials, channels)
        The standardised observations, which are zero where hidden or missing.
    visible : Tensor of shape (time, trials, 1)
        Whether the bin has data.
    guided : Tensor of shape (time, trials, 1)
        Whether the posterior may depart from the prior there.
    inputs : Tensor of shape (time, trials, U), or None
        The standardised known inputs.
    ends : Tensor of shape (trials,)
        One past each trial's last visible bin.
    observations : callable
        Gives the values in the data's own units, zero where hidden, and a mask of the others.
    missing : Tensor of shape (time, trials, channels), or None
        Marks the values that a visible bin lacks.
    guide : callable or None
        In training with `model.guide`, the loss that the behaviour gives to the latents.
    """

    guided: Float[Tensor, "time trials 1"]
    ends: Int[Tensor, " trials"]
    guide: Callable[[Tensor], Tensor] | None = None


def trial_ends(present: Bool[Tensor, "time trials"]) -> Int[Tensor, " trials"]:
    """One past each trial's last true bin."""
    return (present * torch.arange(1, len(present) + 1, device=present.device)[:, None]).amax(0)


def observed_mask(y: Float[Tensor, "*bins channels"]) -> Float[Tensor, "*bins #channels"]:
    """1 where there is a value. It has a single column if each bin is whole or wholly missing.

    That saves many passes over the data. Off the CPU it is not looked for, since reading the
    answer would make the host wait.
    """
    if on_host(y):
        whole = ~y.sum(-1, keepdim=True).isnan()
        if whole.all() or y[~whole[..., 0]].isnan().all():
            return whole.to(y.dtype)
    return (~y.isnan()).to(y.dtype)


def kept(like: Tensor, rate: float) -> Tensor:
    """Ones, with a random share `rate` of zeros. On the CPU this is far faster than bernoulli_."""
    draws = torch.rand(*like.shape, generator=generator(like.device), out=torch.empty_like(like))
    return draws.add_(1 - rate).floor_().clamp_(max=1)


def dropout(x: Tensor, rate: float) -> Tensor:
    return x * kept(x, rate).div_(1 - rate) if rate else x


class Standardiser(nn.Module):
    """Per-channel statistics of the training trials, and which channels the encoder may see."""

    offset: Tensor
    scale: Tensor
    shown: Tensor
    input_offset: Tensor
    input_scale: Tensor

    def __init__(self, channels: int, inputs: int) -> None:
        super().__init__()
        self.register_buffer("offset", torch.zeros(channels))
        self.register_buffer("scale", torch.ones(channels))
        self.register_buffer("shown", torch.ones(channels, dtype=torch.bool))
        self.register_buffer("input_offset", torch.zeros(inputs))
        self.register_buffer("input_scale", torch.ones(inputs))

    def inputs(self, inputs: Tensor | None) -> Tensor | None:
        return None if inputs is None else (inputs - self.input_offset) / self.input_scale

    def in_step(self) -> Callable[[Tensor, Tensor | None], LocalEvidence]:
        """`forward` for one bin as a row, in operations that a step may use."""
        shown, gain = self.shown.to(self.scale.dtype), self.shown / self.scale

        def local(y: Tensor, inputs: Tensor | None) -> LocalEvidence:
            seen = present(y) * shown
            visible = seen.sum(-1, keepdim=True).clamp(max=1)
            values = filled((y - self.offset) * gain)
            holes, known = (shown - seen) * visible, self.inputs(inputs)
            return LocalEvidence(values, holes, visible, known, lambda: (filled(y) * seen, seen))

        return local

    def forward(self, y: Tensor, inputs: Tensor | None, gaps: Tensor | None = None) -> Evidence:
        keep = y.new_ones(()) if gaps is None else (~gaps[..., None]).to(y.dtype)
        observed = observed_mask(y)
        has_holes = observed.shape[-1] > 1
        visible = keep * ((observed * self.shown).amax(-1, keepdim=True) if has_holes else observed)
        ends = trial_ends(visible[..., 0] > 0)
        before_end = torch.arange(len(y), device=y.device)[:, None] < ends

        @functools.cache
        def observations() -> tuple[Tensor, Tensor]:
            seen = observed * self.shown * keep
            return y.nan_to_num() * seen, seen

        return Evidence(
            values=(y - self.offset).mul_(self.shown / self.scale).nan_to_num_().mul_(visible),
            missing=(1 - observed) * self.shown * visible if has_holes else None,
            visible=visible,
            inputs=self.inputs(inputs),
            observations=observations,
            guided=keep * before_end[..., None],
            ends=ends,
        )


@dataclass(frozen=True, kw_only=True)
class FeatureSettings(Settings):
    hidden: int
    hidden_dropout: float = within(0.0, 0, 1, strict="high")


class Features(nn.Module):
    """The first layer of every encoder. Call it on an `Evidence` to get (time, trials, `width`).

    It gives `model.hidden` features and a constant, all of which are zero in a gap. The constant
    stands in for the next layer's bias, so that a gap gives exactly zero there too.

    Parameters
    ----------
    config : Config section
        `config.model`, from which it reads `hidden` and `hidden_dropout`.
    channels : int
        The number of observed channels.
    dropout : float
        The share of its input that is dropped in training.
    """

    def __init__(self, config: FeatureSettings, channels: int, dropout: float) -> None:
        super().__init__()
        self.dropout, self.hidden_dropout = dropout, config.hidden_dropout
        self.width = config.hidden + 1
        self.layer = nn.Linear(channels, config.hidden)
        # Tells a missing channel from one at its mean. It stays zero unless the data have holes.
        self.holes = nn.Parameter(torch.zeros(config.hidden, channels))

    def forward(self, evidence: LocalEvidence, drop: bool = True) -> Float[Tensor, "*bins width"]:
        drop = drop and self.training
        x = self.layer(dropout(evidence.values, self.dropout * drop))
        if evidence.missing is not None:
            x = x + F.linear(evidence.missing, self.holes)
        x = dropout(F.silu(x), self.hidden_dropout * drop)
        return F.pad(x, (0, 1), value=1) * evidence.visible
