"""Latents in a basis that can be read."""

from typing import Any, NamedTuple

import numpy as np

from xfads.analysis.visits import Visits
from xfads.data.checks import numbers
from xfads.methods.base import Model
from xfads.support.errors import InputError


class Components(NamedTuple):
    """Call it on latents (..., L) to get their components (..., K), the largest first."""

    centre: np.ndarray  # (L,)
    axes: np.ndarray  # (L, K)
    loadings: np.ndarray  # (K, channels), with orthonormal rows
    shares: np.ndarray  # (K,), of the predictions' variance that is linear in the latents
    lift: np.ndarray  # (K, L): the state that goes with each, on average

    def __call__(self, latents: Any) -> np.ndarray:
        z = numbers("latents", latents, np.float64)
        if z.shape[-1:] != self.centre.shape:
            raise InputError(f"The model has {len(self.centre)} latents, not shape {z.shape}.")
        return (z - self.centre) @ self.axes

    @classmethod
    def of(cls, visits: Visits) -> "Components":
        centred = visits.states - (centre := visits.states.mean(0))
        root = np.linalg.qr(centred, "r") / np.sqrt(len(centred))
        _, spreads, loadings = np.linalg.svd(root @ visits.readout, full_matrices=False)
        if not spreads[0] > 0:
            raise InputError("The model's predictions do not vary on these trials.")
        loadings = loadings[kept := spreads > 1e-4 * spreads[0]]
        # A sign of its own, so that the same model gives the same picture.
        loadings *= np.sign(loadings[np.arange(len(loadings)), np.abs(loadings).argmax(1)])[:, None]
        axes, variances = visits.readout @ loadings.T, spreads[kept] ** 2
        lift = (root @ axes).T @ root / variances[:, None]
        return cls(centre, axes, loadings, variances / variances.sum(), lift)


def components(model: Model, trials: Any) -> Components:
    """Orthonormal directions of the channels, ordered by the variance that they explain."""
    return Components.of(Visits(model, trials))
