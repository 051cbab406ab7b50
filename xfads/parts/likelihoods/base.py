"""What every likelihood is: a readout from the latents, and a distribution around it."""

import math
from collections.abc import Callable, Sequence
from typing import ClassVar

import numpy as np
import torch
from jaxtyping import Float
from numpy.polynomial.hermite_e import hermegauss
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config import ModelConfig
from xfads.inference.gate import Surprise
from xfads.inference.readout import Expand
from xfads.scan import summed
from xfads.support.errors import InputError

# Gauss–Hermite quadrature: the points of a standard normal, each with its weight.
QUADRATURE = [
    (float(x), float(w) / math.sqrt(2 * math.pi)) for x, w in zip(*hermegauss(7), strict=True)
]
# What a subclass may supply in a faster form, and the plain form that it must agree with.
FASTER = {
    "log_density": (
        "loss",
        "expected_loss",
        "predictive_loss",
        "expander",
        "quadratic",
        "draw",
        "surpriser",
        "losses_in_step",
        "constant_loss",
    ),
    "expectation": ("mean", "predicted"),
}

Term = Callable[..., Tensor]


def _features(z: Tensor, layer: Sequence[Tensor]) -> Tensor:
    return F.silu(F.linear(z, *layer)) if layer else z


def _node(mean: Tensor, variance: Tensor, point: float) -> Tensor:
    return mean + (variance + 1e-12).sqrt() * point


class Likelihood(nn.Module):
    """The distribution of a channel's value given the state, and the base of one of your own.

    It holds the readout, `output`, which maps the state to one number for each channel. A subclass
    **must** supply `log_density` and `expectation`. All else is optional. One that can do better
    than to hold every sample's readout at once may supply `loss` and `mean` instead.

    Parameters
    ----------
    config : Config section
        `config.model`.
    channels : int
        The number of observed channels.

    Attributes
    ----------
    counts : bool
        Whether it is a distribution of counts. It then gets the defaults for spikes, and is scored
        in bits per spike.
    signed : bool
        Whether a value may be negative.
    filler : float
        A possible value, which stands in where one is missing and counts for nothing.
    """

    counts: ClassVar[bool] = False
    filler: ClassVar[float] = 1.0
    quadratic: ClassVar[bool] = False  # whether the log density is, in the readout
    signed: ClassVar[bool] = True
    raw: ClassVar[bool] = False  # whether encoders read the values without standardising them

    @classmethod
    def needs(cls, y: np.ndarray) -> str:
        """Optional. Say whether a trial has values that are outside the distribution.

        Parameters
        ----------
        y : ndarray of shape (time, channels)
            One trial, with NaN where missing.

        Returns
        -------
        str
            What it needs, such as "values from 0 to 1", or "" if the trial is fine.
        """
        return ""

    def __init__(self, config: ModelConfig, channels: int) -> None:
        super().__init__()
        self.read = config.readout_latents or config.latents
        self.hidden = nn.Linear(self.read, config.hidden) if config.readout == "mlp" else None
        self.output = nn.Linear(config.hidden if self.hidden else self.read, channels)

    @property
    def counted(self) -> Tensor:
        """1 for each channel that is of counts."""
        return torch.full_like(self.output.bias, self.counts)

    @property
    def any_counts(self) -> bool:
        """Whether some channels may be of counts."""
        return self.counts

    def assign(self, is_count: Tensor) -> None:
        """Told before `adapt` which channels hold counts."""

    def log_density(
        self,
        readout: Float[Tensor, "bins samples channels"],
        y: Float[Tensor, "bins 1 channels"],
    ) -> Float[Tensor, "bins samples channels"]:
        """**Required.** Give log p(y | readout) of each value.

        Parameters
        ----------
        readout : Tensor of shape (..., channels)
            The readout of some states.
        y : Tensor
            The observations in the data's units, which broadcast against `readout`.

        Returns
        -------
        Tensor of the shape of `readout`
            In nats.
        """
        raise NotImplementedError

    def expectation(self, readout: Float[Tensor, "*bins channels"]) -> Tensor:
        """**Required.** Give the mean of the distribution.

        Parameters
        ----------
        readout : Tensor of shape (..., channels)
            The readout of some states.

        Returns
        -------
        Tensor of the same shape
            In the data's units.
        """
        raise NotImplementedError

    def __init_subclass__(cls) -> None:
        # A parent's faster forms would compute the parent's distribution.
        super().__init_subclass__()
        for plain, forms in FASTER.items():
            for fast in set(forms) - vars(cls).keys() if plain in vars(cls) else ():
                setattr(cls, fast, getattr(Likelihood, fast))

    def draw(self, readout: Tensor) -> Tensor:
        """Optional. Draw observations from torch's global generator, for `sample` and `simulate`.

        Parameters
        ----------
        readout : Tensor of shape (..., channels)
            The readout of some states.

        Returns
        -------
        Tensor of the same shape
        """
        raise InputError(f"{type(self).__name__} has no `draw`, so observations cannot be sampled.")

    def observe(self, z: Tensor) -> Tensor:
        return self.draw(self.output(self.features(z)))

    def expander(self) -> Expand:
        """Optional. Give the log density's gradient and curvature, which the default filter needs.

        Without it, XFADS uses the encoder network.

        Returns
        -------
        callable
            From the readout's mean and variance, and y, to the gradient and the negated curvature,
            all of one shape. It may use only operations that the native loop can trace. Where the
            variance is None, it is the first Newton step, which must not overshoot.
        """
        raise NotImplementedError

    def surpriser(self) -> Surprise | None:
        """Optional. Give an outlier score, without which no value is set aside as an artefact.

        Returns
        -------
        callable or None
            From the readout's mean and variance, and y, to about the negative log of the chance of
            so extreme a value. It should allow for heavier tails than the distribution has. No
            gradient passes through it.
        """
        return None

    def spreads(self) -> list[nn.Parameter]:
        """Its parameters that are logarithms of a spread, and so have far to go in training."""
        return []

    def expected_loss(self, mean: Tensor, variance: Tensor, y: Tensor) -> Tensor:
        """−E log p(y | readout) of each value, for a Gaussian readout."""
        first, *rest = (self.log_density(_node(mean, variance, x), y) * w for x, w in QUADRATURE)
        return -sum(rest, first)

    def predictive_loss(self, mean: Tensor, variance: Tensor, y: Tensor) -> Tensor:
        """−log E p(y | readout), which unlike `expected_loss` does not reward a narrow belief."""
        parts = [self.log_density(_node(mean, variance, x), y) + math.log(w) for x, w in QUADRATURE]
        return -torch.stack(parts).logsumexp(0)

    def losses_in_step(self) -> tuple[Term, Term] | None:
        """Those two in operations that a step may use, so that they take one pass over the values.

        They may leave out a term of y alone, which `constant_loss` then gives.
        """
        return None

    def constant_loss(self, y: Tensor, weight: Tensor) -> Tensor | float:
        """The weighted sum of what `losses_in_step` leaves out."""
        return 0.0

    def predicted(self, mean: Tensor, variance: Tensor) -> Tensor:
        """The expected observation, for a Gaussian readout."""
        first, *rest = (self.expectation(_node(mean, variance, x)) * w for x, w in QUADRATURE)
        return sum(rest, first)

    def sampled_predictive_loss(
        self, z: Float[Tensor, "bins samples latents"], y: Float[Tensor, "bins channels"]
    ) -> Float[Tensor, "bins channels"]:
        """`predictive_loss`, with the moments of the readout taken from samples."""
        readout = self.output(self.features(z))
        mean = readout.mean(1)
        variance = (readout - mean[:, None]).square().sum(1) / max(1, z.shape[1] - 1)
        return self.predictive_loss(mean, variance, y.nan_to_num(self.filler))

    def start_from(
        self, y: Float[Tensor, "trials time channels"], behavior: Tensor | None = None
    ) -> None:
        """Turn a linear readout to the principal components of what two adjacent bins share.

        What goes with any `behavior` comes first: a guide has no pull on latents that lack it.
        """
        residuals, curvature = self.residuals(y)
        rows, first = (residuals + residuals.roll(1, 1)).flatten(0, 1) / 2, []
        rank = min(self.read, *rows.shape)
        if behavior is not None:
            patterns, sizes, _ = torch.linalg.svd(behavior.nan_to_num().flatten(0, 1), False)
            patterns = patterns[:, sizes > 0.01 * sizes[0]]
            first = [rows.T @ patterns]
            rows = rows - patterns @ first[0].T
        _, values, vectors = torch.svd_lowrank(rows, min(rank + 8, *rows.shape), niter=4)
        self.start_at(torch.cat([*first, vectors * values], 1)[:, :rank], len(rows), curvature)

    def residuals(self, y: Float[Tensor, "trials time channels"]) -> tuple[Tensor, Tensor]:
        """About the bias, in units of the noise and 0 where missing, and their curvature."""
        bias = self.output.bias
        slope, curvature = self.expander()(bias, 0 * bias, y.nan_to_num(self.filler))
        curvature = curvature.expand_as(y).mean((0, 1))
        return slope * ~y.isnan() / (curvature + 0.01).sqrt(), curvature

    def start_at(
        self, loadings: Float[Tensor, "channels rank"], rows: int, curvature: Tensor
    ) -> None:
        """From the residuals' products with orthonormal patterns over that many rows."""
        bias, rank = self.output.bias, loadings.shape[1]
        weight = loadings / (rows * (curvature[:, None] + 0.2)).sqrt()
        # A flat channel's weights are zero, and the least rounding would start them learning.
        weight *= self.output.weight.any(1, keepdim=True)
        self.output.weight.mul_(0.1)[:, :rank] += 0.7 * weight
        self.output.weight.div_(self.output.weight.norm(dim=1, keepdim=True).clamp(min=1))
        bias.sub_(self.output.weight.square().sum(1) / 2 * self.counted)

    def features(self, z: Tensor) -> Tensor:
        return _features(self._seen(z), self._hidden_layer())

    def loss(
        self,
        z: Float[Tensor, "bins samples latents"],
        y: Float[Tensor, "bins channels"],
        weight: Float[Tensor, "bins #channels"],
    ) -> Tensor:
        """−Σ weight · log p(y | z), averaged over samples. Where the weight is 0, y may be NaN."""
        y = y.nan_to_num(self.filler)[:, None]
        return -(self.log_density(self.output(self.features(z)), y).mean(1) * weight).sum()

    def mean(self, z: Float[Tensor, "*bins samples latents"]) -> Float[Tensor, "*bins 1 channels"]:
        """The expected observation, in the data's units."""
        return self.expectation(self.output(self.features(z))).mean(-2, keepdim=True)

    def expected(
        self, z: Float[Tensor, "*bins samples latents"]
    ) -> Float[Tensor, "*bins channels"]:
        return self.mean(z).squeeze(-2)

    def _seen(self, z: Tensor) -> Tensor:
        hidden = z.shape[-1] - self.read
        return z.split([self.read, hidden], -1)[0] if hidden else z

    def _hidden_layer(self) -> list[Tensor]:
        return [] if self.hidden is None else [self.hidden.weight, self.hidden.bias]

    def _summed(self, term: Term, z: Tensor, y: Tensor, weight: Tensor, *own: Tensor) -> Tensor:
        """Σ term(features, y, weight, *own), without holding every sample's predictions at once."""

        def of_bins(bins: Sequence[Tensor], parameters: Sequence[Tensor]) -> Tensor:
            h = _features(bins[0], parameters[len(own) :])
            return term(h, *bins[1:], *parameters[: len(own)])

        tensors = self._seen(z), y[:, None], weight[:, None]
        width = z.shape[1] * max(self.output.weight.shape)
        return summed(of_bins, tensors, [*own, *self._hidden_layer()], width)

    def adapt(self, mean: Tensor, deviation: Tensor, counts: Tensor) -> None:
        """Optional. Set the first weights from the training data's statistics.

        Parameters
        ----------
        mean, deviation : Tensor of shape (channels,)
            Each channel's mean and standard deviation, in the data's units.
        counts : Tensor of shape (channels,)
            The number of bins that those are taken over.
        """
