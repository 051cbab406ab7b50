"""Where each condition takes the latents, by which a later day's neurons can be placed."""

from typing import NamedTuple

import numpy as np


class Anchors(NamedTuple):
    conditions: list[str]
    means: np.ndarray  # (conditions, time, latents), with NaN where no trial reaches
    covariance: np.ndarray  # of a trial's latents about them
    first_time: float  # from the event that the trials were aligned to
