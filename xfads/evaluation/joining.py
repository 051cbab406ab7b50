"""Inference over a continuous recording of any length, in windows that are joined without seams."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xfads.data.trials import Trials
from xfads.evaluation.estimates import Arrays, estimate, rejections, zeros
from xfads.methods.base import Model

LONG_WINDOW = 240  # bins, for a model with no encoder, whose inference suits any length
DRIFT_LEAD, MOST_HOP = 4, 2000  # in time constants of a level, and in bins
BATCH_BINS = 4000


def _windows(
    recording: Trials, starts: np.ndarray, size: int
) -> Iterator[tuple[np.ndarray, Trials]]:
    """A few at a time, as trials, with their starts. Past its end a recording is missing."""
    total = recording.observations.shape[1]
    for some in np.array_split(starts, -(-len(starts) // max(1, BATCH_BINS // size))):
        bins = some[:, None] + np.arange(size)
        y = recording.observations[0, np.minimum(bins, total - 1)]
        y[bins >= total] = np.nan
        inputs = (
            None if recording.inputs is None else recording.inputs[0, np.minimum(bins, total - 1)]
        )
        lengths = np.minimum(size, total - some)
        yield some, replace(recording, observations=y, inputs=inputs, lengths=lengths)


def joined(model: Model, recording: Trials, mode: str, bins: int) -> tuple[Arrays, np.ndarray]:
    """Smooth or filter a single long trial, and say which of its values were set aside.

    Each member of an ensemble has its own windows. `bins` is the length of the pieces that a model
    was trained on, where it does not know.
    """
    members = model.single_models()
    (latents, variances, total, rejected), *others = (
        _blended(member, recording, mode, member.config.data.context or bins) for member in members
    )
    for *_, predictions, more in others:
        total, rejected = total + predictions, rejected + more
    return Arrays(latents, variances, total / len(members)), rejected > 0


def _blended(model: Model, recording: Trials, mode: str, bins: int) -> list[np.ndarray]:
    """Each bin is a blend of the two windows that have it furthest from their edges, with weights
    that change smoothly. In filtering, only a window's start is an edge.
    """

    def run(windows: Trials, size: int) -> list[np.ndarray]:
        rows = np.arange(len(windows))
        found = estimate(model, windows, rows, mode, size)
        return [*found, rejections(model, windows, rows, size)]

    total = recording.observations.shape[1]
    parts = 4 if mode == "smooth" else 3
    hop = max(1, (bins if model.sampled else max(bins, LONG_WINDOW)) // parts)
    if model.drift:  # a window must be long enough to find the channels' levels
        hop = max(hop, min(round(DRIFT_LEAD / (1 - model.drift.keep)), MOST_HOP))
    size = parts * hop
    if total <= size:
        return run(recording, total)
    rise = np.sin(np.pi / 2 * (np.arange(hop) + 0.5) / hop) ** 2
    taper = np.r_[np.zeros(hop), rise, 1 - rise, np.zeros((parts - 3) * hop)].astype(np.float32)
    starts = np.arange(0, total - size + hop, hop)
    result = [*zeros(model, 1, total), np.zeros(recording.observations.shape, bool)]
    for some, windows in _windows(recording, starts, size):
        found = run(windows, size)
        for row, (start, length) in enumerate(zip(some, windows.lengths, strict=True)):
            weight = taper.copy()
            weight[: 2 * hop * (start == 0)] = 1
            if start == starts[-1]:
                weight[2 * hop :] = 1
            for target, part in zip(result, found, strict=True):
                share = (weight[:length, None] * part[row, :length]).astype(target.dtype)
                target[0, start : start + length] += share
    return result


def rolling_forecast(
    model: Model, recording: Trials, seen: int, bins: int
) -> tuple[Arrays, np.ndarray]:
    """From bin `seen` on: forecasts of `bins` − `seen` bins each, from the `seen` bins before.

    It also gives the values of the recording that any of them set aside.
    """
    total = recording.observations.shape[1]
    result, rejected = zeros(model, 1, total - seen), np.zeros(recording.observations.shape, bool)
    for some, windows in _windows(recording, np.arange(0, total - seen, bins - seen), bins):
        found = estimate(model, windows, np.arange(len(some)), "forecast", seen)
        for start, mask in zip(
            some, rejections(model, windows, np.arange(len(some)), seen), strict=True
        ):
            rejected[0, start : start + seen] |= mask
        for target, part in zip(result, found, strict=True):
            stretch = target[0, some[0] : some[-1] + bins - seen]
            stretch[:] = part.reshape(-1, part.shape[2])[: len(stretch)]
    return result, rejected
