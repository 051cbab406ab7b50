"""The closest linear system, and its directions in the order in which they matter."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from xfads.analysis.visits import Visits

NEGLIGIBLE = 1e-3  # of the first direction's weight
KNOTS, WIDTH, SMOOTHING = 200, 0.8, 1e-5  # of a surface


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
    """Coordinates x = (z − level) @ down, of unit variance, and the state z = level + x @ up."""

    down: np.ndarray  # (L, count)
    up: np.ndarray  # (count, L)

    @property
    def size(self) -> int:
        return len(self.up)

    @classmethod
    def every(cls, latents: int) -> "Directions":
        """The latents themselves."""
        return cls(np.eye(latents), np.eye(latents))

    def flat(self, x: np.ndarray) -> np.ndarray:
        return x @ self.up

    def turned(self, axes: np.ndarray) -> "Directions":
        return Directions(self.down @ axes, axes.T @ self.up)

    def first(self, count: int) -> "Directions":
        return Directions(self.down[:, :count], self.up[:count])


class Surface:
    """The state that goes with some coordinates, where the visited states curve away from them.

    A fit uses spare latents for functions of the true ones, which a flat map would lose.
    """

    def __init__(self, visits: Visits, directions: Directions) -> None:
        self.down, self.up = directions
        centred = visits.centred[visits.inside]
        x = centred @ self.down
        self.knots = x[np.random.default_rng(0).permutation(len(x))[:KNOTS]]
        bumps = self._bumps(x)
        gram = bumps.T @ bumps + SMOOTHING * len(x) * np.eye(len(self.knots))
        self.weights = np.linalg.solve(gram, bumps.T @ (centred - x @ self.up))

    def _bumps(self, x: np.ndarray) -> np.ndarray:
        gaps = cdist(x.reshape(-1, x.shape[-1]), self.knots, "sqeuclidean") / x.shape[-1]
        return np.exp(-gaps / (2 * WIDTH**2)).reshape(*x.shape[:-1], -1)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return x @ self.up + self._bumps(x) @ self.weights


def balanced(visits: Visits) -> Directions:
    """By balanced truncation: a direction counts as far as the trials move along it, and as far as
    the readout then sees that, at once or over half a trial."""
    centred = visits.centred[visits.inside]
    moves = visits.moves
    transition = Linear.closest(moves.centred, moves.inputs, moves.centred + moves.flow).transition
    # Growth is left out, which would make whatever grows the only direction that counts.
    transition = transition / max(1, np.abs(np.linalg.eigvals(transition)).max())
    seen = now = (readout := visits.readout * visits.scale / visits.noise) @ readout.T
    for _ in range(visits.bins // 2):
        seen = seen + (now := transition.T @ now @ transition)
    root = np.linalg.qr(centred, "r") / np.sqrt(len(centred))
    weights, vectors = (part[..., ::-1] for part in np.linalg.eigh(root @ seen @ root.T))
    kept = weights > max(NEGLIGIBLE**2 * weights[0], 1e-12)
    up = vectors[:, kept].T @ root
    return Directions(seen @ up.T / weights[kept], up)
