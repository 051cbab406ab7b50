"""Shrinking the readout of held-out signals, by as much as `valid` asks for.

Inference never reads those channels, so their readout is a regression on the latents. Like any
other it can lean on faint directions, which do not carry over to new stretches of a recording.
"""

from collections.abc import Iterator

import numpy as np
import torch

from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.evaluation.estimates import estimate
from xfads.evaluation.metrics import Explained
from xfads.methods.base import Model
from xfads.methods.resolve import windows

PENALTIES = (0, 0.03, 0.1, 0.3, 1, 3)  # times the mean variance of a shown channel's readout
MOST_TRIALS = 256


def shrunk_readouts(parts: list[tuple[Model, Trials]]) -> Iterator[None]:
    ((model, trials),) = parts
    if model.objective.proper and _shrink(
        model, trials, windows(model.config.data, trials).context
    ):
        yield


@torch.no_grad()
def _shrink(model: Model, trials: Trials, bins: int) -> bool:
    """c ← c GM (GM + λ)⁻¹, for the latents' covariance G and the shown channels' M = CᵀC.

    That turns least squares into a ridge regression on the shown channels' predictions. It says
    whether anything changed.
    """
    likelihood, hidden = model.likelihood, trials.heldout
    train, valid = (some_of(trials.indices(name), MOST_TRIALS) for name in ("train", "valid"))
    if not (likelihood.quadratic and likelihood.hidden is None and hidden.any() and len(valid)):
        return False
    layer = likelihood.output
    C, bias = (part.cpu().double().numpy() for part in (layer.weight, layer.bias))
    fitted, checked = (estimate(model, trials, rows, "smooth", bins) for rows in (train, valid))
    z = fitted.latents[..., : likelihood.read].reshape(-1, likelihood.read)
    z = z[~np.isnan(z[:, 0])].astype(np.float64)
    centre = z.mean(0)
    GM = (z - centre).T @ (z - centre) / len(z) @ C[~hidden].T @ C[~hidden]
    if not (unit := np.trace(GM) / (~hidden).sum()) > 0:
        return False

    spread = (trained := trials.training_spread(bins)) and trained.of(hidden)

    def score(weight: np.ndarray) -> float:
        readout = (checked.latents[..., : likelihood.read] - centre) @ weight.T + C @ centre + bias
        predicted = likelihood.expectation(torch.from_numpy(readout).to(layer.bias)).cpu().numpy()
        y = trials.observations[valid, :bins][..., hidden]
        return Explained(int(hidden.sum()), spread).add(y, predicted[..., hidden]).value() or 0.0

    def shrunk(penalty: float) -> np.ndarray:
        kept = np.linalg.solve(GM + penalty * unit * np.eye(len(GM)), GM) if penalty else None
        return C if kept is None else np.where(hidden[:, None], C @ kept, C)

    best = max(map(shrunk, PENALTIES), key=score)
    layer.bias.add_(torch.from_numpy((C - best) @ centre).to(layer.bias))
    layer.weight.copy_(torch.from_numpy(best))
    return best is not C
