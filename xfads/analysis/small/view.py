"""A fitted rival with the states that its trials visit, from which findings are read."""

from functools import cached_property
from typing import Any

import numpy as np
import torch

from xfads.analysis.small.material import Material
from xfads.analysis.small.models import Rival
from xfads.analysis.visits import SmoothedTrials


class RivalTrials(SmoothedTrials):
    """Its `known` inputs are only those that drive the state."""

    model: Rival

    def __init__(self, rival: Rival, material: Material, pieces: np.ndarray) -> None:
        self.model, self.trials = rival, material.trials(rival.form)
        self.material, self.rows = material, pieces
        self.bins, self.bin_size = material.y.shape[1], material.bin_size

    def known_at(self, rows: np.ndarray) -> np.ndarray:
        return self.material.drives[rows]

    def values_at(self, rows: np.ndarray) -> np.ndarray:
        return self.material.y[rows]

    def step(self, z: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        return super().step(z, self._with_offsets(inputs))

    def held_input(self, inputs: Any) -> np.ndarray | None:
        """`inputs` have been checked against the given model."""
        mean = self.material.known_mean
        held = self._with_offsets(0 * mean if inputs is None else inputs - mean)
        return held if self.model.inputs else None

    def _with_offsets(self, drives: np.ndarray) -> np.ndarray:
        """With zeros for the columns that only the readout sees."""
        missing = self.model.inputs - drives.shape[-1]
        return np.concatenate([drives, np.zeros((*drives.shape[:-1], missing))], -1)

    @cached_property
    def offsets(self) -> dict[str, np.ndarray]:
        """Each kind's, of (rows, bins, channels)."""
        if self.trials.inputs is None:
            return {}
        model, inputs = self.model, torch.from_numpy(self.trials.inputs[self.rows])
        with torch.no_grad():
            parts = model.offsets.parts(model.standardiser.inputs(inputs.to(model.like)))
        return {name: part.numpy() for name, part in parts.items()}

    def expected(self, z: np.ndarray, offsets: np.ndarray | float = 0.0) -> np.ndarray:
        likelihood, like = self.model.likelihood, self.model.like
        with torch.no_grad():
            mean = likelihood.output(torch.as_tensor(z).to(like)) + torch.as_tensor(offsets).to(
                like
            )
            return likelihood.expectation(mean).double().numpy()

    def expected_in(self, place: int, z: np.ndarray) -> np.ndarray:
        offsets = [part[place, :, None] for part in self.offsets.values()]
        return self.expected(z, np.sum(offsets, 0))

    @cached_property
    def readout(self) -> np.ndarray:
        predictions = self.expected(self.states) / self.scale
        return np.linalg.lstsq(
            self.centred[self.inside], predictions - predictions.mean(0), rcond=1e-3
        )[0]

    def share_of(self, *names: str) -> float:
        """Of the predictions' variance, that which these offsets make."""
        if not (parts := [self.offsets[name] for name in names if name in self.offsets]):
            return 0.0
        alone = self.expected(self.states.mean(0), np.sum(parts, 0)[self.inside])
        own, whole = (
            (x / self.scale).var(0).sum() for x in (alone, self.smoothed.predictions[self.inside])
        )
        return float(min(1, own / whole))

    @cached_property
    def given(self) -> np.ndarray:
        """The given model's latents for each of `states`."""
        return np.nan_to_num(self.material.latents[self.rows][self.inside]).astype(float)

    @cached_property
    def lift(self) -> np.ndarray:
        """(own latents, given latents): the change of the given model's that goes with each."""
        columns = self.material.columns(self.model.form)
        others = (
            columns[name][self.rows][self.inside] for name in ("drift", "clock", "conditions")
        )
        x = np.concatenate([self.states, *others], 1)
        found = np.linalg.lstsq(x - x.mean(0), self.given - self.given.mean(0), rcond=1e-4)[0]
        return found[: self.model.latents]

    def lifted(self, states: np.ndarray) -> np.ndarray:
        """In the given model's latents."""
        return self.given.mean(0) + (states - self.states.mean(0)) @ self.lift
