"""Whether a model's error bars hold, and what each of its latents contributes."""

import numpy as np
import torch

from xfads.data.trials import Trials
from xfads.methods.base import Model

LEVELS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
DRAWS, MOST_BINS, MOST_NUMBERS = 100, 20, 2**22


def coverage(model: Model, trials: Trials, rows: np.ndarray, start: int) -> np.ndarray:
    """For each of LEVELS, the share of the values after `start` in that central interval.

    Ties, which counts are full of, are broken at random, so that a true model covers as it says.
    """
    steps = min(MOST_BINS, trials.observations.shape[1] - start)
    rows = rows[: max(1, MOST_NUMBERS // (DRAWS * steps * model.channels))]
    y = trials.observations[rows, : start + steps]
    inputs = None if trials.inputs is None else trials.inputs[rows, : start + steps]
    drawn = model.sample(y[:, :start], steps, DRAWS, inputs=inputs).cpu().numpy()
    truth = y[:, None, start:]
    below, tied = (drawn < truth).sum(1), (drawn == truth).sum(1)
    place = (below + np.random.default_rng(0).random(below.shape) * (tied + 1)) / (DRAWS + 1)
    place = place[~np.isnan(truth[:, 0])]
    return (np.abs(place[:, None] - 0.5) < LEVELS / 2).sum(0) / (len(place) or np.nan)


@torch.no_grad()
def variance_by_latent(model: Model, latents: np.ndarray) -> np.ndarray:
    """The share of the readout's variance that is lost when each latent is held at its mean.

    Correlated latents overlap, so the shares need not add up to one.
    """
    z = latents.reshape(-1, latents.shape[-1])
    z = z[~np.isnan(z[:, 0])]
    state = model.as_tensor("latents", z[:: -(-len(z) // 500)], z.shape[-1])

    def readout(z: torch.Tensor) -> torch.Tensor:
        return model.likelihood.output(model.likelihood.features(z))

    whole, shares = readout(state), np.zeros(z.shape[-1])
    for latent in range(model.likelihood.read):
        held = state.clone()
        held[:, latent] = state[:, latent].mean()
        shares[latent] = (readout(held) - whole).square().mean(0).sum()
    return shares / (whole.var(0, correction=0).sum().item() or np.nan)
