"""The default loss of a batch's values: the filter's bound if seen, else the smoother's score."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import torch
from jaxtyping import Float
from torch import Tensor

from xfads.inference.readout import Filtered, Packed, Readout
from xfads.parts.likelihoods import Likelihood
from xfads.parts.likelihoods.base import Term
from xfads.scan import scan
from xfads.scan.functions import total
from xfads.scan.routes import on_host

# The gate never meets a hidden value. Beyond this many times its limit, one's loss grows no more.
HIDDEN_SURPRISE = 10


class ValueLosses(NamedTuple):
    likelihood: Likelihood
    readout: Readout
    filtered: Filtered
    smoothed: Packed
    y: Float[Tensor, "time trials channels"]  # finite
    training: bool

    def total(self, weight: Tensor, seen: Tensor) -> Tensor:
        if self.filtered.judged:
            aside, believed = (part[:, :, 0].detach() for part in self.filtered.judged)
            # Training leaves them out. A loss that is reported does not, or rejecting would pay.
            seen, weight = seen - aside, weight * (1 - seen + believed) if self.training else weight
        # Picking values would make a GPU's host wait.
        if not on_host(self.y):
            return self._in_one_kernel(weight, seen)
        mean, hidden = self.readout.mean(self.smoothed.mean[:, :, 0]), weight * (1 - seen)
        excess = self._excess()  # no surprise is greater than that with no variance
        if excess is not None and excess(mean, None, self.y).max() > 1:
            return self._of_every_value(weight, seen)
        score = self.likelihood.predictive_loss(mean, self._variances(hidden, seen), self.y)
        return self._bound(weight * seen, seen) + (hidden * score).sum()

    def _in_one_kernel(self, weight: Tensor, seen: Tensor) -> Tensor:
        if (losses := self.likelihood.losses_in_step()) is None:
            return self._of_every_value(weight, seen)
        (expected, predictive), excess = losses, self._excess()

        def step(_: Sequence[Tensor], current: Sequence[Tensor]) -> Any:
            y, weight, seen, *moments = current
            if excess is not None:
                weight = weight / excess(*moments[2:], y).clamp(min=1)
            bound, score = expected(*moments[:2], y), predictive(*moments[2:], y)
            return (), [total(weight * (seen * bound + (1 - seen) * score))]

        beliefs = *self.readout.moments(self.filtered.belief), *self.readout.moments(self.smoothed)
        bins = [x.flatten(0, 1)[None, :, None] for x in (self.y, weight, seen, *beliefs)]
        return scan(step, (), bins)[0].sum()

    def _of_every_value(self, weight: Tensor, seen: Tensor) -> Tensor:
        """Both losses of each value, of which one is kept."""
        bound = self.likelihood.expected_loss(*self.readout.moments(self.filtered.belief), self.y)
        moments = self.readout.moments(self.smoothed)
        score = self.likelihood.predictive_loss(*moments, self.y)
        if (excess := self._excess()) is not None:
            weight = weight / excess(*moments, self.y).clamp(min=1)
        return (weight * bound.where(seen > 0, score)).sum()

    def _bound(self, weight: Tensor, seen: Tensor) -> Tensor:
        bins = _bins(weight.amax(-1) > 0)
        mean, y, own = (_rows(x, bins) for x in (self.filtered.belief.mean, self.y, weight))
        mean = self.readout.mean(mean)
        if self.readout.noise is not None and torch.equal(weight, seen):
            # The variances enter only through a sum that the filter has already.
            loss = self.likelihood.expected_loss(mean, torch.zeros_like(self.readout.bias), y)
            return (own * loss).sum() + self.filtered.narrowed.flatten()[bins].sum() / 2
        variance = self.readout.variance(_rows(self.filtered.belief.covariance, bins))
        return (own * self.likelihood.expected_loss(mean, variance, y)).sum()

    def _variances(self, weight: Tensor, seen: Tensor) -> Tensor:
        """The smoother's, in wholly hidden bins and in the few channels that each trial hides."""
        readout, dark, covariance = self.readout, seen.amax(-1) == 0, self.smoothed.covariance
        variance, wanted = torch.zeros_like(weight), (weight * ~dark[..., None]).amax(0)
        if most := int(wanted.count_nonzero(-1).max()):
            channels = wanted.topk(most).indices
            outer = readout.outer.index_select(0, channels.flatten()).unflatten(0, channels.shape)
            some = (outer @ covariance[:, :, 0].permute(1, 2, 0)).permute(2, 0, 1).clamp(min=0)
            some = some if readout.noise is None else some * readout.noise[channels]
            variance.scatter_(-1, channels.expand(some.shape), some)
        bins = _bins(dark & (weight.amax(-1) > 0))
        whole = readout.variance(_rows(covariance, bins))
        return variance.flatten(0, 1).index_copy(0, bins, whole).view(weight.shape)

    def _excess(self) -> Term | None:
        """Each value's surprise, as a share of that at which training caps its loss, if it does."""
        if (gate := self.readout.gate) is None or not (self.training and self.readout.quadratic):
            return None
        surprise, cap = gate.surprise, HIDDEN_SURPRISE * gate.limit
        return lambda mean, variance, y: surprise(mean, variance, y).detach() / cap


def _bins(chosen: Tensor) -> Tensor:
    return chosen.flatten().nonzero()[:, 0]


def _rows(x: Tensor, bins: Tensor) -> Tensor:
    return x.reshape(-1, x.shape[-1]).index_select(0, bins)
