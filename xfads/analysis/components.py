"""Latents in a basis that can be read."""

from typing import Any, NamedTuple

import numpy as np

from xfads.analysis.visits import SmoothedTrials
from xfads.data.checks import numbers
from xfads.methods.base import Model
from xfads.support.errors import InputError


class Components(NamedTuple):
    """Call it on latents of shape (..., latents) to get (..., components), the largest first.

    Attributes
    ----------
    centre : ndarray of shape (latents,)
        The mean state, which it takes away first.
    axes : ndarray of shape (latents, components)
        The map that it then applies.
    loadings : ndarray of shape (components, channels)
        Each component's pattern over the channels. The rows are orthonormal.
    shares : ndarray of shape (components,)
        Of the part of the predictions' variance that is linear in the latents.
    lift : ndarray of shape (components, latents)
        The state that goes with each component, on average.
    """

    centre: np.ndarray
    axes: np.ndarray
    loadings: np.ndarray
    shares: np.ndarray
    lift: np.ndarray

    def __call__(self, latents: Any) -> np.ndarray:
        z = numbers("latents", latents, np.float64)
        if z.shape[-1:] != self.centre.shape:
            raise InputError(f"The model has {len(self.centre)} latents, not shape {z.shape}.")
        return (z - self.centre) @ self.axes

    @classmethod
    def of(cls, visits: SmoothedTrials) -> "Components":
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
    """Find orthonormal directions of the channels, ordered by the variance that they explain.

    A model's own latents have no meaningful order or scale. Plot and compare these instead.

    Parameters
    ----------
    model : Model
        A fitted model.
    trials : Trials or array of shape (trials, time, channels)
        Those whose variance orders the directions.

    Returns
    -------
    Components

    Examples
    --------
    >>> import numpy as np, xfads
    >>> spikes = np.random.default_rng(0).poisson(1.0, (30, 20, 12))
    >>> model = xfads.fit(spikes, latents=3, epochs=2)
    >>> xfads.analysis.components(model, spikes)(model.smooth(spikes).latents).shape
    (30, 20, 3)
    """
    return Components.of(SmoothedTrials(model, trials))
