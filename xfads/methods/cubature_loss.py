"""The default loss of a batch's values: the filter's bound if seen, else the smoother's score."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import torch
from jaxtyping import Float
from torch import Tensor

from xfads.inference.readout import Filtered, Packed, Readout
from xfads.parts.likelihoods import Likelihood
from xfads.scan import native
from xfads.scan.functions import total
from xfads.scan.routes import on_host

# Masked values bypass outlier rejection, so their loss is capped at this many times its limit.
HIDDEN_SURPRISE = 10


class ValueLosses(NamedTuple):
    """Each value is judged by one belief: the filter's if it was seen, and else the smoother's."""

    likelihood: Likelihood
    readout: Readout
    filtered: Filtered
    smoothed: Packed
    y: Float[Tensor, "time trials channels"]  # finite
    training: bool

    def total(self, weight: Tensor, seen: Tensor) -> Tensor:
        if self.filtered.judged:
            aside, believed = (part.squeeze(2).detach() for part in self.filtered.judged)
            # Training leaves them out. A loss that is reported does not, or rejecting would pay.
            seen, weight = seen - aside, weight * (1 - seen + believed) if self.training else weight
        beliefs = self.filtered.belief, self.smoothed
        means = [self.readout.mean(belief.mean.squeeze(2)) for belief in beliefs]
        if on_host(self.y):
            variance, rest = self._needed_variances(weight, seen)
        else:  # picking values would make a GPU's host wait
            filtered, smoothed = (self.readout.variance(b.covariance.squeeze(2)) for b in beliefs)
            variance, rest = filtered.where(seen > 0, smoothed), 0.0
        return self._sum([self.y, weight, seen, variance, *means]) + rest

    def _sum(self, parts: list[Tensor]) -> Tensor:
        """In one pass over the values, if the likelihood has its losses in a step's operations."""
        likelihood, gate = self.likelihood, self.readout.gate
        losses = likelihood.losses_in_step()
        expected, predictive = losses or (likelihood.expected_loss, likelihood.predictive_loss)
        surprise = gate.surprise if gate and self.training and self.readout.quadratic else None
        cap = HIDDEN_SURPRISE * gate.limit if gate else 0.0

        def step(_: Sequence[Tensor], current: Sequence[Tensor]) -> Any:
            y, weight, seen, variance, filtered, smoothed = current
            hidden = 1 - seen
            mean = seen * filtered + hidden * smoothed
            if surprise is not None:
                hidden = hidden / (surprise(mean, variance, y).detach() / cap).clamp(min=1)
            both = seen * expected(mean, variance, y) + hidden * predictive(mean, variance, y)
            return (), [total(weight * both)]

        if losses is None:
            return step((), parts)[1][0].sum()
        bins = [part.flatten(0, 1)[None, :, None] for part in parts]
        loop = native.prepare(step, (), bins, taped=False)
        found = loop.total() if loop else step((), parts)[1][0].sum()
        return found + likelihood.constant_loss(*parts[:2])

    def _needed_variances(self, weight: Tensor, seen: Tensor) -> tuple[Tensor, Tensor | float]:
        """The readout's, at a third of the cost, and the loss that any which are left out add.

        The smoother's are needed only in wholly hidden bins, and in the few channels that each
        trial hides.
        """
        readout, lit = self.readout, seen.amax(-1, keepdim=True)
        filtered, smoothed = (
            one.covariance.squeeze(2) for one in (self.filtered.belief, self.smoothed)
        )
        rest: Tensor | float = 0.0
        if readout.noise is not None and torch.equal(weight * seen, seen):
            # The filter's enter only through a sum that it has already.
            rest = (self.filtered.narrowed * lit[..., 0]).sum() / 2
            dark = ((1 - lit) * weight.amax(-1, keepdim=True)).flatten().nonzero()[:, 0]
            rows = readout.variance(smoothed.flatten(0, 1).index_select(0, dark))
            variance = torch.zeros_like(seen).flatten(0, 1).index_copy_(0, dark, rows).view_as(seen)
        else:
            variance = readout.variance(filtered.where(lit > 0, smoothed))
        hidden = lit - seen
        wanted = (weight * hidden).amax(0)
        if most := int(wanted.count_nonzero(-1).max()):
            channels = wanted.topk(most).indices
            outer = readout.outer.index_select(0, channels.flatten()).unflatten(0, channels.shape)
            some = (outer @ smoothed.permute(1, 2, 0)).permute(2, 0, 1).clamp(min=0)
            some = some if readout.noise is None else some * readout.noise[channels]
            places = channels.expand(some.shape)
            change = (some - variance.gather(-1, places)) * hidden.gather(-1, places)
            variance = variance.scatter_add(-1, places, change)
        return variance, rest
