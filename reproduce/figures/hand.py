"""Hand paths, real and decoded, for the figures of reaches."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from xfads.data.trials import Trials
from xfads.evaluation.estimates import Arrays

if TYPE_CHECKING:
    from xfads.evaluation.scores import Evaluator

MOST_PATHS = 60


def bin_times(trials: Trials) -> np.ndarray:
    """The centre of each bin, in seconds from the event that the trials are aligned to."""
    centres = np.arange(trials.observations.shape[1]) + 0.5
    return float(trials.notes["window_start"]) + centres * (trials.bin_size or 1)


def stop_time(trials: Trials, bins: int) -> float:
    """When the first `bins` bins end, in milliseconds."""
    return round(1000 * (float(trials.notes["window_start"]) + bins * (trials.bin_size or 1)))


class Reaches:
    """A causal model's view of the test reaches."""

    def __init__(self, evaluator: "Evaluator") -> None:
        self.evaluator, self.trials = evaluator, evaluator.trials
        assert self.trials.behavior is not None
        self.rows, self.bins = self.trials.indices("test"), self.trials.observations.shape[1]
        self.velocity = self.trials.behavior[self.rows]
        self.smoothed, self.filtered = (self._estimate(m, self.bins) for m in ("smooth", "filter"))
        self.unit = "a.u." if self.trials.name.startswith("Simulated") else "m"
        ends = self.positions(self.velocity)[:, -1]
        # Direction is cyclic. This map is safe for colour-blind readers and has no white.
        turns = np.arctan2(ends[:, 1], ends[:, 0]) / (2 * np.pi) % 1
        self.colours = 0.85 * colormaps["twilight_shifted"](turns)[:, :3]

    def _estimate(self, mode: str, bins: int) -> Arrays:
        return self.evaluator.estimate(self.rows, mode, bins)

    def predicted(self, stop: int) -> Arrays:
        """Filtered before bin `stop`, and forecast from there on."""
        pairs = zip(self.filtered, self._estimate("forecast", stop), strict=True)
        return Arrays(*(np.concatenate([past[:, :stop], future], 1) for past, future in pairs))

    def decode(self, arrays: Arrays) -> np.ndarray:
        assert self.evaluator.decoder is not None
        return self.evaluator.decoder(self.evaluator.features(arrays))

    def positions(self, velocity: np.ndarray) -> np.ndarray:
        return np.nancumsum(velocity, 1) * (self.trials.bin_size or 1)

    def draw_paths(self, axes: Axes, velocity: np.ndarray, title: str) -> None:
        for path, colour in zip(self.positions(velocity)[:MOST_PATHS], self.colours, strict=False):
            axes.plot(*path.T, color=colour, lw=0.9)
        reach = 1.15 * np.abs(self.positions(self.velocity)).max()
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", title=title)
        axes.set(xlabel=f"Hand x ({self.unit})", ylabel=f"Hand y ({self.unit})")
        axes.locator_params(nbins=3)
