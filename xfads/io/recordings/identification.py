"""Two benchmarks of nonlinear system identification: one measured signal, driven by a known one.

Their score is the error of a free run over a whole test record, which is kept in the notes.
"""

from pathlib import Path

import numpy as np

from xfads.data.checks import make_trials
from xfads.data.trials import Trials

VALID_SHARE = 0.15  # at the end of the training record
SEEN = 50  # outputs of a test record from which a model may find its state


def cut_silverbox(path: Path) -> Trials:
    """An electronic Duffing oscillator (Wigren and Schoukens 2013). The test is the multisine."""
    volts = np.genfromtxt(path, delimiter=",", skip_header=1, usecols=(0, 1))
    return _windows(volts[40_650:105_712], volts[105_712:127_400], 100, 100, 1 / 610.35)


def cut_tanks(path: Path) -> Trials:
    """A pump, and the level in the lower of two tanks that overflow (Schoukens and Noël 2017)."""
    table = np.genfromtxt(path, delimiter=",", skip_header=1, usecols=(0, 2, 1, 3))
    return _windows(table[:, :2], table[:, 2:], 128, 8, 4.0)


def _windows(training: np.ndarray, test: np.ndarray, bins: int, hop: int, width: float) -> Trials:
    """Each record is (time, 2): the input, and the output. No window spans two splits."""
    record, end = np.concatenate([training, test]), len(training)
    seam = int((1 - VALID_SHARE) * end)
    starts = {
        "train": range(0, seam - bins + 1, hop),
        "valid": range(seam, end - bins + 1, hop),
        "test": range(end, len(record) - bins + 1, bins),
    }
    first = np.concatenate(list(starts.values()))
    windows = record[first[:, None] + np.arange(bins)]
    return make_trials(
        windows[..., 1:],
        inputs=windows[..., :1],
        split=np.repeat(list(starts), list(map(len, starts.values()))),
        bin_size=width,
        start_times=first * width,
        notes={"test_record": test},
    )
