"""What a user calls on a model, whatever its method. A plug-in subclasses `Model`."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch
from jaxtyping import Bool, Float
from torch import Tensor, nn

from xfads.data.cleaning import Origin
from xfads.data.fingerprints import Fingerprints
from xfads.data.units import in_order, in_unit
from xfads.inference.drift import Drift
from xfads.inference.noise import fresh_noise
from xfads.methods.contract import DYNAMICS_KEYS, MARKOV_KEYS, Method, Paths
from xfads.methods.estimate import Estimate, decode
from xfads.methods.user_data import check_draws, checked, given
from xfads.parts.anchors import Anchors
from xfads.parts.decoder import Decoder
from xfads.parts.tether import Tether
from xfads.support.dispatching import is_readable
from xfads.support.errors import InputError
from xfads.support.randomness import SAMPLING, seeded
from xfads.support.replays import replayable

__all__ = ["DYNAMICS_KEYS", "MARKOV_KEYS", "Estimate", "Model", "Paths"]

HOST = torch.device("cpu")  # where results go
BATCH_NUMBERS = 2**26  # about how many numbers an inference batch holds


class Model(Method):
    """A state-space model.

    Observations are (trials, time, channels), as tensors or arrays, with NaN where missing. They
    may also be `Trials`, or a list of unequal trials, and then results are NaN past a trial's end.
    Known inputs are (trials, time, U), or (trials, U) if they hold for a whole trial. Bin t's input
    drives the step into bin t. Inference is deterministic, and a trial's result does not depend on
    the other trials. Results are on the CPU, wherever the model is.
    """

    decoders: tuple[Decoder, ...] = ()
    anchors: Anchors | None = None
    drift: Drift | None = None
    origin: Origin | None = None
    fingerprints: tuple[Fingerprints, ...] = ()  # of the trials that it was fitted or adapted to
    changed_channels: tuple[str, ...] = ()  # of a model that `adapt` has made
    session_names: tuple[str, ...] = ()  # of a model that was fitted to several

    @property
    def parameter_count(self) -> int:
        """How many numbers training adjusts."""
        return sum(weight.numel() for weight in self.parameters())

    @property
    def has_plugins(self) -> bool:
        """Whether any part is a user's, and so may draw from torch's own generator."""
        return not all(
            type(part).__module__.startswith(("xfads.", "torch.")) for part in self.modules()
        ) or bool(self.config.model.plugins())

    @property
    def tether(self) -> Tether | None:
        return self.prior.tether if hasattr(self, "prior") else None

    @tether.setter
    def tether(self, tether: Tether | None) -> None:
        self.prior.tether = tether

    def single_models(self) -> list["Model"]:
        """Itself, an ensemble's members, or a model for each session."""
        return [self]

    def session(self, name: str) -> "Model":
        """Of a model that was fitted to several. A single recording is the session with no name."""
        if not name:
            return self
        raise InputError(f"This model is of a single recording, and has no session '{name}'.")

    def loss(
        self, y: Any, inputs: Any = None, *, gaps: bool | None = None, behavior: Any = None
    ) -> Tensor:
        """The objective a bin, in nats.

        `gaps` hides random values from inference while still scoring them. By default that happens
        in training mode only, as do dropout and the KL's weight. With `model.guide`, the latents
        must also explain `behavior`, which is (trials, time, D) and standardised.
        """
        hide = self.training if gaps is None else gaps
        if behavior is not None:
            behavior = torch.as_tensor(behavior).to(self.like).transpose(0, 1)
        return self.objective.loss(self, *self._time_major(y, inputs), hide, behavior)

    def smooth(self, y: Any, inputs: Any = None) -> Estimate:
        """Each bin given the whole trial."""
        data = given(self.observation, y, inputs)
        return data.estimate([*map(data.ended, self._estimated(self._smooth, *data[:2]))])

    def filter(self, y: Any, inputs: Any = None) -> Estimate:
        """Each bin given the bins up to it. Unless the method is causal, this is quadratic in T."""
        data = given(self.observation, y, inputs)
        return data.estimate([*map(data.ended, self._estimated(self._filter, *data[:2]))], True)

    def forecast(self, y: Any, steps: int, inputs: Any = None) -> Estimate:
        """The `steps` bins that follow `y`. `inputs` covers both `y` and those bins."""
        if not isinstance(steps, int | np.integer) or steps < 1:
            raise InputError(
                f"A forecast needs a whole number of at least one step, not {steps!r}."
            )

        def run(y: Tensor, inputs: Tensor | None) -> Estimate:
            past, future = (None, None) if inputs is None else inputs.split([len(y), steps])
            return self.roll_out(self._last_state(y, past), steps, future, self.noise(y[0], 1))

        data = given(self.observation, y, inputs)
        return data.estimate(data.after_ends(steps, lambda y, u: self._estimated(run, y, u, steps)))

    def decode(self, estimate: Estimate, causal: bool | None = None) -> Tensor:
        """The behaviour in each bin. That of a filter or a stream is decoded causally."""
        return decode(self.decoders, estimate, causal)

    def mean_step(self, z: Any, inputs: Any = None) -> Tensor:
        """The mean of the next bin's state, for states (..., latents) and that bin's inputs.

        For the latent SDE it is the solver's path without noise.
        """
        latents = self.latents
        home = z.device if isinstance(z, Tensor) else HOST
        z = self.as_tensor("latents", z, latents)
        if inputs is not None and self.inputs:
            inputs = checked("inputs", in_order("inputs", inputs, self.input_ids), self.inputs)
            inputs = inputs.expand(*z.shape[:-1], -1) if inputs.ndim == 1 else inputs
        u = self.standardiser.inputs(self.as_inputs(inputs, tuple(z.shape[:-1])))
        if not hasattr(self, "prior"):
            raise InputError(
                f"{self.label} has no dynamics of its latents: they are a projection of a larger "
                "state, and do not decide their own next value. Fit another method for that."
            )
        with self.inferring(), torch.set_grad_enabled(z.requires_grad):
            state, _ = self.advance(
                z.reshape(-1, 1, latents),
                None if u is None else u.reshape(-1, 1, self.inputs),
                lambda like, *shape: like.new_zeros(*like.shape[:2], *shape),
            )
        return state.reshape(z.shape).to(home)

    def rejected(self, y: Any, inputs: Any = None) -> Bool[Tensor, "trials time channels"]:
        """The values that inference sets aside as artefacts. Only the default filter has any."""
        data = given(self.observation, y, inputs)
        (found,) = self._in_batches(lambda *batch: [self._rejected(*batch)], *data[:2])
        return data.in_order(found)

    def sample(
        self, y: Any, steps: int, count: int = 100, seed: int = 0, inputs: Any = None
    ) -> Float[Tensor, "trials count steps channels"]:
        """Draws of the observations that may follow `y`, noise included, in the data's units.

        `inputs` covers both `y` and the bins that follow.
        """
        check_draws(seed, steps=steps, count=count)
        data = given(self.observation, y, inputs)
        (drawn,) = data.after_ends(steps, lambda y, u: [self._sample(y, u, steps, count, seed)])
        return data.in_order(drawn)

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

    def simulate(
        self, trials: int = 10, steps: int = 50, seed: int = 0, inputs: Any = None
    ) -> Float[Tensor, "trials steps channels"]:
        """Whole trials of observations from the prior alone, given their known inputs if any."""
        check_draws(seed, trials=trials, steps=steps)
        nothing = self.like.new_full((trials, 1, self.channels), math.nan)
        y, inputs = self._time_major(nothing, inputs, steps - 1)
        first, later = (None, None) if inputs is None else inputs.split([1, steps - 1])
        drawn = y.new_empty(trials, 1, steps, self.channels)
        with seeded(y.device, SAMPLING, seed), self.inferring():
            paths = self.infer(self.standardiser(y, first), 1, fresh_noise)
            drawn[:, :, 0] = self.likelihood.observe(paths.samples[0])
            self._draw_ahead(paths.state, later, drawn[:, :, 1:])
        return self.restored(drawn[:, 0].to(HOST))

    def _draw_ahead(self, state: Tensor, inputs: Tensor | None, drawn: Tensor) -> None:
        inputs = self.standardiser.inputs(inputs)
        for t in range(drawn.shape[2]):
            u = None if inputs is None else inputs[t, :, None]
            state, z = self.advance(state, u, fresh_noise)
            drawn[:, :, t] = self.observe(state, z)

    def covariance(self, y: Any, inputs: Any = None) -> Float[Tensor, "trials time L L"]:
        """The smoothed covariance of the latents in each bin."""
        data = given(self.observation, y, inputs)
        (found,) = self._in_batches(lambda *batch: [self._covariance(*batch)], *data[:2])
        return data.ended(found)

    def stream(self) -> Any:
        """A `Stream`, which takes one bin at a time. Only causal methods have one."""
        raise InputError(
            f"{self.label} reads later bins to infer each state, so it cannot stream. The default "
            "model can, and so can model.method=xfads_causal."
        )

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


class Group(Model):
    """Models that stand together. What it is not told otherwise, it takes from the first."""

    def __init__(self, members: Sequence[Model]) -> None:
        nn.Module.__init__(self)  # it has no parts of its own
        self.members: Any = nn.ModuleList(members)
        self.causal, self.sampled = all(member.causal for member in members), members[0].sampled

    def __getattr__(self, name: str) -> Any:
        if name == "members" or name.startswith("_"):
            return super().__getattr__(name)
        return getattr(self.members[0], name)

    def single_models(self) -> list[Model]:
        return list(self.members)

    def mean_step(self, z: Any, inputs: Any = None) -> Tensor:
        return self.members[0].mean_step(z, inputs)
