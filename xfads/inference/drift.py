"""Following each channel's own slow level, which no latent explains, inside the filter."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from torch import Tensor

from xfads.scan import scan


class Levels(NamedTuple):
    """The belief about each channel's level."""

    mean: Tensor
    variance: Tensor


class Drift(NamedTuple):
    """A level is added to each channel's readout. It is an Ornstein–Uhlenbeck process about zero.

    Its belief is kept apart from the state's, and is updated by what the state leaves unexplained.
    """

    variance: float
    keep: float  # the share of a level that is left after a bin

    def start(self, like: Tensor, trials: int, channels: int) -> Levels:
        level = like.new_zeros(trials, 1, channels)
        return Levels(level, level + self.variance)

    def widened(self, variance: Tensor) -> Tensor:
        return variance * self.keep**2 + self.variance * (1 - self.keep**2)

    def smoothed(self, levels: Tensor, variances: Tensor) -> Tensor:
        """From the filter's, which are (time, trials, 1, channels)."""

        def step(carry: Sequence[Tensor], current: Sequence[Tensor]) -> Any:
            level, gain, expected = current
            level = level + gain * carry[0]
            return [level - expected], [level]

        gains, expected = self.keep * variances / self.widened(variances), self.keep * levels
        sequences = [levels, gains, expected.roll(1, 0)]
        return scan(step, [0 * levels[0]], sequences, reverse=True)[0]
