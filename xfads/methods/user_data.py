"""Data in any of the forms that a model's methods take, checked and as arrays."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from xfads.data.checks import as_list_of_trials, numbers, padded
from xfads.data.trials import Trials
from xfads.data.units import places
from xfads.io.labelled import is_labelled, labelled
from xfads.io.objects import is_foreign, make_trials
from xfads.methods.estimate import Estimate, EstimateWithDecoderInputs
from xfads.parts.observation import Observation
from xfads.support.dispatching import is_readable
from xfads.support.errors import InputError


class Given(NamedTuple):
    y: Any
    inputs: Any
    lengths: np.ndarray | None = None  # None if every trial fills the array
    columns: list[int] | None = None  # where each of the data's channels is among the model's

    def ended(self, part: Tensor, filler: float = math.nan) -> Tensor:
        """A result for each bin, with the filler past each trial's end."""
        if self.lengths is not None:
            part[torch.from_numpy(np.arange(part.shape[1]) >= self.lengths[:, None])] = filler
        return part

    def in_order(self, part: Tensor) -> Tensor:
        return part if self.columns is None else part[..., self.columns]

    def estimate(self, parts: Sequence[Tensor], causal: bool = False) -> Estimate:
        if self.columns is None and not causal:
            return Estimate(*parts)
        found = EstimateWithDecoderInputs(parts[0], parts[1], self.in_order(parts[2]))
        found.causal, found.by_model_channel = causal, parts[2]
        return found

    def by_length(self, ahead: int) -> list[tuple[np.ndarray, Any, Any]]:
        """The rows, values and inputs of each group of equal trials, for what follows their end."""
        if self.lengths is None:
            return [(np.arange(len(self.y)), self.y, self.inputs)]
        groups = []
        for bins in np.unique(self.lengths):
            rows = np.flatnonzero(self.lengths == bins)
            inputs = None if self.inputs is None else self.inputs[rows]
            if inputs is not None and inputs.ndim == 3:
                inputs = inputs[:, : bins + ahead]
            groups.append((rows, self.y[rows, :bins], inputs))
        return groups

    def after_ends(self, ahead: int, run: Callable[[Any, Any], list[Tensor]]) -> list[Tensor]:
        """What `run` gives for the bins that follow each trial's own end."""
        groups = ((rows, run(*group)) for rows, *group in self.by_length(ahead))
        rows, found = zip(*groups, strict=True)
        if len(found) == 1:
            return found[0]
        order = torch.from_numpy(np.concatenate(rows).argsort())
        return [torch.cat(parts)[order] for parts in zip(*found, strict=True)]


def given(observation: Observation, y: Any, inputs: Any) -> Given:
    """Trials bring their own inputs, and their held-out channels stay hidden."""
    columns = lengths = None
    y, inputs = as_list_of_trials(y), as_list_of_trials(inputs)
    if is_foreign(y):
        y = make_trials(y)
    if isinstance(y, Trials):
        if y.inputs is None and inputs is not None and observation.inputs:  # they come apart
            y = replace(y, inputs=np.zeros((*y.shape[:2], observation.inputs), np.float32))
        trials, columns = observation.match(y)
        y, lengths = trials.observations, trials.lengths
        y = np.where(trials.heldout, np.float32(np.nan), y) if trials.heldout.any() else y
        inputs = trials.inputs if inputs is None else inputs
    elif isinstance(y, list | tuple):
        y, lengths = padded("y", y, np.float64)
    elif not isinstance(y, Tensor):
        y = numbers("y", y, None)
    if y.ndim != 3 or 0 in y.shape:
        raise InputError(f"y must be (trials, time, channels), not {tuple(y.shape)}.")
    if is_labelled(inputs):
        own_inputs = labelled("inputs", inputs)
        inputs, wanted = own_inputs.values, observation.input_ids
        if wanted and own_inputs.names:
            order = places("inputs", own_inputs.names, wanted)
            inputs = [trial[..., order] for trial in inputs]
    if isinstance(inputs, list | tuple):
        inputs, own = padded("inputs", inputs, np.float64)
        inputs[np.arange(inputs.shape[1]) >= own[:, None]] = 0
        if lengths is not None and (len(own) != len(lengths) or np.ptp(own - lengths)):
            raise InputError("The trials of inputs differ in number or length from those of y.")
    if inputs is not None and (np.ndim(inputs) < 1 or len(inputs) != len(y)):
        raise InputError(f"inputs has shape {tuple(np.shape(inputs))}, but y has {len(y)} trials.")
    whole = lengths is None or (lengths == y.shape[1]).all()
    return Given(y, inputs, None if whole else lengths, columns)


def checked(name: str, value: Any, width: int, unsigned: str = "") -> Tensor:
    """`unsigned` names the likelihood, if it rules out negative values."""
    if not isinstance(value, Tensor):
        # torch shares memory only with arrays that are writable and run forwards.
        value = torch.from_numpy(np.require(numbers(name, value, None), requirements=["C", "W"]))
    if value.ndim == 0 or value.shape[-1] != width:
        raise InputError(
            f"The model takes {width} {name}, but was given shape {tuple(value.shape)}."
        )
    if is_readable(value) and not math.isfinite(value.sum().item()) and value.isinf().any():
        raise InputError(f"The {name} hold infinite values. Mark missing values as NaN.")
    if unsigned and is_readable(value) and (value < 0).any():
        raise InputError(
            f"The {name} hold negative values, which {unsigned} rules out. Mark missing values "
            "as NaN."
        )
    return value


def check_draws(seed: int, **sizes: int) -> None:
    for name, value in {"seed": seed, **sizes}.items():
        least = int(name != "seed")
        if not isinstance(value, int | np.integer) or value < least:
            raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
