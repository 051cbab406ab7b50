"""A causal method's filter, run one bin at a time."""

import copy
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import torch
from torch import Tensor

from xfads.methods.base import Estimate, Model
from xfads.methods.estimate import Recent
from xfads.parts.evidence import LocalEvidence
from xfads.scan import Step
from xfads.scan.stepper import Stepper
from xfads.support.errors import InputError


class Recursion(NamedTuple):
    """A causal method's filter, as a function of one bin.

    Attributes
    ----------
    step : callable
        From (carry, evidence, draws) to (carry, (mean, variance, state)). Each tensor is (trials,
        rows, columns), and `state` holds samples of the latents. A method that has no samples adds
        its prediction as a fourth result, and may add a mask of rejected values as a fifth.
    start : sequence of Tensor
        The carry before the first bin.
    columns : int
        How many standard normal draws each sample takes in a bin.
    """

    step: Callable[[Sequence[Tensor], LocalEvidence, Any], Any]
    start: Sequence[Tensor]
    columns: int


def filter_step(model: Model, recursion: Recursion, outputs: slice) -> Step:
    """From (y, inputs, draws) to some of (mean, variance, prediction, any mask, state)."""
    local = model.standardiser.in_step()

    def step(carry: Sequence[Tensor], current: Sequence[Any]) -> Any:
        y, inputs, draws = current
        following, (mean, variance, state, *own) = recursion.step(carry, local(y, inputs), draws)
        prediction = own[0] if own else model.likelihood.mean(state)
        return following, (mean, variance, prediction, *own[1:], state)[outputs]

    return step


class Stream:
    """A running filter, whose time and memory are the same for every bin.

    Its results equal those of `model.filter` and `model.forecast`.

    Parameters
    ----------
    model : Model
        A causal model. Call its `stream` to get one of these.
    """

    def __init__(self, model: Any) -> None:
        # A bin at a time is far too little work for a GPU, so a copy on the CPU follows the model.
        self._source, self._model = (
            model,
            model if model.like.is_cpu else copy.deepcopy(model).cpu(),
        )
        self._weights = [w for w in (*model.parameters(), *model.buffers()) if not w.is_inference()]
        self._stepper: Stepper | None = None
        self._versions: list[int] = []
        self._leading: tuple[int, ...] = ()
        self._recent = Recent(model.decoders)

    def step(self, y: Any = None, inputs: Any = None) -> Estimate:
        """Take in the next bin, and estimate its state.

        Parameters
        ----------
        y : array of shape (channels,) or (trials, channels), or None
            The bin, of one trial or of several side by side. NaN marks a missing channel, and None
            a missing bin.
        inputs : array of shape (U,) or (trials, U), optional
            Its known inputs, if the model has any.

        Returns
        -------
        Estimate
            With the leading axes of `y`.
        """
        model = self._model
        if y is None:
            y = torch.full((*self._leading, model.channels), math.nan)
        y = model.as_tensor("channels", y, model.channels)
        leading = tuple(y.shape[:-1])
        if y.ndim > 2 or (self._stepper is not None and leading != self._leading):
            expected = (*self._leading, model.channels)
            raise InputError(f"This stream takes bins of shape {expected}, not {tuple(y.shape)}.")
        inputs = model.as_inputs(inputs, leading)
        # A model that is trained further while it streams must be seen to have changed.
        versions = [weight._version for weight in self._weights]
        if self._stepper is None:
            self._first = y.detach().reshape(-1, model.channels).clone()
            self._noise = model.noise(self._first)
        if self._stepper is None or versions != self._versions:
            self._leading, self._versions = leading, versions
            if model is not self._source:
                model.load_state_dict(self._source.state_dict())
            self._stepper = self._new_stepper()
        self._y.copy_(y.detach())
        if inputs is not None:
            self._inputs.copy_(inputs.detach())
        if self._draws is not None:
            self._draws.copy_(self._noise(self._first[None], *self._draws.shape[1:])[0])
        before = [part.copy() for part in self._state]
        self._stepper()
        if not math.isfinite(self._state[0].sum()):
            for part, earlier in zip(self._state, before, strict=True):
                part[...] = earlier
            raise InputError(
                "This bin makes the state overflow, so the stream has not taken it in. Is it in "
                "the fit's units?"
            )
        latents, variances, predictions = map(Tensor.clone, self._estimate[:3])
        return self._recent.noted(Estimate(latents, variances, model.restored(predictions)))

    @property
    def rejected(self) -> Tensor:
        """Which of the last bin's values were set aside as artefacts."""
        if self._stepper is None or len(self._estimate) == len(Estimate._fields):
            return self._model.like.new_zeros(
                *self._leading, self._model.channels, dtype=torch.bool
            )
        return self._estimate[-1] > 0

    def forecast(self, steps: int, inputs: Any = None) -> Estimate:
        """Predict the next bins. The stream stays where it is.

        Parameters
        ----------
        steps : int
            How many bins to predict.
        inputs : array of shape (steps, U) or (trials, steps, U), optional
            Their known inputs, if the model has any.

        Returns
        -------
        Estimate
            With an axis of `steps` before the last.
        """
        model = self._model
        if self._stepper is None or steps < 1:
            raise InputError("A forecast needs at least one step, after at least one bin.")
        inputs = model.as_inputs(inputs, (*self._leading, steps))
        u = None if inputs is None else inputs.reshape(-1, steps, model.inputs).transpose(0, 1)
        with model.inferring():
            parts = model.roll_out(self._stepper.outputs[-1], steps, u, model.noise(self._first, 1))
        parts = parts._replace(predictions=model.restored(parts.predictions))
        return Estimate(*(p.transpose(0, 1) if self._leading else p[:, 0] for p in parts))

    def _new_stepper(self) -> Stepper:
        model, leading = self._model, self._leading
        trials, zeros = math.prod(leading), model.like.new_zeros
        with torch.inference_mode(False), model.inferring():
            recursion = model.recursion(trials)
            self._y, self._inputs = zeros(*leading, model.channels), zeros(*leading, model.inputs)
            shape = trials, model.inference_samples, recursion.columns
            self._draws = zeros(shape) if recursion.columns else None
            current = [
                self._y.view(trials, 1, -1),
                self._inputs.view(trials, 1, -1) if model.inputs else None,
                self._draws,
            ]
            carry = recursion.start if self._stepper is None else self._stepper.carry
            stepper = Stepper(filter_step(model, recursion, slice(None)), carry, current)
            self._estimate = [part.view(*leading, -1) for part in stepper.outputs[:-1]]
            # NumPy's views, which are several times quicker to copy.
            state = stepper.outputs[0], stepper.outputs[-1], *stepper.carry
            self._state = [part.numpy() for part in state]
        return stepper
