"""Setting aside the values that a model finds impossible, inside a step of its filter.

A value is judged against the belief that the bin's other values give. So a real event, which many
channels show in a way that the state can explain, passes at once. What most channels go on
showing passes once it has lasted. A fault in fewer of them stays aside for as long as it lasts.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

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


def only_beyond(surprise: Surprise, low: Tensor, high: Tensor) -> Surprise:
    """With none for a value from `low` to `high`."""

    def beyond(mean: Tensor, variance: Tensor | None, y: Tensor) -> Tensor:
        return surprise(mean, variance, y) * above((y - high).relu() + (low - y).relu())

    return beyond


def _lasting(count: Tensor, surprising: Tensor, patience: int) -> tuple[Tensor, Tensor]:
    """A count that forgets, and whether it is above what `patience` surprises in a row leave."""
    keep = 1 - 1 / (2 * patience)
    count = count * keep + surprising
    return count, above(count - (1 - keep ** (patience + 0.5)) / (1 - keep))


def _too_many(count: Tensor) -> Tensor:
    return (count * SHARE).clamp(min=FEWEST)


class Oddness(NamedTuple):
    """What a gate remembers. Each is (trials, 1, channels), but for the first."""

    bins: Tensor  # for how long whole bins have been surprising
    channels: Tensor | None = None  # the same of each channel, where there are few
    frozen: Tensor | None = None  # the odds against each count's run of equal values, in nats
    last: Tensor | None = None  # its last value


class Gate(NamedTuple):
    surprise: Surprise
    limit: float  # in nats
    # Heavy tails: up to this many times the limit, a value is believed with a falling weight.
    reach: Tensor | None = None
    watched: Tensor | None = None  # 1 for each channel of counts, which must change now and then
    # The ranges of each channel's rare responses, which need no other channel to bear them out.
    responses: Sequence[tuple[Tensor, Tensor]] = ()

    def start(self, like: Tensor, trials: int, channels: int) -> Oddness:
        def zeros(wanted: bool) -> Tensor | None:
            return like.new_zeros(trials, 1, channels) if wanted else None

        watches = self.watched is not None
        lasting = zeros(channels < WITNESSES)
        return Oddness(like.new_zeros(trials, 1, 1), lasting, zeros(watches), zeros(watches))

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
        self, mean: Tensor, variance: Tensor, y: Tensor, seen: Tensor, memory: Any
    ) -> tuple[Tensor, Tensor, Oddness]:
        """1 for each value that is set aside, the weight of each value, and the next memory."""
        share = (self.surprise(mean, variance, y) / self.limit).clamp(0, 2 * ABSURD) * seen
        far = share if self.reach is None else share / self.reach
        odd, count = above(far - 1), seen.sum(-1, keepdim=True)
        how_many = odd.sum(-1, keepdim=True)
        most = above(far.clamp(max=1).sum(-1, keepdim=True) - _too_many(count))
        odd_bin = (most + above(how_many - count + 0.5) * above(count)).clamp(max=1)
        bins, changed = _lasting(memory.bins, odd_bin, BIN_PATIENCE)

        jolt, following = odd_bin * (1 - changed), Oddness(bins.detach())
        if memory.channels is not None:
            each, lasted = _lasting(memory.channels, odd, max(y.shape[-1], CHANNEL_PATIENCE))
            following = following._replace(channels=each.detach())
            alone = (1 - odd_bin) * odd * (1 - lasted)
        else:
            alone = odd * (1 - odd_bin * above(how_many - count / 2))
        for low, high in self.responses:
            alone = alone * (1 - above(y - low) * above(high - y))
        if self.watched is not None:
            frozen, last = _unchanged(mean, y, seen * self.watched, memory.frozen, memory.last)
            following = following._replace(frozen=frozen.detach(), last=last.detach())
            alone = alone + above(frozen - FROZEN) * seen
        aside = (jolt * seen + alone + above(share - ABSURD)).clamp(max=1)
        weight = seen - aside if self.reach is None else (seen - aside) / share.clamp(min=1)
        return aside.detach(), weight.detach(), following


def _unchanged(
    log_rate: Tensor, y: Tensor, seen: Tensor, nats: Tensor, last: Tensor
) -> list[Tensor]:
    """The odds against each channel's run of equal counts, and its last count."""
    moved, fired = above((y - last).square()) * seen, above(y)
    cost = fired + (1 - fired) * log_rate.clamp(max=1).exp()  # no count above 0 has odds over 1/e
    return [(nats + cost * seen) * (1 - moved), last + (y - last) * seen]
