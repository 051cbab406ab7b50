"""The states that some trials visit, from which every analysis starts."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import torch

from xfads.data.checks import numbers
from xfads.data.subsets import some_of
from xfads.data.units import in_order
from xfads.evaluation.estimates import Arrays, estimate, for_scoring, rejections
from xfads.io.objects import as_trials
from xfads.methods.base import Model
from xfads.support.errors import InputError

MOST_BINS = 20_000
LEAST_NOISE = 1e-4  # of a channel's variance


class Moves(NamedTuple):
    """A row for each visited state that has a next one."""

    centred: np.ndarray
    inputs: np.ndarray
    flow: np.ndarray  # the model's mean step from there


class SmoothedTrials:
    """Of some of the trials, where there are very many."""

    def __init__(self, model: Model, trials: Any) -> None:
        if not isinstance(model, Model):
            raise InputError(f"The first argument must be a model, not a {type(model).__name__}.")
        self.model, self.trials = model, for_scoring(model, as_trials(trials))
        count, bins, _ = self.trials.shape
        self.bins = min(bins, model.config.data.context or bins)
        self.rows = some_of(np.arange(count), MOST_BINS // self.bins)
        self.bin_size = self.trials.bin_size or model.bin_size

    @property
    def times(self) -> np.ndarray:
        """The centre of each bin."""
        return self.trials.first_time + (np.arange(self.bins) + 0.5) * (self.bin_size or 1)

    @cached_property
    def smoothed(self) -> Arrays:
        return estimate(self.model, self.trials, self.rows, "smooth", self.bins)

    @cached_property
    def inside(self) -> np.ndarray:
        """(rows, bins): which have any data."""
        seen = ~np.isnan(self.trials.observations[self.rows, : self.bins]).all(-1)
        return seen & np.isfinite(self.smoothed.latents).all(-1)

    @cached_property
    def states(self) -> np.ndarray:
        if self.inside.sum() < 2:
            raise InputError("The model has no finite states on these trials.")
        return self.smoothed.latents[self.inside].astype(np.float64)

    def known_at(self, rows: np.ndarray) -> np.ndarray:
        """(rows, bins, inputs), with no columns where there are no known inputs."""
        known = self.trials.inputs
        return (
            np.zeros((len(rows), self.bins, 0))
            if known is None
            else known[rows, : self.bins].astype(float)
        )

    def values_at(self, rows: np.ndarray) -> np.ndarray:
        """The observations, without those that the model sets aside as artefacts."""
        aside = rejections(self.model, self.trials, rows, self.bins)
        return np.where(aside, np.nan, self.trials.observations[rows, : self.bins])

    @cached_property
    def known(self) -> np.ndarray:
        return self.known_at(self.rows)

    @cached_property
    def values(self) -> np.ndarray:
        return self.values_at(self.rows)

    @cached_property
    def scale(self) -> np.ndarray:
        return self.model.standardiser.scale.cpu().numpy()

    @cached_property
    def noise(self) -> np.ndarray:
        """Each channel's spread about its predictions. It is infinite for one that is flat."""
        known = ~np.isnan(errors := (self.values - self.smoothed.predictions)[self.inside])
        variance = np.sum(np.square(errors), 0, float, where=known) / np.maximum(known.sum(0), 1)
        y = self.values[self.inside]
        varies = np.max(y, 0, where=known, initial=-np.inf) > np.min(
            y, 0, where=known, initial=np.inf
        )
        whole = np.var(np.where(known, y, self.smoothed.predictions[self.inside]), 0, float)
        return np.where(varies, np.sqrt(np.maximum(variance, LEAST_NOISE * whole)), np.inf)

    def step(self, z: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        return self.model.mean_step(z, inputs if self.model.inputs else None).numpy().astype(float)

    def expected(self, z: np.ndarray) -> np.ndarray:
        """The observations that go with some states."""
        with torch.no_grad():
            states = torch.from_numpy(z).to(self.model.like).reshape(-1, 1, z.shape[-1])
            found = self.model.likelihood.expected(states).cpu().double().numpy()
        return found.reshape(*z.shape[:-1], -1)

    def expected_in(self, place: int, z: np.ndarray) -> np.ndarray:
        """The same for (bins, states, latents) of the trial at this place in `rows`."""
        return self.expected(z)

    @cached_property
    def centred(self) -> np.ndarray:
        """(rows, bins, latents): the states less their mean, and zero past a trial's end."""
        return np.nan_to_num(self.smoothed.latents - self.states.mean(0), posinf=0, neginf=0)

    @cached_property
    def moves(self) -> Moves:
        # A bin's input drives the step into it, so a state goes with the next bin's.
        used = self.inside[:, :-1] & self.inside[:, 1:]
        if used.sum() < 2:
            raise InputError("These trials have no two bins in a row, and so show no dynamics.")
        z, inputs = self.smoothed.latents[:, :-1][used].astype(float), self.known[:, 1:][used]
        return Moves(self.centred[:, :-1][used], inputs, self.step(z, inputs) - z)

    def held_input(self, inputs: Any) -> np.ndarray | None:
        """One value for each known input: those given, or else the trials' mean."""
        if inputs is None:
            return self.known[self.inside].mean(0) if self.model.inputs else None
        inputs = in_order("inputs", inputs, self.model.observation.input_ids)
        held = np.ravel(numbers("inputs", inputs, np.float64))
        if len(held) != self.model.inputs or not np.isfinite(held).all():
            raise InputError(
                f"inputs must be {self.model.inputs} numbers: one for each known input."
            )
        return held

    @cached_property
    def readout(self) -> np.ndarray:
        """(latents, channels): what each latent does to the predictions, in their own spreads.

        Latents have no scale of their own, so lengths and variances are measured through this.
        """
        centred = self.states - self.states.mean(0)
        predictions = self.smoothed.predictions[self.inside] / self.scale
        if not np.isfinite(predictions).all():
            raise InputError("The model's predictions overflow on these trials.")
        return np.linalg.lstsq(centred, predictions - predictions.mean(0), rcond=1e-3)[0]
