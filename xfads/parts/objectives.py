"""What training hides from inference, and how the values are then weighted and scored."""

import math
from typing import Any, ClassVar, Protocol

import torch
from jaxtyping import Float
from torch import Tensor

from xfads.config import BuildConfig
from xfads.parts.evidence import (
    Evidence,
    Standardiser,
    draw_gaps,
    draw_hidden,
    draw_windows,
    observed_mask,
    trial_ends,
)
from xfads.parts.likelihoods import Likelihood

HIDDEN_WEIGHT = 3.0  # in training, of a value that inference did not see


class Trainable(Protocol):
    """What an objective asks of a model."""

    training: bool
    progress: float | Tensor
    standardiser: Standardiser

    def regularise(self, evidence: Evidence, weight: Tensor) -> tuple[Evidence, Tensor, Any]: ...

    def terms(self, evidence: Evidence, y: Tensor, weight: Tensor) -> tuple[Tensor, Tensor]: ...


class Objective:
    """The paper's ELBO, with gaps. The predictive objective departs from it in three places."""

    proper: ClassVar[bool] = False  # whether it is best where beliefs are as wide as the truth

    def __init__(self, config: BuildConfig) -> None:
        self.settings, self.forecast_from = config.model, config.data.forecast_from

    def loss(self, model: Trainable, y: Tensor, inputs: Tensor | None, hide: bool) -> Tensor:
        """Per bin, in nats, for time-major data."""
        settings, forecast_from = self.settings, self.forecast_from
        if model.training and 0 < settings.window < len(y):
            (y, inputs), forecast_from = draw_windows(settings.window, y, inputs), None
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

        nll, kl = model.terms(evidence, y, weight)
        inside = torch.arange(len(y), device=y.device)[:, None] < ends
        summed = nll + ramp * kl_weight * (kl * inside).sum()
        return summed / bins + ramp * penalty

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
        y: Float[Tensor, "bins channels"],
        weight: Float[Tensor, "bins #channels"],
        evidence: Evidence,
    ) -> Tensor:
        """The weighted loss of the values, for a posterior that is known by its samples."""
        return likelihood.loss(self._scored(z), y, weight)

    def _scored(self, z: Tensor) -> Tensor:
        most = self.settings.likelihood_samples
        return z[:, :most] if z.shape[1] > most else z


class PredictiveObjective(Objective):
    """Hidden values are no different from missing ones, and are scored by −log E p(y | z)."""

    proper = True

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
        self, likelihood: Likelihood, z: Tensor, y: Tensor, weight: Tensor, evidence: Evidence
    ) -> Tensor:
        scored, seen = self._scored(z), evidence.observations()[1].flatten(0, 1)
        hidden = (likelihood.sampled_predictive_loss(z, y) * (weight * (1 - seen))).sum()
        return likelihood.loss(scored, y, weight * seen) + hidden


OBJECTIVES = {"elbo": Objective, "predictive": PredictiveObjective}
