"""A pendulum and a bouncing ball on 16 × 16 pixels, each in two versions.

The easy ones are ours, and are filmed as a noisy spot. The others follow the generators that the
paper cites, and are sharp discs without noise.
"""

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


def film_disc(position: np.ndarray, radius: float) -> np.ndarray:
    """As `film`, of a disc that is drawn in black and white at twice the size, and halved."""
    grid = (np.arange(2 * PIXELS) - (2 * PIXELS - 1) / 2) / 2
    frames = np.empty((*position.shape[:-1], PIXELS**2), np.float32)
    for trial, path in zip(frames, position, strict=True):
        across, down = np.moveaxis((grid - path[..., None]) ** 2, 1, 0)
        inside = down[:, :, None] + across[:, None, :] <= radius**2
        trial[:] = inside.reshape(-1, PIXELS, 2, PIXELS, 2).mean((2, 4)).reshape(trial.shape)
    return frames


def swing(start: np.ndarray, bins: int, pull: float = 4, drag: float = 0.05) -> np.ndarray:
    """(θ, θ') at each frame of θ'' = −pull sin θ − drag θ', from starts of shape (trials, 2)."""

    def slope(state: np.ndarray) -> np.ndarray:
        return np.stack([state[:, 1], -pull * np.sin(state[:, 0]) - drag * state[:, 1]], 1)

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


def botev_pendulum(sizes: tuple[int, int, int] = (500, 150, 150), bins: int = 100) -> Trials:
    """Botev et al. 2021: q' = 2p and p' = −1.5 sin q. A third of the trials go over the top."""
    radius, phase = np.random.default_rng(3).uniform([1.3, 0], [2.3, 2 * np.pi], (sum(sizes), 2)).T
    start = radius[:, None] * np.stack([np.cos(phase), 2 * np.sin(phase)], 1)
    angle, velocity = np.moveaxis(swing(start, bins, pull=3, drag=0), -1, 0)
    return make_trials(
        film_disc(5.4 * np.stack([np.sin(angle), np.cos(angle)], -1), 2.1),
        behavior=velocity[..., None],
        split=np.repeat(SPLITS, sizes),
        bin_size=FRAME_SECONDS,
    )


def bounce(
    count: int, bins: int, box: float, speeds: tuple[float, float], rng: np.random.Generator
) -> np.ndarray:
    """Positions from the centre of a square, at a constant speed in pixels a frame."""
    start = rng.uniform(0, box, (count, 1, 2))
    speed, heading = rng.uniform([speeds[0], 0], [speeds[1], 2 * np.pi], (count, 2)).T
    velocity = speed[:, None] * np.stack([np.cos(heading), np.sin(heading)], 1)
    # Elastic walls fold a straight line back into the box.
    unfolded = start + velocity[:, None] * np.arange(bins)[:, None]
    return box / 2 - np.abs(unfolded % (2 * box) - box)


def fast_ball(sizes: tuple[int, int, int] = (500, 150, 150), bins: int = 75) -> Trials:
    """With the sizes and speeds of torch-neural-ssm's ball. Its behaviour is the position."""
    position = bounce(sum(sizes), bins, 12.5, (1.25, 2.5), np.random.default_rng(4))
    return make_trials(film_disc(position, 2), behavior=position, split=np.repeat(SPLITS, sizes))


def ball(sizes: tuple[int, int, int] = (500, 150, 150), bins: int = 75) -> Trials:
    """Its behaviour is the position."""
    rng = np.random.default_rng(2)
    position = bounce(sum(sizes), bins, BOX, (0.4, 0.9), rng)
    return make_trials(film(position, rng), behavior=position, split=np.repeat(SPLITS, sizes))
