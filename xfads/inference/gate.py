"""Setting aside the values that a model finds impossible, inside a step of its filter.

A value is judged against the belief that the bin's other values give. So a real event, which many
channels show in a way that the state can explain, passes at once. What most channels go on
showing passes once it has lasted. A fault in fewer of them stays aside for as long as it lasts.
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
# With fewer channels, the others cannot tell a fault from a change, so one that lasts passes.
WITNESSES, CHANNEL_PATIENCE = 8, 4
FROZEN = 40.0  # nats: a count that has stayed the same against such odds is of a dead channel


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
    # Heavy tails: up to this many times the limit, a value is believed with a falling weight.
    reach: Tensor | None = None
    watches_counts: bool = False  # whether it looks for counts that never change

    def start(self, like: Tensor, trials: int, channels: int) -> list[Tensor]:
        """How long the bin and each channel have been odd, and any last counts."""
        widths = (1, channels, channels) if self.watches_counts else (1, channels)
        return [like.new_zeros(trials, 1, width) for width in widths]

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
    ) -> tuple[Tensor, Tensor, list[Tensor]]:
        """1 for each value that is set aside, the weight of each value, and the next memory."""
        share = (self.surprise(mean, variance, y) / self.limit).clamp(0, 2 * ABSURD) * seen
        far = share if self.reach is None else share / self.reach
        odd, count = above(far - 1), seen.sum(-1, keepdim=True)
        how_many = odd.sum(-1, keepdim=True)
        most = above(far.clamp(max=1).sum(-1, keepdim=True) - _too_many(count))
        odd_bin = (most + above(how_many - count + 0.5) * above(count)).clamp(max=1)
        bins, changed = _lasting(memory[0], odd_bin, BIN_PATIENCE)

        jolt, own = odd_bin * (1 - changed), list(memory[1:])
        if (channels := y.shape[-1]) < WITNESSES:
            own[0], lasted = _lasting(own[0], odd, max(channels, CHANNEL_PATIENCE))
            alone = (1 - odd_bin) * odd * (1 - lasted)
        else:
            alone = odd * (1 - odd_bin * above(how_many - count / 2))
        if self.watches_counts:
            own = _unchanged(mean, y, seen, *own)
            alone = alone + above(own[0] - FROZEN) * seen
        aside = (jolt * seen + alone + above(share - ABSURD)).clamp(max=1)
        weight = seen - aside if self.reach is None else (seen - aside) / share.clamp(min=1)
        return aside.detach(), weight.detach(), [part.detach() for part in (bins, *own)]


def _unchanged(
    log_rate: Tensor, y: Tensor, seen: Tensor, nats: Tensor, last: Tensor
) -> list[Tensor]:
    """The odds against each channel's run of equal counts, and its last count."""
    moved, fired = above((y - last).square()) * seen, above(y)
    cost = fired + (1 - fired) * log_rate.clamp(max=1).exp()  # no count above 0 has odds over 1/e
    return [(nats + cost * seen) * (1 - moved), last + (y - last) * seen]
