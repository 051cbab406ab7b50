"""What inference gives, and decoding behaviour from it."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from jaxtyping import Float
from torch import Tensor

from xfads.parts.decoder import Decoder, best
from xfads.support.errors import InputError


class Estimate(NamedTuple):
    """What inference gives for each bin. It unpacks into its three fields.

    A stream's single step has no axis of time.

    Attributes
    ----------
    latents : Tensor of shape (trials, time, latents)
        The mean of the state.
    variances : Tensor of shape (trials, time, latents)
        How uncertain each latent is.
    predictions : Tensor of shape (trials, time, channels)
        The expected observations, in the data's units. Divide counts by the bin size for hertz.
    """

    latents: Float[Tensor, "trials time latents"]
    variances: Float[Tensor, "trials time latents"]
    predictions: Float[Tensor, "trials time channels"]


class EstimateWithDecoderInputs(Estimate):
    """One that also knows what its decoder needs. It unpacks into the same three fields."""

    causal: bool = False
    recent: Sequence[Tensor] = ()  # of a stream's step: what the decoder reads, up to this bin
    by_model_channel: Tensor | None = None  # the predictions, if the data had other channels


def in_models_order(estimate: Estimate) -> Tensor:
    """The predictions of all of the model's channels, in its order, as decoders read them."""
    own = getattr(estimate, "by_model_channel", None)
    return estimate.predictions if own is None else own


def stacked(bins: Sequence[Sequence[Tensor]]) -> Estimate:
    """One time-major estimate from the estimates of its bins."""
    return Estimate(*map(torch.stack, zip(*bins, strict=True)))


class Recent:
    """A stream's memory of as many bins as its decoder looks back."""

    def __init__(self, decoders: Sequence[Decoder]) -> None:
        decoder = best(decoders, True) if decoders else None
        self._reads = decoder.reads if decoder else "latents"
        self._bins: deque[Tensor] = deque(maxlen=decoder.lag + decoder.window if decoder else 1)

    def noted(self, estimate: Estimate) -> EstimateWithDecoderInputs:
        self._bins.append(getattr(estimate, self._reads))
        found = EstimateWithDecoderInputs(*estimate)
        found.causal, found.recent = True, tuple(self._bins)
        return found


def decode(decoders: Sequence[Decoder], estimate: Estimate, causal: bool | None) -> Tensor:
    if not decoders:
        raise InputError(
            "This model has no decoder. It gets one when it is fitted to trials with 'behavior'."
        )
    if not all(hasattr(estimate, name) for name in Estimate._fields):
        raise InputError(
            "decode takes an Estimate, as in model.decode(model.smooth(y)), and not a "
            f"{type(estimate).__name__}."
        )
    noted = (
        estimate
        if isinstance(estimate, EstimateWithDecoderInputs)
        else EstimateWithDecoderInputs(*estimate)
    )
    single = bool(noted.recent) or np.ndim(noted.latents) == 1
    decoder = best(decoders, single or (noted.causal if causal is None else causal))
    features = torch.as_tensor(
        in_models_order(noted) if decoder.reads == "predictions" else noted.latents
    )
    if single:
        features = torch.stack([*noted.recent] or [features])
    if features.ndim < 2 or features.shape[-1] != len(decoder.weight):
        raise InputError(
            f"The decoder reads {len(decoder.weight)} {decoder.reads}, but the estimate's have "
            f"shape {tuple(features.shape)}. Is it another model's?"
        )
    values = features.numpy(force=True)
    if single:
        return torch.from_numpy(decoder.latest(values)).to(features)
    found = decoder(values.reshape(-1, *values.shape[-2:]))
    return torch.from_numpy(found).reshape(*values.shape[:-1], -1).to(features)
