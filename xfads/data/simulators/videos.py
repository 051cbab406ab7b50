"""A pendulum and a bouncing ball, filmed as a noisy spot on 16 × 16 pixels."""

import numpy as np

from xfads.data.checks import make_trials
from xfads.data.trials import SPLITS, Trials

PIXELS = 16
SPOT_WIDTH = 1.3
PIXEL_NOISE = 0.05
ARM = 5.5
BOX = 11.0
FRAME_SECONDS = 0.1
SOLVER_STEPS = 10  # Runge–Kutta steps a frame


def film(position: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Flattened frames of a spot at (x, y) pixels from the centre, with y downwards."""
    grid = np.arange(PIXELS) - (PIXELS - 1) / 2
    profiles = np.exp(-((grid - position[..., None]) ** 2) / (2 * SPOT_WIDTH**2)).astype(np.float32)
    frames = profiles[..., 1, :, None] * profiles[..., 0, None, :]
    frames += PIXEL_NOISE * rng.standard_normal(frames.shape, np.float32)
    return frames.reshape(*position.shape[:-1], PIXELS**2)


def swing(start: np.ndarray, bins: int) -> np.ndarray:
    """(θ, θ') at each frame of θ'' = −4 sin θ − 0.05 θ', from starts of shape (trials, 2)."""

    def slope(state: np.ndarray) -> np.ndarray:
        return np.stack([state[:, 1], -4 * np.sin(state[:, 0]) - 0.05 * state[:, 1]], 1)

    states, state, dt = [], start, FRAME_SECONDS / SOLVER_STEPS
    for _ in range(bins):
        states.append(state)
        for _ in range(SOLVER_STEPS):
            a = slope(state)
            b = slope(state + dt / 2 * a)
            c = slope(state + dt / 2 * b)
            state = state + dt / 6 * (a + 2 * b + 2 * c + slope(state + dt * c))
    return np.stack(states, 1)


def pendulum(sizes: tuple[int, int, int] = (500, 150, 150), bins: int = 100) -> Trials:
    """Its behaviour is the angular velocity, which no single frame shows."""
    rng = np.random.default_rng(1)
    states = swing(rng.uniform([-2.5, -1], [2.5, 1], (sum(sizes), 2)), bins)
    angle = states[..., 0]
    return make_trials(
        film(ARM * np.stack([np.sin(angle), np.cos(angle)], -1), rng),
        behavior=states[..., 1:],
        split=np.repeat(SPLITS, sizes),
        bin_size=FRAME_SECONDS,
    )


def ball(sizes: tuple[int, int, int] = (500, 150, 150), bins: int = 75) -> Trials:
    """Its behaviour is the position."""
    rng, count = np.random.default_rng(2), sum(sizes)
    start = rng.uniform(0, BOX, (count, 1, 2))
    speed, heading = rng.uniform([0.4, 0], [0.9, 2 * np.pi], (count, 2)).T
    velocity = speed[:, None] * np.stack([np.cos(heading), np.sin(heading)], 1)
    # Elastic walls fold a straight line back into the box.
    unfolded = start + velocity[:, None] * np.arange(bins)[:, None]
    position = BOX / 2 - np.abs(unfolded % (2 * BOX) - BOX)
    return make_trials(film(position, rng), behavior=position, split=np.repeat(SPLITS, sizes))
