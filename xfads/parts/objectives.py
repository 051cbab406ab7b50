"""What training hides from inference, and how the values are then weighted and scored."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, Self

import torch
from jaxtyping import Bool, Float
from torch import Tensor

from xfads.config import Config
from xfads.config.settings import Settings, within
from xfads.parts.evidence import (
    Evidence,
    Standardiser,
    observed_mask,
    trial_ends,
)
from xfads.parts.guide import guide_loss
from xfads.parts.likelihoods import Likelihood
from xfads.support.randomness import uniform

LOSS_CURVES = ("loss", "reconstruction", "kl", "regulariser")
WINDOW = 100  # bins that are trained on at a time, where trials are long
HIDDEN_WEIGHT = 3.0  # in training, of a value that inference did not see


class Trainable(Protocol):
    """What an objective asks of a model."""

    training: bool
    progress: float | Tensor
    standardiser: Standardiser
    logged: dict[str, Tensor]

    def regularise(self, evidence: Evidence, weight: Tensor) -> tuple[Evidence, Tensor, Any]: ...

    def terms(self, evidence: Evidence, y: Tensor, weight: Tensor) -> tuple[Tensor, Tensor]: ...


@dataclass(frozen=True, kw_only=True)
class ObjectiveSettings(Settings):
    mask_bins: float = within(0.1, 0, 1, strict="high")
    mask_stretch: float = within(1.0, 0, 1)
    window: int = within(lambda given: WINDOW if given.long else 0, 0)
    kl_weight: float = within(lambda _: 1.0, 0)
    kl_ramp: float = within(None, 0, 1)
    guide: float = within(0.0, 0)


@dataclass(frozen=True, kw_only=True)
class PredictiveSettings(ObjectiveSettings):
    mask_channels: float = within(None, 0, 1, strict="high")


def draw_gaps(config: ObjectiveSettings, ends: Tensor, steps: int) -> Bool[Tensor, "time trials"]:
    """Scattered bins and one stretch a trial, across which the dynamics must carry the state."""
    time = torch.arange(steps, device=ends.device)[:, None]
    start, length = uniform(ends, 2, len(ends)) * ends
    stretch = (time >= start) & (time < start + config.mask_stretch * length)
    return stretch | (uniform(ends, steps, len(ends)) < config.mask_bins)


def draw_hidden(
    config: PredictiveSettings, forecast_from: int | None, ends: Tensor, shape: torch.Size
) -> Bool[Tensor, "time trials channels"]:
    """For the predictive objective: some channels of each trial, and scattered bins.

    A quarter of the trials also lose a stretch, and a quarter the bins that a forecast would cover.
    """
    steps, trials, channels = shape
    time = torch.arange(steps, device=ends.device)[:, None]
    kind, start, length = uniform(ends, 3, trials)
    start, length = start * ends, length * ends
    if forecast_from is not None and forecast_from < steps:
        start = torch.where(kind < 0.25, forecast_from, start)
    stop = start + config.mask_stretch * torch.where(kind < 0.25, ends, length)
    gaps = (kind < 0.5) & (time >= start) & (time < stop)
    gaps |= uniform(ends, steps, trials) < config.mask_bins
    lost = uniform(ends, trials, channels) < config.mask_channels
    return gaps[..., None] | lost


def draw_windows(length: int, y: Tensor, *beside: Tensor | None) -> list[Any]:
    """A random stretch of `length` bins from each trial, and from the series beside it."""
    ends = trial_ends(~y.isnan().all(-1))
    starts = (uniform(y, len(ends)) * (ends - length + 1).clamp(min=1)).long()
    time = starts + torch.arange(length, device=y.device)[:, None]
    trial = torch.arange(len(ends), device=y.device)
    return [None if x is None else x[time, trial] for x in (y, *beside)]


class Objective:
    """The paper's ELBO, with gaps. The predictive objective departs from it in three places."""

    proper: ClassVar[bool] = False  # whether it is best where beliefs are as wide as the truth

    Settings: ClassVar[type[ObjectiveSettings]] = ObjectiveSettings

    def __init__(self, settings: Any, forecast_from: int | None) -> None:
        self.settings, self.forecast_from = settings, forecast_from

    @classmethod
    def of(cls, config: Config) -> Self:
        return cls(cls.Settings.of(config.model), config.data.forecast_from)

    def loss(
        self,
        model: Trainable,
        y: Tensor,
        inputs: Tensor | None,
        hide: bool,
        behavior: Tensor | None = None,
    ) -> Tensor:
        """Per bin, in nats, for time-major data. Any `behavior` guides the latents."""
        settings, forecast_from = self.settings, self.forecast_from
        if model.training and 0 < settings.window < len(y):
            y, inputs, behavior = draw_windows(settings.window, y, inputs, behavior)
            forecast_from = None
        weight = observed_mask(y)
        ends = trial_ends(weight.amax(-1) > 0)
        shown, gaps = self.hide(y, ends, forecast_from) if hide else (y, None)
        evidence = model.standardiser(shown, inputs, gaps)
        penalty, ramp, kl_weight = 0.0, y.new_ones(()), 1.0
        bins = ends.sum().clamp(min=1)
        if model.training:
            evidence, weight, penalty = model.regularise(evidence, weight)
            weight, bins = self.weigh(evidence, weight, bins)
            kl_weight = settings.kl_weight
            if settings.kl_ramp:
                ramp = torch.as_tensor(model.progress / settings.kl_ramp).clamp(max=1)

        if behavior is not None:
            evidence.guide = lambda z: settings.guide * guide_loss(z, behavior, y.shape[-1])
        nll, kl = model.terms(evidence, y, weight)
        inside = torch.arange(len(y), device=y.device)[:, None] < ends
        kl = (kl * inside).sum()
        if model.training:
            model.logged |= {"reconstruction": nll.detach() / bins, "kl": kl.detach() / bins}
            if isinstance(penalty, Tensor):
                model.logged["regulariser"] = penalty.detach().reshape(())
        return (nll + ramp * kl_weight * kl) / bins + ramp * penalty

    def hide(
        self, y: Tensor, ends: Tensor, forecast_from: int | None
    ) -> tuple[Tensor, Tensor | None]:
        """The values that inference is given, and the bins in which it must follow the prior."""
        return y, draw_gaps(self.settings, ends, len(y))

    def weigh(self, evidence: Evidence, weight: Tensor, bins: Tensor) -> tuple[Tensor, Tensor]:
        """Each value's weight in training, and what their sum is divided by."""
        return weight, bins

    def sampled_loss(
        self,
        likelihood: Likelihood,
        z: Float[Tensor, "bins samples latents"],
        scored: Float[Tensor, "bins fewer latents"],
        y: Float[Tensor, "bins channels"],
        weight: Float[Tensor, "bins #channels"],
        evidence: Evidence,
    ) -> Tensor:
        """The weighted loss of the values, for a posterior that is known by its samples."""
        return likelihood.loss(scored, y, weight)


class PredictiveObjective(Objective):
    """Hidden values are no different from missing ones, and are scored by −log E p(y | z)."""

    proper, Settings = True, PredictiveSettings

    def hide(
        self, y: Tensor, ends: Tensor, forecast_from: int | None
    ) -> tuple[Tensor, Tensor | None]:
        hidden = draw_hidden(self.settings, forecast_from, ends, y.shape)
        return y.masked_fill(hidden, math.nan), None

    def weigh(self, evidence: Evidence, weight: Tensor, bins: Tensor) -> tuple[Tensor, Tensor]:
        seen = evidence.observations()[1]
        even = weight.expand_as(seen).sum()
        weight = weight * (HIDDEN_WEIGHT + (1 - HIDDEN_WEIGHT) * seen)
        return weight, bins * (weight.sum() / even.clamp(min=1)).clamp(min=1)  # the same scale

    def sampled_loss(
        self,
        likelihood: Likelihood,
        z: Tensor,
        scored: Tensor,
        y: Tensor,
        weight: Tensor,
        evidence: Evidence,
    ) -> Tensor:
        seen = evidence.observations()[1].flatten(0, 1)
        hidden = (likelihood.sampled_predictive_loss(z, y) * (weight * (1 - seen))).sum()
        return likelihood.loss(scored, y, weight * seen) + hidden


OBJECTIVES = {"elbo": Objective, "predictive": PredictiveObjective}
