"""Taking a user's arrays to a method, a batch at a time, and its results back."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import torch
from torch import Tensor

from xfads.data.cleaning import Origin
from xfads.data.units import in_order, in_unit
from xfads.inference.noise import fresh_noise
from xfads.methods.contract import Method
from xfads.methods.user_data import checked
from xfads.support.dispatching import is_readable
from xfads.support.errors import InputError
from xfads.support.randomness import SAMPLING, seeded
from xfads.support.replays import replayable

HOST = torch.device("cpu")  # where results go
BATCH_NUMBERS = 2**26  # about how many numbers an inference batch holds


class Batching(Method):
    """The part of `base.Model` that its public methods share."""

    origin: Origin | None = None

    @contextmanager
    def inferring(self) -> Iterator[None]:
        """Evaluation mode without gradients, for the duration of a block."""
        was_training = self.training
        if was_training:
            self.eval()
        try:
            with torch.no_grad():
                yield
        finally:
            if was_training:
                self.train()

    def as_tensor(self, name: str, value: Any, width: int) -> Tensor:
        """`value` on the model's device and in its type, if its last axis has this width."""
        signed = name != "channels" or self.likelihood.signed
        if name != "latents" and not isinstance(value, Tensor):
            value = in_order(name, value, self.input_ids if name == "inputs" else self.channel_ids)
            value = in_unit(name, value, self.unit) if name == "channels" else value
        tensor = checked(name, value, width, "" if signed else type(self.likelihood).__name__)
        if name == "channels" and signed and self.likelihood.any_counts and is_readable(tensor):
            checked(name, tensor * self.likelihood.counted.cpu(), width, "a channel of counts")
        if self.origin and name != "latents":
            tensor = tensor - torch.tensor(self.origin[name == "inputs"], device=tensor.device)
        return tensor.to(self.like.device, self.like.dtype)

    def restored(self, y: Tensor) -> Tensor:
        """Observations about the data's own origin. If that is large, they are float64."""
        return y + torch.tensor(self.origin.observations) if self.origin else y

    def as_inputs(self, inputs: Any, shape: tuple[int, ...]) -> Tensor | None:
        if (inputs is None) != (self.inputs == 0):
            given = "none were given" if inputs is None else "some were given"
            raise InputError(f"The model was built with {self.inputs} known inputs, but {given}.")
        if inputs is None:
            return None
        tensor = self.as_tensor("inputs", inputs, self.inputs)
        if is_readable(tensor) and tensor.isnan().any():
            raise InputError("The inputs hold NaN, but known inputs cannot be missing.")
        if len(shape) == 2 and tensor.shape[:-1] == shape[:1]:  # they hold for a whole trial
            tensor = tensor[:, None].repeat(1, shape[1], 1)
        if tensor.shape[:-1] != shape:
            raise InputError(f"inputs must be {(*shape, self.inputs)}, not {tuple(tensor.shape)}.")
        return tensor

    def _time_major(self, y: Any, inputs: Any, ahead: int = 0) -> tuple[Tensor, Tensor | None]:
        y = self.as_tensor("channels", y, self.channels)
        if y.ndim != 3 or 0 in y.shape:
            raise InputError(f"y must be (trials, time, channels), not {tuple(y.shape)}.")
        inputs = self.as_inputs(inputs, (len(y), y.shape[1] + ahead))
        return y.transpose(0, 1).contiguous(), None if inputs is None else inputs.transpose(0, 1)

    def _estimated(self, *arguments: Any) -> list[Tensor]:
        latents, variances, predictions = self._in_batches(*arguments)
        return [latents, variances, self.restored(predictions)]

    def _in_batches(
        self,
        run: Callable[[Tensor, Tensor | None], Sequence[Tensor]],
        y: Any,
        inputs: Any,
        ahead: int = 0,
    ) -> list[Tensor]:
        settings = self.config.model
        rows_each = max(self.inference_samples, 3 * settings.latents * self.cubic)
        width = 4 * max(rows_each * settings.latents, self.channels, settings.hidden)
        size = min(256, max(1, BATCH_NUMBERS // (y.shape[1] * width)))
        whole: list[Tensor] = []
        with self.inferring():
            for start in range(0, len(y), size):
                rows = slice(start, start + size)
                batch = self._time_major(y[rows], None if inputs is None else inputs[rows], ahead)
                results = replayable((self, run.__qualname__, ahead), run, *batch)
                parts = [part.transpose(0, 1) for part in results]
                whole = whole or [
                    part.new_empty(len(y), *part.shape[1:], device=HOST) for part in parts
                ]
                for target, part in zip(whole, parts, strict=True):
                    target[rows] = part
        return whole

    def _sample(self, y: Any, inputs: Any, steps: int, count: int, seed: int) -> Tensor:
        y, inputs = self._time_major(y, inputs, steps)
        samples, trials = max(count, self.inference_samples), y.shape[1]
        size = max(1, BATCH_NUMBERS // (len(y) * 4 * samples * self.latents))
        drawn = y.new_empty(trials, count, steps, self.channels)
        with seeded(y.device, SAMPLING, seed), self.inferring():
            for rows in (slice(start, start + size) for start in range(0, trials, size)):
                past, future = (
                    (None, None) if inputs is None else inputs[:, rows].split([len(y), steps])
                )
                state = self.last_samples(self.standardiser(y[:, rows], past), samples)
                self._draw_ahead(state[:, :count], future, drawn[rows])
        return self.restored(drawn.to(HOST))

    def _draw_ahead(self, state: Tensor, inputs: Tensor | None, drawn: Tensor) -> None:
        inputs = self.standardiser.inputs(inputs)
        for t in range(drawn.shape[2]):
            u = None if inputs is None else inputs[t, :, None]
            state, z = self.advance(state, u, fresh_noise)
            drawn[:, :, t] = self.observe(state, z)
