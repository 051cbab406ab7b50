"""Fitting a model's own decoders on `train`, with every choice made on `valid`."""

import functools

import numpy as np

from xfads.data.angles import circles_in, unrolled
from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.evaluation.estimates import estimate
from xfads.evaluation.metrics import r_squared
from xfads.evaluation.probe import Pairs
from xfads.evaluation.ridge import PENALTIES, missing_together, principal_axes, ridge_with_bias
from xfads.methods.base import Model
from xfads.parts.decoder import Decoder, moving_mean

WINDOWS, LAGS = (1, 3, 5, 9, 17, 33), (0, 1, 2, 3, 5, -1, -2)
MOST_BINS = 10_000  # of each split
COMPONENTS = 64  # of a model's predictions, which have few more directions than it has latents


def fit_decoders(model: Model, trials: Trials, bins: int) -> tuple[Decoder, ...]:
    """For smoothed estimates and for causal ones, each from the latents and from the rates."""
    rows = [some_rows(trials, split, bins) for split in ("train", "valid")]
    if trials.behavior is None or not len(rows[0]):
        return ()
    behavior, found = [trials.behavior[some, :bins] for some in rows], []
    for causal in (False, True):
        # The filter of a method that is not causal is too slow, so its smoother stands in.
        if not causal or model.causal:
            mode = "filter" if causal else "smooth"
            arrays = [estimate(model, trials, some, mode, bins) for some in rows]
        for reads in ("latents", "predictions"):
            train, valid = zip((getattr(a, reads) for a in arrays), behavior, strict=True)
            found.append(fit_decoder(reads, causal, train, valid, COMPONENTS))
    return tuple(one._replace(lead=trials.lag) for one in found if one)


def some_rows(trials: Trials, split: str, bins: int) -> np.ndarray:
    return some_of(trials.indices(split), max(8, MOST_BINS // bins))


def fit_decoder(
    reads: str, causal: bool, train: Pairs, valid: Pairs, components: int
) -> Decoder | None:
    """The window and the lag are chosen in turn. None if no column has enough values."""
    circles = circles_in(train[1])
    train, valid = (
        (features, unrolled(behavior, circles)) for features, behavior in (train, valid)
    )
    known = np.asarray(np.isfinite(train[0]).all(-1))
    groups = list(missing_together(~np.isnan(train[1]) & known[..., None]))
    if not groups:
        return None
    centre, basis = _reduction(train[0][known].astype(np.float64), components)
    reduced = [(features - centre) @ basis for features, _ in (train, valid)]

    @functools.cache
    def fitted(lag: int, window: int) -> Decoder:
        x, checked = (moving_mean(part, lag, window, causal) for part in reduced)
        weights = np.full((len(PENALTIES), x.shape[-1] + 1, train[1].shape[-1]), np.nan)
        for rows, columns in groups:
            slopes, biases = ridge_with_bias(
                x[rows], train[1][rows][:, columns].astype(float), PENALTIES
            )
            weights[..., columns] = np.concatenate([slopes, biases[:, None]], 1)
        inside, usable = np.isfinite(checked).all(-1), np.isfinite(weights[0, 0])
        x, y = checked[inside], valid[1][inside][:, usable]
        scores = [r_squared(y, x @ w[:-1] + w[-1]) for w in weights[..., usable]]
        pick = len(scores) // 2 if None in scores else int(np.argmax(np.array(scores)))
        weight = basis @ weights[pick, :-1]
        bias = weights[pick, -1] - centre @ weight
        return Decoder(reads, causal, lag, window, weight, bias, scores[pick], circles=circles)

    def best(*decoders: Decoder) -> Decoder:
        return max(decoders, key=lambda decoder: decoder.r2 or 0)

    bins, found = train[0].shape[1], fitted(0, 1)
    windows = [window for window in WINDOWS if window < 2 * bins]
    lags = [lag for lag in LAGS if abs(lag) < bins / 2 and not (causal and lag < 0)]
    # The lag comes first, since a wide window would stand in for it.
    for _ in range(2):
        found = best(found, *(fitted(lag, found.window) for lag in lags))
        found = best(found, *(fitted(found.lag, window) for window in windows))
    return found


def _reduction(x: np.ndarray, components: int) -> tuple[np.ndarray, np.ndarray]:
    """The centre, and a map to principal components of unit mean variance."""
    variances, axes = principal_axes(x - x.mean(0), components)
    spread = np.sqrt(variances.sum() / min(components, x.shape[1]))
    return x.mean(0), axes / (spread if spread > 0 else 1)
