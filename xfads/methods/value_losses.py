"""The default loss of a batch's values: the filter's bound if seen, else the smoother's score."""

from typing import NamedTuple

import torch
from jaxtyping import Float
from torch import Tensor

from xfads.inference.expansion import Filtered
from xfads.inference.readout import Packed, Readout
from xfads.parts.likelihoods import Likelihood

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
        if self.filtered.rejected is not None:
            aside = self.filtered.rejected[:, :, 0].detach()
            # Training leaves them out. A loss that is reported does not, or rejecting would pay.
            seen, weight = seen - aside, weight * (1 - aside) if self.training else weight
        mean, hidden = self.readout.mean(self.smoothed.mean[:, :, 0]), weight * (1 - seen)
        if not self._picks_values(mean):
            return self._of_every_value(weight, seen)
        score = self.likelihood.predictive_loss(mean, self._variances(hidden, seen), self.y)
        return self._bound(weight * seen, seen) + (hidden * score).sum()

    def _picks_values(self, mean: Tensor) -> bool:
        """Not on a device, which the host would wait for, nor where a loss might be capped."""
        if not self.y.is_cpu:
            return False
        excess = self._excess(mean, None)  # no surprise is greater than that with no variance
        return excess is None or bool(excess.max() <= 1)

    def _of_every_value(self, weight: Tensor, seen: Tensor) -> Tensor:
        """Both losses of each value, of which one is kept."""
        bound = self.likelihood.expected_loss(*self.readout.moments(self.filtered.belief), self.y)
        moments = self.readout.moments(self.smoothed)
        score = self.likelihood.predictive_loss(*moments, self.y)
        if (excess := self._excess(*moments)) is not None:
            weight = weight / excess.clamp(min=1)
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

    @torch.no_grad()
    def _excess(self, mean: Tensor, variance: Tensor | None) -> Tensor | None:
        """Each value's surprise, as a share of that at which training caps its loss, if it does."""
        if (gate := self.readout.gate) is None or not (self.training and self.readout.quadratic):
            return None
        return gate.surprise(mean, variance, self.y) / (HIDDEN_SURPRISE * gate.limit)


def _bins(chosen: Tensor) -> Tensor:
    return chosen.flatten().nonzero()[:, 0]


def _rows(x: Tensor, bins: Tensor) -> Tensor:
    return x.reshape(-1, x.shape[-1]).index_select(0, bins)
