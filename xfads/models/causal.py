"""Methods whose filter is a recursion, and the stream that runs it one bin at a time."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import torch
from jaxtyping import Float
from torch import Tensor

from xfads.errors import InputError
from xfads.inference.noise import Noise, SharedNoise
from xfads.models.base import Estimate, Model, stacked
from xfads.models.evidence import LocalEvidence


class Filtered(NamedTuple):
    """The belief after one bin."""

    mean: Float[Tensor, "trials latents"]
    variance: Float[Tensor, "trials latents"]
    samples: Float[Tensor, "trials samples latents"]
    carry: Any = None  # whatever else the method's next step needs


class CausalModel(Model):
    """A method that also supplies `filter_step`. Its forecasts start from the filter."""

    causal = True

    def filter_step(self, last: Filtered | None, evidence: LocalEvidence, noise: Noise) -> Filtered:
        """Take in one bin of each trial, never with dropout. `last` is None at the first bin."""
        raise NotImplementedError

    def stream(self) -> "Stream":
        return Stream(self)

    def estimate(self, belief: Filtered) -> Estimate:
        return Estimate(belief.mean, belief.variance, self.likelihood.expected(belief.samples))

    def _beliefs(self, y: Tensor, inputs: Tensor | None) -> Iterator[Filtered]:
        noise, belief = SharedNoise(y.device), None
        for t in range(len(y)):
            u = None if inputs is None else inputs[t]
            belief = self.filter_step(belief, self.standardiser.local(y[t], u), noise)
            yield belief

    def _filter(self, y: Tensor, inputs: Tensor | None) -> Estimate:
        return stacked([self.estimate(belief) for belief in self._beliefs(y, inputs)])

    def _last_state(self, y: Tensor, inputs: Tensor | None) -> Tensor:
        for belief in self._beliefs(y, inputs):
            state = belief.samples
        return state


class Stream:
    """A running filter. It keeps only the latest belief, so time and memory a bin are constant.

    A bin is (channels,), or (trials, channels) for several trials side by side, and results have
    the same leading axes. They equal those of `model.filter` and `model.forecast`.
    """

    def __init__(self, model: CausalModel) -> None:
        self._model = model
        self._noise = SharedNoise(model.standardiser.offset.device)
        self._belief: Filtered | None = None
        self._leading: tuple[int, ...] = ()

    def step(self, y: Any = None, inputs: Any = None) -> Estimate:
        """Take in the next bin. NaN marks missing channels, and None a missing bin."""
        model = self._model
        if y is None:
            y = torch.full((*self._leading, model.channels), math.nan)
        y = model.as_tensor("channels", y, model.channels)
        leading = tuple(y.shape[:-1])
        if y.ndim > 2 or (self._belief is not None and leading != self._leading):
            expected = (*self._leading, model.channels)
            raise InputError(f"This stream takes bins of shape {expected}, not {tuple(y.shape)}.")
        inputs = model.as_inputs(inputs, leading)
        with torch.no_grad():
            u = None if inputs is None else inputs.reshape(-1, model.inputs)
            evidence = model.standardiser.local(y.reshape(-1, model.channels), u)
            self._belief = model.filter_step(self._belief, evidence, self._noise)
            self._leading = leading
            estimate = model.estimate(self._belief)
        return estimate if leading else Estimate(*(part[0] for part in estimate))

    def forecast(self, steps: int, inputs: Any = None) -> Estimate:
        """The next `steps` bins, given their known inputs if any. The stream stays where it is."""
        model = self._model
        if self._belief is None or steps < 1:
            raise InputError("A forecast needs at least one step, after at least one bin.")
        inputs = model.as_inputs(inputs, (*self._leading, steps))
        u = None if inputs is None else inputs.reshape(-1, steps, model.inputs).transpose(0, 1)
        with model.inferring():
            parts = model.roll_out(self._belief.samples, steps, u)
        return Estimate(*(p.transpose(0, 1) if self._leading else p[:, 0] for p in parts))
