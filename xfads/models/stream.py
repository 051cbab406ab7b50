"""A causal method's filter, run one bin at a time."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import torch
from torch import Tensor

from xfads.errors import InputError
from xfads.inference.noise import SharedNoise
from xfads.models.base import Estimate, Model
from xfads.models.evidence import LocalEvidence
from xfads.scan import Step
from xfads.scan.stepper import Stepper


class Recursion(NamedTuple):
    """`step` maps (carry, a bin as a row, draws) to (carry, (mean, variance, samples))."""

    step: Callable[[Sequence[Tensor], LocalEvidence, Tensor], Any]
    start: Sequence[Tensor]  # the carry before the first bin
    columns: int  # how many standard normal draws a sample takes


def filter_step(model: Model, recursion: Recursion, outputs: slice) -> Step:
    """From (y, inputs, draws) to some of (mean, variance, prediction, samples)."""
    local = model.standardiser.in_step()

    def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
        y, inputs, draws = current
        following, (mean, variance, samples) = recursion.step(carry, local(y, inputs), draws)
        return following, (mean, variance, model.likelihood.mean(samples), samples)[outputs]

    return step


class Stream:
    """A running filter. It keeps only the latest belief, so time and memory a bin are constant.

    A bin is (channels,), or (trials, channels) for several trials side by side, and results have
    the same leading axes. They equal those of `model.filter` and `model.forecast`.
    """

    def __init__(self, model: Any) -> None:
        self._model, self._weights = model, [*model.parameters(), *model.buffers()]
        self._noise = SharedNoise(model.standardiser.offset.device)
        self._stepper: Stepper | None = None
        self._versions: list[int] = []
        self._leading: tuple[int, ...] = ()

    def step(self, y: Any = None, inputs: Any = None) -> Estimate:
        """Take in the next bin. NaN marks missing channels, and None a missing bin."""
        model = self._model
        if y is None:
            y = torch.full((*self._leading, model.channels), math.nan)
        y = model.as_tensor("channels", y, model.channels)
        leading = tuple(y.shape[:-1])
        if y.ndim > 2 or (self._stepper is not None and leading != self._leading):
            expected = (*self._leading, model.channels)
            raise InputError(f"This stream takes bins of shape {expected}, not {tuple(y.shape)}.")
        inputs = model.as_inputs(inputs, leading)
        with torch.no_grad():
            y = y.reshape(-1, 1, model.channels)
            u = None if inputs is None else inputs.reshape(-1, 1, model.inputs)
            # A model that is trained further while it streams must be seen to have changed.
            versions = [0 if w.is_inference() else w._version for w in self._weights]
            if self._stepper is None or versions != self._versions:
                self._stepper, self._versions = self._new_stepper(y, u), versions
            draws = self._noise(y[None], model.inference_samples, self._columns)[0]
            *estimate, self._samples = self._stepper([y, u, draws])
        self._leading = leading
        return Estimate(*((part[:, 0] if leading else part[0, 0]).clone() for part in estimate))

    def forecast(self, steps: int, inputs: Any = None) -> Estimate:
        """The next `steps` bins, given their known inputs if any. The stream stays where it is."""
        model = self._model
        if self._stepper is None or steps < 1:
            raise InputError("A forecast needs at least one step, after at least one bin.")
        inputs = model.as_inputs(inputs, (*self._leading, steps))
        u = None if inputs is None else inputs.reshape(-1, steps, model.inputs).transpose(0, 1)
        with model.inferring():
            parts = model.roll_out(self._samples, steps, u)
        return Estimate(*(p.transpose(0, 1) if self._leading else p[:, 0] for p in parts))

    def _new_stepper(self, y: Tensor, inputs: Tensor | None) -> Stepper:
        model = self._model
        with model.inferring():
            recursion = model.recursion(len(y))
            self._columns = recursion.columns
            draws = y.new_empty(len(y), model.inference_samples, recursion.columns)
            carry = recursion.start if self._stepper is None else self._stepper.carry
            return Stepper(filter_step(model, recursion, slice(None)), carry, [y, inputs, draws])
