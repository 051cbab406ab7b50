"""The linear readout as the default filter uses it: its moments, and the precision that it adds."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from jaxtyping import Float
from torch import Tensor
from torch.nn import functional as F

from xfads.inference.drift import Drift, Levels
from xfads.inference.gate import Gate, Oddness, above
from xfads.scan import scan
from xfads.scan.functions import packed, unpacked

# (the readout's mean, its variance or None, y) -> the log-likelihood's slope and curvature there
Expand = Callable[[Tensor, Tensor | None, Tensor], tuple[Tensor, Tensor]]


class Packed(NamedTuple):
    """A Gaussian with a `packed` covariance."""

    mean: Float[Tensor, "*batch 1 latents"]
    covariance: Float[Tensor, "*batch 1 triangle"]


class Filtered(NamedTuple):
    """Each is (time, trials, rows, columns)."""

    belief: Packed
    kl: Float[Tensor, "time trials"]
    narrowed: Float[Tensor, "time trials"]
    before: Packed  # each bin's predictive
    precision: Tensor  # of that, packed
    cross: Tensor  # the covariance of each state with the next
    judged: Sequence[Tensor] = ()  # with a gate: 1 for each value set aside, and each one's weight
    levels: Levels | None = None  # with drift


class Memory(NamedTuple):
    """What the filter remembers beside its belief about the state."""

    gate: Oddness | None = None
    levels: Levels | None = None


class CachedPrecision(NamedTuple):
    """The precision that a trial's usual channels add, and whether a bin shows just those."""

    precision: Float[Tensor, "batch 1 triangle"]
    applies: Float[Tensor, "batch 1 1"]


def _outer_product(_: Sequence[Tensor], current: Sequence[Tensor]) -> Any:
    return (), [packed(current[0].mT @ current[0])]


class Readout(NamedTuple):
    """η = Cz + b, and the likelihood of y around it."""

    weight: Float[Tensor, "channels latents"]
    bias: Float[Tensor, " channels"]
    outer: Float[Tensor, "channels triangle"]  # each row of C times itself, over any `noise`
    noise: Float[Tensor, " channels"] | None  # one over the curvature, if that never changes
    expand: Expand
    quadratic: bool  # whether one Newton step is exact
    gate: Gate | None
    drift: Drift | None = None
    level: Tensor | None = None  # each channel's, where it drifts
    slack: Tensor | None = None  # the variance of that level

    @classmethod
    def of(
        cls, weight: Tensor, bias: Tensor, expand: Expand, quadratic: bool, gate: Gate | None
    ) -> "Readout":
        rows, noise = weight, None
        # A curvature that depended on the arguments would have their two axes.
        curvature: Any = expand(*[bias[None]] * 3)[1] if quadratic else None
        if getattr(curvature, "shape", None) == bias.shape:
            curvature = curvature.clamp(min=1e-12)
            rows, noise = weight * curvature.sqrt()[:, None], 1 / curvature
        (outer,) = scan(_outer_product, (), [rows[None, :, None]])
        return cls(weight, bias, outer.flatten(0, 2), noise, expand, quadratic, gate)

    def mean(self, state: Tensor) -> Tensor:
        mean = F.linear(state, self.weight, self.bias)
        return mean if self.level is None else mean + self.level

    def variance(self, covariance: Float[Tensor, "*batch triangle"]) -> Tensor:
        variance = F.linear(covariance, self.outer).clamp(min=0)
        return variance if self.noise is None else variance * self.noise

    def moments(self, belief: Packed) -> tuple[Tensor, Tensor]:
        """The mean and the variance of η, each (..., channels), for many bins at once."""
        return self.mean(belief.mean.squeeze(-2)), self.variance(belief.covariance.squeeze(-2))

    def added_precision(
        self, curvature: Tensor, weight: Tensor, seen: Tensor, usual: CachedPrecision | None
    ) -> Tensor:
        """Cᵀ diag(weight · curvature) C, inside a step. No weight is above `seen`."""
        if usual is None:
            return unpacked((curvature * weight) @ self.outer)
        same = (usual.applies * (1 - above((seen - weight).sum(-1, keepdim=True)))).detach()
        # The native loop skips a product with a row of zeros, as this one nearly always is.
        return unpacked(same * usual.precision + ((1 - same) * weight.detach()) @ self.outer)

    def memory(self, trials: int) -> Memory:
        """Before the first bin."""
        sizes = self.bias, trials, len(self.bias)
        return Memory(
            None if self.gate is None else self.gate.start(*sizes),
            None if self.drift is None else self.drift.start(*sizes),
        )
