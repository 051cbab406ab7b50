"""Centre-out reaches from monkey motor cortex (Stevenson et al. 2011, J Neurophysiol 106:764).

The file is continuous and has no trial markers. Onsets and directions are computed here from the
hand's movement: they are not the experimenters' labels.
"""

from pathlib import Path

import numpy as np
from scipy.io import loadmat

from xfads.data.checks import make_trials
from xfads.data.trials import Trials

BIN_SIZE = 0.05
BEFORE, AFTER, LAG = 6, 14, 2  # bins
HOME, AWAY = 0.02, 0.06  # metres from the centre
MOVING = 0.05  # metres a second
DIRECTIONS = 8


def reach_onsets(position: np.ndarray, speed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each departure from the centre: the last slow bin before it, and its direction."""
    offset = position - np.median(position, 0)
    distance = np.hypot(*offset.T)
    onsets, directions, left = [], [], None
    for t in range(len(distance)):
        if distance[t] < HOME:
            left = t
        elif distance[t] > AWAY and left is not None:
            slow = np.flatnonzero(speed[: left + 1] < MOVING)
            if len(slow) and BEFORE <= slow[-1] <= len(distance) - AFTER - LAG:
                onsets.append(slow[-1])
                directions.append(np.arctan2(offset[t, 1], offset[t, 0]))
            left = None
    sectors = np.round(np.array(directions) / (2 * np.pi) * DIRECTIONS).astype(int)
    return np.array(onsets), sectors % DIRECTIONS


def cut_reaches(path: Path) -> Trials:
    """Two thirds of the reaches train. Every eighth unit is held out, for co-smoothing."""
    raw = loadmat(path)
    spikes, velocity = raw["spikes"].T, raw["handVel"][:2].T
    onsets, directions = reach_onsets(raw["handPos"][:2].T, np.hypot(*velocity.T))
    bins = onsets[:, None] + np.arange(-BEFORE, AFTER)
    pattern = np.array(["train", "train", "valid", "train", "train", "test"])
    return make_trials(
        spikes[bins],
        behavior=velocity[bins + LAG],
        split=np.resize(pattern, len(onsets)),
        condition=directions,
        heldout=np.arange(spikes.shape[1]) % 8 == 7,
        bin_size=BIN_SIZE,
        name=path.name,
        notes={
            "window_start": -BEFORE * BIN_SIZE,
            "event": "movement onset",
            "lag": LAG * BIN_SIZE,
        },
    )
