"""Linear Gaussian systems, whose exact likelihood is known."""

from collections.abc import Mapping

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve

from xfads.data.checks import make_trials
from xfads.data.trials import SPLITS, Trials

OBSERVATION_NOISE = 0.5


def linear_system(
    latents: int, channels: int, sizes: tuple[int, int, int] = (1000, 100, 100), bins: int = 25
) -> Trials:
    """Damped rotations in a random basis, with singular values from 0.8 to 0.98."""
    # Every launch imports this module, and scipy.stats takes over a second.
    from scipy.stats import ortho_group

    rng = np.random.default_rng([3, latents, channels])
    planes = (latents + 1) // 2
    radii, angles = rng.uniform(0.8, 0.98, planes), rng.uniform(0.05, 0.5, planes)
    rotations = [
        r * np.array([[np.cos(a), -np.sin(a)], [np.sin(a), np.cos(a)]])
        for r, a in zip(radii, angles, strict=True)
    ]
    basis = ortho_group.rvs(latents, random_state=rng)
    A = basis @ block_diag(*rotations)[:latents, :latents] @ basis.T
    C = rng.standard_normal((channels, latents)) / np.sqrt(latents)
    system = {
        "transition": A,
        "readout": C,
        "state_noise": np.full(latents, 0.2),
        "observation_noise": np.full(channels, OBSERVATION_NOISE),
        "initial_variance": np.ones(latents),
    }
    z, frames = rng.standard_normal((sum(sizes), latents)), []
    for _ in range(bins):
        frames.append(
            z @ C.T + np.sqrt(OBSERVATION_NOISE) * rng.standard_normal((len(z), channels))
        )
        z = z @ A.T + np.sqrt(system["state_noise"]) * rng.standard_normal(z.shape)
    return make_trials(np.stack(frames, 1), split=np.repeat(SPLITS, sizes), notes=system)


def exact_loss(y: np.ndarray, system: Mapping[str, np.ndarray]) -> float:
    return float(exact_losses(y, system).mean())


def exact_losses(y: np.ndarray, system: Mapping[str, np.ndarray]) -> np.ndarray:
    """Each whole trial's negative log-likelihood a bin under a system, by the Kalman filter.

    The true system is in its trials' notes. Another may also have a `drift`, an `offset` of the
    observations and an `initial_mean`.
    """
    A, C = system["transition"], system["readout"]
    mean = np.zeros((len(y), len(A))) + system.get("initial_mean", 0)
    P, total = np.diag(system["initial_variance"]), np.zeros(len(y))
    for frame in y.astype(np.float64).transpose(1, 0, 2) - system.get("offset", 0):
        root = cho_factor(C @ P @ C.T + np.diag(system["observation_noise"]))
        error, gain = frame - mean @ C.T, cho_solve(root, C @ P)
        total += (error * cho_solve(root, error.T).T).sum(1) / 2
        total += np.log(np.diag(root[0])).sum() + len(C) * np.log(2 * np.pi) / 2
        mean = (mean + error @ gain) @ A.T + system.get("drift", 0)
        P = A @ (P - P @ C.T @ gain) @ A.T + np.diag(system["state_noise"])
    return total / y.shape[1]
