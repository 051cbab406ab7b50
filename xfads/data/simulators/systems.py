"""Spikes from known nonlinear systems, and the best forecast of them that anything could make."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xfads.data.checks import make_trials
from xfads.data.trials import SPLITS, Trials

BIN_SIZE, SUBSTEPS = 0.02, 8


class System(NamedTuple):
    """dz/dt = flow(z) for `duration` in each bin, and then Gaussian noise."""

    flow: Callable[[np.ndarray], np.ndarray]
    duration: float
    noise: float
    low: tuple[float, ...]  # the corners of the box in which trials begin
    high: tuple[float, ...]

    def first(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.uniform(self.low, self.high, (count, len(self.low)))

    def mean_step(self, z: np.ndarray) -> np.ndarray:
        """By the midpoint method."""
        h = self.duration / SUBSTEPS
        for _ in range(SUBSTEPS):
            z = z + h * self.flow(z + h / 2 * self.flow(z))
        return z

    def step(self, z: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return self.mean_step(z) + self.noise * rng.standard_normal(z.shape)


def _double_well(z: np.ndarray) -> np.ndarray:
    place, speed = z.T
    return np.c_[speed, place * (1 - place**2) - 0.3 * speed]


def _van_der_pol(z: np.ndarray) -> np.ndarray:
    place, speed = z.T
    return np.c_[speed, 1.5 * (1 - place**2) * speed - place]


def _lorenz(state: np.ndarray) -> np.ndarray:
    x, y, z = state.T
    return np.c_[10 * (y - x), 28 * x - y - x * z, x * y - 8 * z / 3]


SYSTEMS = {
    "double_well": System(_double_well, 0.25, 0.03, (-1.6, -1.2), (1.6, 1.2)),
    "van_der_pol": System(_van_der_pol, 0.25, 0.04, (-2.5, -2.5), (2.5, 2.5)),
    "lorenz": System(_lorenz, 0.04, 0.15, (-14, -14, 12), (14, 14, 38)),
}


def spiking(
    name: str, sizes: tuple[int, int, int] = (200, 50, 100), bins: int = 50, neurons: int = 40
) -> Trials:
    """Each neuron's log rate is linear in the state, which is the behaviour."""
    system, rng = SYSTEMS[name], np.random.default_rng([7, list(SYSTEMS).index(name)])
    path = [system.first(sum(sizes), rng)]
    while len(path) < bins:
        path.append(system.step(path[-1], rng))
    states = np.stack(path, 1)
    directions = rng.standard_normal((states.shape[-1], neurons))
    gains = rng.uniform(0.4, 0.9, neurons) / np.linalg.norm(directions, axis=0)
    readout = directions * gains / states.std((0, 1))[:, None]
    offset = np.log(BIN_SIZE * rng.uniform(8, 25, neurons)) - states.mean((0, 1)) @ readout
    return make_trials(
        rng.poisson(np.exp(states @ readout + offset)),
        behavior=states,
        split=np.repeat(SPLITS, sizes),
        heldout=np.arange(neurons) % 4 == 3,
        bin_size=BIN_SIZE,
        notes={"system": name, "readout": readout, "offset": offset},
    )


def exact_forecast(
    system: System, trials: Trials, rows: np.ndarray, seen: int, particles: int = 2000
) -> np.ndarray:
    """The expected counts after the first `seen` bins, by a particle filter on the true system.

    Like a model, it never sees the held-out neurons.
    """
    readout, offset, shown = trials.notes["readout"], trials.notes["offset"], ~trials.heldout
    rng, bins = np.random.default_rng(0), trials.observations.shape[1]
    rates = np.empty((len(rows), bins - seen, len(offset)))
    for forecast, counts in zip(rates, trials.observations[rows], strict=True):
        z = system.first(particles, rng)
        for y in counts[:seen, shown]:
            log_rate = z @ readout[:, shown] + offset[shown]
            evidence = log_rate @ y - np.exp(log_rate).sum(1)
            weights = np.exp(evidence - evidence.max())
            z = system.step(rng.choice(z, particles, p=weights / weights.sum()), rng)
        for expected in forecast:
            expected[:] = np.exp(z @ readout + offset).mean(0)
            z = system.step(z, rng)
    return rates
