"""Setting aside the values that a model finds impossible, inside a step of its filter.

A value is judged against the belief that the bin's other values give. So a real event, which many
channels show in a way that the state can explain, passes at once. What the state cannot explain
passes once it has lasted, so that a drift is not locked out.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from torch import Tensor

# (the readout's mean, its variance or None, y) -> about −log of the chance of so extreme a value
Surprise = Callable[[Tensor, Tensor | None, Tensor], Tensor]

ABSURD = 1e4  # times the limit: such a value never passes
SHARE = 1 / 8  # of a bin's values, and at least FEWEST, make the whole bin surprising
FEWEST = 2.5
BIN_PATIENCE = 2  # surprising bins in a row that are set aside
# The same for one channel: as many bins as there are channels to go by, within these bounds.
CHANNEL_PATIENCE = (4, 50)


def above(x: Tensor) -> Tensor:
    """1 where it is positive and else 0, in operations that a step may use."""
    return (x * 1e30).clamp(0, 1)


def _lasting(count: Tensor, surprising: Tensor, patience: int) -> tuple[Tensor, Tensor]:
    """A count that forgets, and whether it is above what `patience` surprises in a row leave."""
    keep = 1 - 1 / (2 * patience)
    count = count * keep + surprising
    return count, above(count - (1 - keep ** (patience + 0.5)) / (1 - keep))


def _too_many(count: Tensor) -> Tensor:
    return (count * SHARE).clamp(min=FEWEST)


class Gate(NamedTuple):
    surprise: Surprise
    limit: float  # in nats

    @staticmethod
    def start(like: Tensor, trials: int, channels: int) -> tuple[Tensor, Tensor]:
        """How long each channel, and the whole bin, has been surprising."""
        return like.new_zeros(trials, 1, channels), like.new_zeros(trials, 1, 1)

    def trust(self, readout: Tensor, y: Tensor) -> Tensor:
        """Weights up to 1, with which a value that is far from the prediction has little pull."""
        surprise = self.surprise(readout, None, y).clamp(self.limit, self.limit * ABSURD)
        return (self.limit / surprise).square() * above(self.limit * ABSURD * 0.99 - surprise)

    def doubts(self, mean: Tensor, y: Tensor, seen: Tensor) -> Tensor:
        """0 where `judge` would find nothing odd even with no variance, and so needs none."""
        share = self.surprise(mean, None, y) * (seen / self.limit)
        odd, total = (x.sum(-1, keepdim=True) for x in ((share - 1).relu(), share))
        return above(odd + (total - _too_many(seen.sum(-1, keepdim=True))).relu())

    def judge(
        self, mean: Tensor, variance: Tensor, y: Tensor, seen: Tensor, memory: Sequence[Tensor]
    ) -> tuple[Tensor, tuple[Tensor, Tensor]]:
        """1 for each value that is set aside, and the memory for the next bin."""
        share = (self.surprise(mean, variance, y) / self.limit).clamp(0, 2 * ABSURD) * seen
        odd, count = above(share - 1), seen.sum(-1, keepdim=True)
        total = share.clamp(max=1).sum(-1, keepdim=True)
        most = above(total - _too_many(count))
        every = above(odd.sum(-1, keepdim=True) - count + 0.5) * above(count)
        odd_bin = (most + every).clamp(max=1)

        least, longest = CHANNEL_PATIENCE
        channels, drifted = _lasting(memory[0], odd, min(max(y.shape[-1], least), longest))
        bins, changed = _lasting(memory[1], odd_bin, BIN_PATIENCE)
        aside = odd_bin * (1 - changed) * seen + (1 - odd_bin) * odd * (1 - drifted)
        aside = (aside + above(share - ABSURD)).clamp(max=1)
        return aside.detach(), (channels.detach(), bins.detach())
