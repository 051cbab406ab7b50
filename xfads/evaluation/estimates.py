"""Running a model over a dataset's trials, whatever their lengths."""

from typing import NamedTuple

import numpy as np

from xfads.data.batches import split
from xfads.data.continuous import split_in_time
from xfads.data.fingerprints import with_honest_split
from xfads.data.trials import Trials
from xfads.methods.base import Model

BATCH = 256


class Arrays(NamedTuple):
    """An Estimate in NumPy, with NaN past the end of each trial."""

    latents: np.ndarray
    variances: np.ndarray
    predictions: np.ndarray


def zeros(model: Model, trials: int, bins: int) -> Arrays:
    widths = (model.config.model.latents,) * 2 + (model.channels,)
    dtype = np.float64 if model.single_models()[0].origin else np.float32
    return Arrays(*(np.zeros((trials, bins, width), dtype) for width in widths))


def for_scoring(model: Model, trials: Trials) -> Trials:
    """With the model's channels, and with no trial that it has learned from among those scored."""
    fits = [one for member in model.single_models() for one in member.fingerprints]
    return with_honest_split(model.observation.match(split_in_time(trials))[0], fits)


def shown(model: Model, trials: Trials, y: np.ndarray) -> np.ndarray:
    """Without the dataset's held-out channels, whatever the model's own training held out."""
    members = model.single_models()
    reads = np.any([member.standardiser.shown.cpu().numpy() for member in members], 0)
    hidden = reads & trials.heldout
    return np.where(hidden, np.float32(np.nan), y) if hidden.any() else y


def rejections(model: Model, trials: Trials, rows: np.ndarray, bins: int) -> np.ndarray:
    """Which values of the first `bins` bins the model sets aside as artefacts."""

    def of(batch: np.ndarray) -> np.ndarray:
        inputs = None if trials.inputs is None else trials.inputs[batch, :bins]
        y = shown(model, trials, trials.observations[batch, :bins])
        return model.rejected(y, inputs).cpu().numpy()

    return np.concatenate([of(batch) for batch in split(rows, BATCH)])


def estimate(model: Model, trials: Trials, rows: np.ndarray, mode: str, bins: int) -> Arrays:
    """Smooth or filter the first `bins` bins, or forecast the rest of each trial from them."""
    total = trials.observations.shape[1]
    times = np.arange(bins, total) if mode == "forecast" else np.arange(bins)
    result = zeros(model, len(rows), len(times))
    for start in range(0, len(rows), BATCH):
        batch = rows[start : start + BATCH]
        y = shown(model, trials, trials.observations[batch, :bins])
        inputs = None if trials.inputs is None else trials.inputs[batch, : times[-1] + 1]
        if mode == "forecast":
            parts = model.forecast(y, len(times), inputs)
        else:
            parts = (model.filter if mode == "filter" else model.smooth)(y, inputs)
        inside = (times < trials.lengths[batch, None])[..., None]
        for target, part in zip(result, parts, strict=True):
            target[start : start + BATCH] = np.where(inside, part.cpu().numpy(), np.nan)
    return result
