"""Counts and signals side by side, such as spikes and field potentials."""

import copy
from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn

from xfads.config import ModelConfig
from xfads.config.kinds import LIKELIHOOD
from xfads.inference.gate import Surprise
from xfads.inference.readout import Expand
from xfads.parts.likelihoods.base import Likelihood
from xfads.support.errors import InputError

COUNTS, SIGNALS = ("poisson", "negative_binomial", "bernoulli"), ("gaussian", "zero_inflated_gamma")


class Mixed(Likelihood):
    """Each group of channels has its own distribution about one readout.

    Both are computed for all channels, with harmless values in those of the other group, since a
    step cannot pick channels.
    """

    is_count: Tensor

    def __init__(
        self, config: ModelConfig, channels: int, counts: str = "poisson", signals: str = "gaussian"
    ) -> None:
        super().__init__(config, channels)
        for key, name, choices in (("counts", counts, COUNTS), ("signals", signals, SIGNALS)):
            if name not in choices:
                raise InputError(
                    f"'model.likelihood_options.{key}' must be one of {', '.join(choices)}."
                )
        self.register_buffer("is_count", torch.zeros(channels))
        self.groups: Any = nn.ModuleList(
            LIKELIHOOD.find(name)(config, channels) for name in (counts, signals)
        )
        for group in self.groups:
            del group.output, group.hidden

    @property
    def counted(self) -> Tensor:
        return self.is_count

    @property
    def any_counts(self) -> bool:
        return True

    def assign(self, is_count: Tensor) -> None:
        self.is_count.copy_(is_count)

    def _joined(self, functions: list[Any], takes_y: bool = True) -> Callable[..., Any]:
        """From each group's function of the readout, perhaps its variance, and then the values."""
        masks = self.is_count, 1 - self.is_count

        def own(function: Any, mask: Tensor, arguments: tuple[Any, ...]) -> list[Tensor]:
            masked: list[Any] = [None if x is None else x * mask for x in arguments]
            if takes_y:
                masked[-1] = masked[-1] + (1 - mask)
            found = function(*masked)
            return [part * mask for part in (found if isinstance(found, tuple) else [found])]

        def both(*arguments: Any) -> Any:
            first, second = (own(f, m, arguments) for f, m in zip(functions, masks, strict=True))
            summed = tuple(a + b for a, b in zip(first, second, strict=True))
            return summed if len(summed) > 1 else summed[0]

        return both

    def log_density(self, readout: Tensor, y: Tensor) -> Tensor:
        return self._joined([one.log_density for one in self.groups])(readout, y)

    def expectation(self, readout: Tensor) -> Tensor:
        return self._joined([one.expectation for one in self.groups], False)(readout)

    def draw(self, readout: Tensor) -> Tensor:
        return self._joined([one.draw for one in self.groups], False)(readout)

    def expander(self) -> Expand:
        return self._joined([one.expander() for one in self.groups])

    def surpriser(self) -> Surprise | None:
        own = [one.surpriser() for one in self.groups]
        return self._joined(own) if all(own) else None

    def spreads(self) -> list[nn.Parameter]:
        return [spread for one in self.groups for spread in one.spreads()]

    def expected_loss(self, mean: Tensor, variance: Tensor, y: Tensor) -> Tensor:
        return self._joined([one.expected_loss for one in self.groups])(mean, variance, y)

    def predictive_loss(self, mean: Tensor, variance: Tensor, y: Tensor) -> Tensor:
        return self._joined([one.predictive_loss for one in self.groups])(mean, variance, y)

    def predicted(self, mean: Tensor, variance: Tensor) -> Tensor:
        return self._joined([one.predicted for one in self.groups], False)(mean, variance)

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        for group, own in zip(self.groups, (self.is_count > 0, self.is_count == 0), strict=True):
            group.output = copy.deepcopy(self.output)
            group.adapt(mean.where(own, 0.5), deviation.where(own, 1), counts)
            for name, parameter in self.output.named_parameters():
                parameter[own] = group.output.get_parameter(name)[own]
            del group.output
