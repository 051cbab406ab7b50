"""The model's own decoder of behaviour: a moving mean of its estimates, and a linear map."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xfads.data.angles import Circles, rolled


class Decoder(NamedTuple):
    reads: str  # "latents" or "predictions"
    causal: bool  # whether its window ends at the bin that it reads, instead of being around it
    lag: int  # bins by which the behaviour follows what is read
    window: int  # bins that are averaged
    weight: np.ndarray  # (features, D), with NaN in a column that could not be fitted
    bias: np.ndarray
    r2: float | None  # on `valid`
    lead: float = 0.0  # seconds after its bin, of the behaviour that it was fitted to
    circles: Circles = None  # of its angles. `weight` has a column for each one's cosine and sine.

    @property
    def width(self) -> int:
        """The columns of behaviour that it gives."""
        return len(self.bias if self.circles is None else self.circles)

    @property
    def usable(self) -> np.ndarray:
        """Which of them could be fitted."""
        return np.isfinite(self.bias[: self.width])

    def __call__(self, features: np.ndarray) -> np.ndarray:
        """From (trials, time, features), with NaN past each trial's end."""
        usable = np.isfinite(self.bias)
        decoded = np.full((*features.shape[:2], len(usable)), np.nan)
        mapped = features.astype(np.float64) @ self.weight[:, usable]
        decoded[..., usable] = moving_mean(mapped, self.lag, self.window, self.causal)
        return rolled(decoded + self.bias, self.circles)

    def latest(self, features: np.ndarray) -> np.ndarray:
        """The last bin of a causal one's result, for (time, ..., features) with nothing missing."""
        stop = len(features) - self.lag
        window = features[max(stop - self.window, 0) : max(stop, 1)]
        return rolled(
            window.sum(0, np.float64) @ self.weight / len(window) + self.bias, self.circles
        )

    def __str__(self) -> str:
        read = "rates" if self.reads == "predictions" else self.reads
        side = "the last " * self.causal
        mean = f", averaged over {side}{self.window} bins," * (self.window > 1)
        return f"the {read}{mean} with a lag of {self.lag}"


def moving_mean(x: np.ndarray, lag: int, window: int, causal: bool) -> np.ndarray:
    """Over the part of each window that is inside the trial, or else over the nearest bin."""
    known = np.isfinite(x).all(-1)
    time = np.arange(x.shape[1])
    ends = np.maximum((known * (time + 1)).max(1, keepdims=True), 1)
    stop = time + 1 - lag + (0 if causal else window // 2)
    start, stop = np.clip(stop - window, 0, ends - 1), np.clip(stop, 1, ends)
    rows = np.arange(len(x))[:, None]

    def summed(values: np.ndarray) -> np.ndarray:
        sums = np.concatenate([np.zeros_like(values[:, :1]), values.cumsum(1)], 1)
        return sums[rows, stop] - sums[rows, start]

    counts = summed(known.astype(float))
    counts = np.where(known & (counts > 0), counts, np.nan)
    return summed(np.where(known[..., None], x, 0)) / counts[..., None]


def best(decoders: Sequence[Decoder], causal: bool) -> Decoder:
    """On `valid`. Without such trials it is the first."""
    return max((one for one in decoders if one.causal == causal), key=lambda one: one.r2 or 0)
