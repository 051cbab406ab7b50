"""The closest linear system, and coordinates in which the states have unit variance."""

from typing import NamedTuple

import numpy as np

LEAST_VARIANCE = 1e-6  # of the largest, for a latent that a fit does not use


class Linear(NamedTuple):
    """x ← transition x + drive u + offset, for a bin's state and the next bin's inputs."""

    transition: np.ndarray
    drive: np.ndarray
    offset: np.ndarray

    def __call__(self, x: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        return x @ self.transition.T + inputs @ self.drive.T + self.offset

    @classmethod
    def closest(cls, x: np.ndarray, inputs: np.ndarray, following: np.ndarray) -> "Linear":
        given, flow = np.c_[x, inputs], following - x
        centre, size = given.mean(0), x.shape[1]
        scale = np.r_[np.ones(size), np.where(inputs.std(0) > 0, inputs.std(0), np.inf)]
        weights = np.linalg.lstsq((given - centre) / scale, flow - flow.mean(0))[0] / scale[:, None]
        return cls(
            np.eye(size) + weights[:size].T, weights[size:].T, flow.mean(0) - centre @ weights
        )


class Directions(NamedTuple):
    """Coordinates x = (z − centre) @ down, of unit variance, and the state z = centre + x @ up."""

    down: np.ndarray  # (L, count)
    up: np.ndarray  # (count, L)

    @property
    def size(self) -> int:
        return len(self.up)

    @classmethod
    def every(cls, latents: int) -> "Directions":
        """The latents themselves."""
        return cls(np.eye(latents), np.eye(latents))

    @classmethod
    def of(cls, centred: np.ndarray) -> "Directions":
        variances, axes = np.linalg.eigh(centred.T @ centred / len(centred))
        spreads = np.sqrt(variances.clip(min=LEAST_VARIANCE * variances[-1] + 1e-30))
        return cls(axes / spreads, (axes * spreads).T)
