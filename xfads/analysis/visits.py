"""The states that some trials visit, from which every analysis starts."""

from functools import cached_property
from typing import Any

import numpy as np

from xfads.data.checks import numbers
from xfads.data.objects import as_trials
from xfads.evaluation.estimates import Arrays, estimate
from xfads.methods.base import Model
from xfads.support.errors import InputError

MOST_BINS = 20_000


class Visits:
    """Of evenly spaced trials, where there are very many."""

    def __init__(self, model: Model, trials: Any) -> None:
        if not isinstance(model, Model):
            raise InputError(f"The first argument must be a model, not a {type(model).__name__}.")
        self.model, self.trials = model, model.observation.match(as_trials(trials))[0]
        count, bins, _ = self.trials.shape
        self.bins = min(bins, model.config.data.context or bins)
        self.rows = np.arange(count)[:: -(-count * self.bins // MOST_BINS)]
        self.bin_size = self.trials.bin_size or model.bin_size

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

    @cached_property
    def inputs(self) -> np.ndarray | None:
        known = self.trials.inputs
        return None if known is None else known[self.rows, : self.bins][self.inside]

    def held_input(self, inputs: Any) -> np.ndarray | None:
        """One value for each known input: those given, or else the trials' mean."""
        if inputs is None:
            return None if self.inputs is None else self.inputs.mean(0, np.float64)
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
        scale = self.model.standardiser.scale.cpu().numpy()
        predictions = self.smoothed.predictions[self.inside] / scale
        if not np.isfinite(predictions).all():
            raise InputError("The model's predictions overflow on these trials.")
        return np.linalg.lstsq(centred, predictions - predictions.mean(0), rcond=1e-3)[0]
