"""What the references are told of the known inputs, which a model is given too."""

import numpy as np

from xfads.data.trials import Trials
from xfads.evaluation.decoding import COMPONENTS, fit_decoder, some_rows

LAGS, MEMORIES = (0, 1, 2, 3), (2, 4, 8, 16, 32, 64)  # in bins
MOST_FEATURES = 48
CLOCK = 20  # bumps over a trial's time


def input_features(trials: Trials, rows: np.ndarray) -> np.ndarray:
    """(rows, bins, features), of each bin's inputs and of earlier ones."""
    if trials.inputs is None:
        return np.zeros((len(rows), trials.shape[1], 0))
    from scipy.signal import lfilter  # a second of every command's start, were it at the top

    trained = trials.inputs[some_rows(trials, "train", trials.shape[1])].astype(np.float64)
    mean, spread = trained.mean((0, 1)), trained.std((0, 1))

    def history(inputs: np.ndarray) -> np.ndarray:
        u = (inputs - mean) / np.where(spread > 0, spread, np.inf)
        lagged = (np.pad(u, ((0, 0), (lag, 0), (0, 0)))[:, : u.shape[1]] for lag in LAGS)
        kept = np.exp(-1 / np.array(MEMORIES))
        means = (lfilter([np.sqrt(1 - a * a)], [1, -a], u, axis=1) for a in kept)
        return np.concatenate([*lagged, *means], -1)

    flat = np.concatenate(history(trained))
    variances, axes = (
        part[..., -MOST_FEATURES:] for part in np.linalg.eigh(flat.T @ flat / len(flat))
    )
    # Close to white, so that a penalty which suits the channels does not blur the inputs' timing.
    return history(trials.inputs[rows]) @ axes / np.sqrt(variances + 1e-3 * variances[-1] + 1e-12)


def bumps(bins: int, count: int) -> np.ndarray:
    """Overlapping triangles that add up to one in each bin."""
    count = min(bins, count)
    return np.maximum(0, 1 - np.abs(np.linspace(0, count - 1, bins)[:, None] - np.arange(count)))


def decoded_from_inputs(
    trials: Trials, rows: np.ndarray, bins: int, causal: bool
) -> np.ndarray | None:
    """The behaviour that the inputs and the time in the trial give, with no channel at all."""
    train, valid = (some_rows(trials, split, bins) for split in ("train", "valid"))
    if trials.inputs is None or trials.behavior is None or not len(train):
        return None

    def features(some: np.ndarray) -> np.ndarray:
        clock = np.broadcast_to(shape := bumps(bins, CLOCK), (len(some), *shape.shape))
        x = np.concatenate([input_features(trials, some)[:, :bins], clock], -1)
        return np.where((np.arange(bins) < trials.lengths[some, None])[..., None], x, np.nan)

    pairs = [(features(some), trials.behavior[some, :bins]) for some in (train, valid)]
    decoder = fit_decoder("inputs", causal, pairs[0], pairs[1], COMPONENTS + CLOCK)
    return decoder and decoder(features(rows))
