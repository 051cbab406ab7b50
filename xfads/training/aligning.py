"""Starting the sessions' readouts in one latent space. Training keeps them there.

Each session gives what its channels do in the same situations: the bins of each condition, or
values of the behaviour or of the shared channels. The principal components of those, side by
side, are the first latents.
"""

from collections.abc import Callable

import numpy as np
import torch
from scipy.ndimage import gaussian_filter1d

from xfads.data.alignment import shared_channels, training_conditions
from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.evaluation.ridge import principal_axes, ridge_weights
from xfads.methods.base import Model
from xfads.training.scaling import start, starting_rows

MOST_ROWS = 4000  # situations
FILLINGS = 10  # rounds in which the conditions that a session lacks are filled in
SHIFTS = (-4, -2, -1, 0, 1, 2, 4)  # bins, by which activity may lead or follow the behaviour
SHARED_COMPONENTS, PENALTY = 32, 0.03

Pairs = list[tuple[Model, Trials]]


@torch.no_grad()
def align(pairs: Pairs, way: str) -> None:
    _share_input_scales(pairs)
    if way == "none" or len(pairs) == 1:
        for model, trials in pairs:
            start(model, trials, model.config.data.context or 0)
        return
    found = [_residuals(*pair) for pair in pairs]
    parts, residuals = [trials for _, trials in pairs], [values for values, _ in found]
    if way == "conditions":
        blocks = _condition_averages(parts, residuals)
    else:
        features = _behaviour if way == "behavior" else _shared_channels
        blocks = _regressed(features(parts, residuals), residuals)
    patterns = _patterns(blocks, pairs[0][0].likelihood.read)
    for (model, _), block, (_, curvature) in zip(pairs, blocks, found, strict=True):
        loadings = torch.from_numpy(_loadings(patterns, block).T).to(curvature)
        model.likelihood.start_at(loadings, len(patterns), curvature)


def _share_input_scales(pairs: Pairs) -> None:
    """The dynamics are shared, so an input must mean the same in every session."""
    parts = [model.standardiser for model, _ in pairs]
    if pairs[0][0].inputs:
        known = [t.inputs[t.indices("train")] for _, t in pairs if t.inputs is not None]
        inside = [np.arange(t.shape[1]) < t.lengths[t.indices("train"), None] for _, t in pairs]
        pooled = torch.from_numpy(
            np.concatenate([u[k] for u, k in zip(known, inside, strict=True)])
        )
        mean, deviation = pooled.double().mean(0), pooled.double().std(0, correction=0)
        for part in parts:
            part.input_offset.copy_(mean)
            part.input_scale.copy_(torch.where(deviation > 0, deviation, 1))


def _residuals(model: Model, trials: Trials) -> tuple[np.ndarray, torch.Tensor]:
    y = trials.observations[starting_rows(trials), : model.config.data.context]
    residuals, curvature = model.likelihood.residuals(torch.from_numpy(y).to(model.like))
    return np.where(np.isnan(y), np.nan, residuals.numpy()), curvature


def _condition_averages(parts: list[Trials], residuals: list[np.ndarray]) -> list[np.ndarray]:
    """A row for each bin of each condition that two sessions have. NaN where a session lacks it."""
    own = [training_conditions(one) for one in parts]
    names = sorted(name for name in set.union(*own) if sum(name in one for one in own) > 1)
    bins, blocks = max(values.shape[1] for values in residuals), []
    for trials, values in zip(parts, residuals, strict=True):
        assert trials.condition_names is not None
        labels = trials.condition_names[starting_rows(trials)]
        block = np.full((len(names), bins, values.shape[2]), np.nan, np.float32)
        for row, name in zip(block, names, strict=True):
            counts = (~np.isnan(chosen := values[labels == name])).sum(0)
            row[: values.shape[1]] = np.nansum(chosen, 0) / np.where(counts, counts, np.nan)
        blocks.append(block.reshape(-1, values.shape[2]))
    shared = np.flatnonzero(sum(~np.isnan(block).all(1) for block in blocks) > 1)
    return [block[some_of(shared, MOST_ROWS)] for block in blocks]


def _behaviour(parts: list[Trials], residuals: list[np.ndarray]) -> list[np.ndarray]:
    """At several lags, with its square."""
    series = [
        trials.behavior[starting_rows(trials), : values.shape[1]]
        for trials, values in zip(parts, residuals, strict=True)
        if trials.behavior is not None
    ]
    standard = _standardiser(series)

    def features(x: np.ndarray) -> np.ndarray:
        x, time = standard(x).clip(-4, 4), np.arange(x.shape[1])
        shifted = (x[:, np.clip(time + shift, 0, time[-1])] for shift in SHIFTS)
        return np.concatenate([*(np.where(np.isnan(s), x, s) for s in shifted), x**2 / 2], -1)

    return [*map(features, series)]


def _shared_channels(parts: list[Trials], residuals: list[np.ndarray]) -> list[np.ndarray]:
    """Their principal components, a little smoothed."""
    names, series = shared_channels(parts), []
    for trials, values in zip(parts, residuals, strict=True):
        place = {str(name): index for index, name in enumerate(trials.channel_ids)}
        own = np.nan_to_num(values[..., [place[name] for name in names]])
        series.append(gaussian_filter1d(own, 1, axis=1))
    rows = np.concatenate([x.reshape(-1, len(names)) for x in series])
    variances, axes = principal_axes(rows, SHARED_COMPONENTS)
    basis = axes / (np.sqrt(variances.mean()) or 1)
    return [x @ basis for x in series]


def _standardiser(series: list[np.ndarray]) -> Callable[[np.ndarray], np.ndarray]:
    rows = np.concatenate([x[np.isfinite(x).all(-1)] for x in series])
    return lambda x: (x - rows.mean(0)) / np.where(rows.std(0) > 0, rows.std(0), 1)


def _regressed(features: list[np.ndarray], residuals: list[np.ndarray]) -> list[np.ndarray]:
    """What each session's regression on the features predicts, for features from all of them."""
    weights, rows = [], []
    for x, y in zip(features, residuals, strict=True):
        known = np.isfinite(x).all(-1) & ~np.isnan(y).all(-1)
        rows.append(x[known].astype(np.float64))
        centred = rows[-1] - rows[-1].mean(0)
        weights.append(ridge_weights(centred, np.nan_to_num(y[known]), [PENALTY])[0])
    pooled = np.concatenate(rows)
    pooled = some_of(pooled, MOST_ROWS)
    return [((pooled - pooled.mean(0)) @ weight).astype(np.float32) for weight in weights]


def _loadings(patterns: np.ndarray, block: np.ndarray) -> np.ndarray:
    """A little shrunk, since a session that lacks many situations cannot fix every pattern."""
    has = ~np.isnan(block).all(1)
    own = patterns[has]
    gram = own.T @ own + 0.1 * (1 - has.mean()) * np.eye(own.shape[1])
    return np.linalg.solve(gram, own.T @ np.nan_to_num(block[has]))


def _patterns(blocks: list[np.ndarray], most: int) -> np.ndarray:
    """Orthonormal columns over the situations."""
    from sklearn.utils.extmath import randomized_svd  # which takes a second to import

    filled = [np.nan_to_num(block) for block in blocks]
    for _ in range(FILLINGS if any(np.isnan(block).all(1).any() for block in blocks) else 1):
        whole = np.concatenate(filled, 1)
        patterns = randomized_svd(whole, min(most, *whole.shape), random_state=0)[0]
        filled = [np.where(np.isnan(b), patterns @ _loadings(patterns, b), b) for b in blocks]
    return patterns
