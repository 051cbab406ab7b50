"""What a user calls on a model, whatever its method. A plug-in subclasses `Model`."""

import math
from typing import Any

import numpy as np
import torch
from jaxtyping import Bool, Float
from torch import Tensor

from xfads.data.fingerprints import Fingerprints
from xfads.data.units import in_order
from xfads.inference.drift import Drift
from xfads.inference.noise import fresh_noise
from xfads.methods.batching import HOST, Batching
from xfads.methods.contract import DYNAMICS_KEYS, MARKOV_KEYS, Paths
from xfads.methods.estimate import Estimate, decode
from xfads.methods.user_data import check_draws, checked, given
from xfads.parts.anchors import Anchors
from xfads.parts.decoder import Decoder
from xfads.parts.tether import Tether
from xfads.support.errors import InputError
from xfads.support.randomness import SAMPLING, seeded

__all__ = ["DYNAMICS_KEYS", "MARKOV_KEYS", "Estimate", "Model", "Paths"]


class Model(Batching):
    """A state-space model, as `fit` and `load_model` give it, and the base of a method of your own.

    Its methods take the observations `y` as `Trials`, a list of unequal trials, or an array or
    tensor of (trials, time, channels), with NaN where a value is missing. A model that was fitted
    with known inputs needs those too: as (trials, time, U), or as (trials, U) if they hold for a
    whole trial. Bin t's input drives the step into bin t. `Trials` bring their own.

    Results are tensors on the CPU, with NaN past the end of each trial. They depend on neither the
    random state nor the other trials.

    Parameters
    ----------
    config : Config
        Its settings. Use `fit` or `build_model`, which decide those that are left open.
    channels : int
        The number of observed channels.
    inputs : int
        The number of known inputs.

    Attributes
    ----------
    latents : int
        The size of the state.
    bin_size : float or None
        That of its data, in seconds.
    session_names : tuple of str
        Those of a model that was fitted to several sessions.
    changed_channels : tuple of str
        Those that `adapt` has tuned anew.
    """

    decoders: tuple[Decoder, ...] = ()
    anchors: Anchors | None = None
    drift: Drift | None = None
    fingerprints: tuple[Fingerprints, ...] = ()  # of the trials that it was fitted or adapted to
    changed_channels: tuple[str, ...] = ()
    session_names: tuple[str, ...] = ()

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
        """Pick one session of a model that was fitted to several.

        Parameters
        ----------
        name : str
            One of `session_names`.

        Returns
        -------
        Model
            An ordinary model of that session's channels, with the shared dynamics.
        """
        if not name:
            return self
        raise InputError(f"This model is of a single recording, and has no session '{name}'.")

    def loss(
        self, y: Any, inputs: Any = None, *, gaps: bool | None = None, behavior: Any = None
    ) -> Tensor:
        """Work out the training objective, for a loop of your own.

        Dropout, any penalty and the KL's weight apply in training mode only.

        Parameters
        ----------
        y : array of shape (trials, time, channels)
            The observations.
        inputs : array of shape (trials, time, U), optional
            The known inputs.
        gaps : bool, optional
            Whether to hide random values from inference, and still score them. By default that
            happens in training mode only.
        behavior : array of shape (trials, time, D), optional
            Standardised behaviour, which the latents must also explain if `model.guide` is set.

        Returns
        -------
        Tensor
            One number, in nats per bin.
        """
        hide = self.training if gaps is None else gaps
        if behavior is not None:
            behavior = torch.as_tensor(behavior).to(self.like).transpose(0, 1)
        return self.objective.loss(self, *self._time_major(y, inputs), hide, behavior)

    def smooth(self, y: Any, inputs: Any = None) -> Estimate:
        """Estimate each bin's state from the whole of its trial, later bins included.

        This is the best estimate for an analysis after the fact. To ask when something first
        becomes known, use `filter`.

        Parameters
        ----------
        y : Trials or array of shape (trials, time, channels)
            The observations, with NaN where missing.
        inputs : array of shape (trials, time, U), optional
            The known inputs, if the model has any.

        Returns
        -------
        Estimate
            The `latents`, their `variances`, and the `predictions` of every channel.

        Examples
        --------
        >>> import numpy as np, xfads
        >>> spikes = np.random.default_rng(0).poisson(1.0, (30, 20, 12))
        >>> latents, variances, rates = xfads.fit(spikes, latents=3, epochs=2).smooth(spikes)
        >>> latents.shape, rates.shape
        (torch.Size([30, 20, 3]), torch.Size([30, 20, 12]))
        """
        data = given(self.observation, y, inputs)
        return data.estimate([*map(data.ended, self._estimated(self._smooth, *data[:2]))])

    def filter(self, y: Any, inputs: Any = None) -> Estimate:
        """Estimate each bin's state from that bin and the earlier ones alone.

        For a method that is not causal, the time is quadratic in the length of a trial. The default
        model is causal.

        Parameters
        ----------
        y : Trials or array of shape (trials, time, channels)
            The observations, with NaN where missing.
        inputs : array of shape (trials, time, U), optional
            The known inputs, if the model has any.

        Returns
        -------
        Estimate
            As `smooth` gives it.
        """
        data = given(self.observation, y, inputs)
        return data.estimate([*map(data.ended, self._estimated(self._filter, *data[:2]))], True)

    def forecast(self, y: Any, steps: int, inputs: Any = None) -> Estimate:
        """Predict the bins that follow the end of each trial.

        Parameters
        ----------
        y : Trials or array of shape (trials, time, channels)
            The observations so far.
        steps : int
            How many bins to predict.
        inputs : array of shape (trials, time + steps, U), optional
            The known inputs, in the observed bins and in the predicted ones.

        Returns
        -------
        Estimate
            Of the `steps` predicted bins alone.

        Examples
        --------
        >>> import numpy as np, xfads
        >>> spikes = np.random.default_rng(0).poisson(1.0, (30, 20, 12))
        >>> model = xfads.fit(spikes, latents=3, epochs=2)
        >>> model.forecast(spikes[:, :15], steps=5).predictions.shape
        torch.Size([30, 5, 12])
        """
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
        """Read the behaviour from an estimate, by the decoder that the fit has trained.

        Parameters
        ----------
        estimate : Estimate
            From `smooth`, `filter`, `forecast`, or a stream's `step`.
        causal : bool, optional
            Whether to use the decoder that reads no later bin. By default that is so for a filter's
            estimate. It is always so for a stream's.

        Returns
        -------
        Tensor of shape (trials, time, D)
            In the behaviour's own units. For a stream's step it has no axis of time.
        """
        return decode(self.decoders, estimate, causal)

    def mean_step(self, z: Any, inputs: Any = None) -> Tensor:
        """Apply the learned dynamics once, without noise.

        Parameters
        ----------
        z : array of shape (..., latents)
            States. If it is a tensor that needs a gradient, the result has one.
        inputs : array of shape (..., U) or (U,), optional
            The known inputs of the bin that is stepped into.

        Returns
        -------
        Tensor of shape (..., latents)
            The mean of each state one bin later. For the latent SDE it is the solver's path.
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
        """Find the values that inference sets aside as artefacts. Only the default model has any.

        Parameters
        ----------
        y : Trials or array of shape (trials, time, channels)
            The observations.
        inputs : array of shape (trials, time, U), optional
            The known inputs, if the model has any.

        Returns
        -------
        Tensor of shape (trials, time, channels)
            True for each value that was treated as missing.
        """
        data = given(self.observation, y, inputs)
        (found,) = self._in_batches(lambda *batch: [self._rejected(*batch)], *data[:2])
        return data.in_order(found)

    def sample(
        self, y: Any, steps: int, count: int = 100, seed: int = 0, inputs: Any = None
    ) -> Float[Tensor, "trials count steps channels"]:
        """Draw possible continuations of each trial, with the observations' noise.

        Parameters
        ----------
        y : Trials or array of shape (trials, time, channels)
            The observations so far.
        steps : int
            How many bins each continuation has.
        count : int
            How many continuations each trial gets.
        seed : int
            The same seed gives the same draws.
        inputs : array of shape (trials, time + steps, U), optional
            The known inputs, in the observed bins and in the drawn ones.

        Returns
        -------
        Tensor of shape (trials, count, steps, channels)
            In the data's units.
        """
        check_draws(seed, steps=steps, count=count)
        data = given(self.observation, y, inputs)
        (drawn,) = data.after_ends(steps, lambda y, u: [self._sample(y, u, steps, count, seed)])
        return data.in_order(drawn)

    def simulate(
        self, trials: int = 10, steps: int = 50, seed: int = 0, inputs: Any = None
    ) -> Float[Tensor, "trials steps channels"]:
        """Draw whole trials from the model alone, with no data to start from.

        Parameters
        ----------
        trials : int
            How many to draw.
        steps : int
            The bins in each.
        seed : int
            The same seed gives the same draws.
        inputs : array of shape (trials, steps, U), optional
            The known inputs, if the model has any.

        Returns
        -------
        Tensor of shape (trials, steps, channels)
            In the data's units, with the observations' noise.
        """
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

    def covariance(self, y: Any, inputs: Any = None) -> Float[Tensor, "trials time L L"]:
        """Work out the full covariance of the smoothed latents, whose diagonal `smooth` gives.

        Parameters
        ----------
        y : Trials or array of shape (trials, time, channels)
            The observations.
        inputs : array of shape (trials, time, U), optional
            The known inputs, if the model has any.

        Returns
        -------
        Tensor of shape (trials, time, latents, latents)
        """
        data = given(self.observation, y, inputs)
        (found,) = self._in_batches(lambda *batch: [self._covariance(*batch)], *data[:2])
        return data.ended(found)

    def stream(self) -> Any:
        """Start a filter that takes one bin at a time. Only a causal method can, as the default is.

        Returns
        -------
        Stream

        Examples
        --------
        >>> import numpy as np, xfads
        >>> spikes = np.random.default_rng(0).poisson(1.0, (30, 20, 12))
        >>> stream = xfads.fit(spikes, latents=3, epochs=2).stream()
        >>> for counts in spikes[0]:
        ...     now = stream.step(counts)
        >>> now.latents.shape, stream.forecast(5).predictions.shape
        (torch.Size([3]), torch.Size([5, 12]))
        """
        raise InputError(
            f"{self.label} reads later bins to infer each state, so it cannot stream. The default "
            "model can, and so can model.method=xfads_causal."
        )
