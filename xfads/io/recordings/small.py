"""Six small public recordings, of spikes, calcium and movement, cut into trials.

Every fourth neuron is held out. `download.SOURCES` says where each file is from.
"""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from xfads.data.checks import make_trials
from xfads.data.trials import SPLITS, Trials

INTERLEAVED = ("train", "train", "valid", "train", "train", "test")
HELD_SHARE = 0.15  # of a continuous recording, for `valid` and again for `test`
CURSOR_BINS = 30
TAP_BINS, TAP_MS = 50, 40


def cut_s1(path: Path) -> Trials:
    """Monkey somatosensory cortex (Benjamin et al. 2018). The bin width is inferred."""
    file = loadmat(path)
    return _stretches(40, 0.05, observations=file["spikes"], behavior=file["vel"])


def cut_bci(path: Path) -> Trials:
    """Monkey motor cortex driving a cursor (Degenhart, Bishop et al. 2020), in the baseline block.

    The behaviour is the target's place. The bin width is inferred.
    """
    file = loadmat(path, simplify_cells=True)
    electrodes = file["goodElectrodes"].astype(int) - 1  # MATLAB counts from 1
    counts, targets = [], []
    for trial in file["trialData"]:
        if trial["type"] == "baselineEvaluation" and np.ndim(trial["binCounts"]) == 2:
            counts.append(trial["binCounts"][:CURSOR_BINS, electrodes])
            targets.append(np.tile(trial["tgtPos"], (len(counts[-1]), 1)))
    return _neurons(counts, behavior=targets, bin_size=0.045)


def cut_taps(path: Path) -> Trials:
    """Rat motor cortex (Dhawale and Ölveczky, in Williams et al. 2020). It taps at 0.5 s."""
    with np.load(path) as file:
        spikes = np.c_[file["trial_ids"], file["spiketimes"] // TAP_MS, file["neuron_ids"]]
    labels = np.unique(spikes[:, 0]), np.arange(TAP_BINS), np.unique(spikes[:, 2])
    edges = [np.r_[values, values[-1] + 1] - 0.5 for values in labels]
    return _neurons(np.histogramdd(spikes, edges)[0], bin_size=TAP_MS / 1000)


def cut_ca1(counts: Path, position: Path) -> Trials:
    """Rat hippocampus in an open field (Tampuu et al. 2019)."""
    return _stretches(50, 0.2, observations=np.loadtxt(counts), behavior=np.loadtxt(position))


def cut_calcium(path: Path) -> Trials:
    """ΔF/F in a zebrafish's tectum (Triplett, Avitan and Goodhill 2018)."""
    return _stretches(25, 1 / 2.2, observations=loadmat(path)["activity_matrix"].T)


def cut_walking(path: Path) -> Trials:
    """Human motion capture (CMU Graphics Lab), in the split of Yildiz et al. 2019."""
    file = loadmat(path)
    parts = [file[name] for name in ("Xtr", "Xval", "Xtest")]
    return make_trials(np.concatenate(parts), split=np.repeat(SPLITS, list(map(len, parts))))


def _stretches(bins: int, bin_size: float, **series: np.ndarray) -> Trials:
    """The splits follow each other in time. What is left after the last whole trial is dropped."""
    count = len(series["observations"]) // bins
    held = round(HELD_SHARE * count)
    pieces = {name: np.stack(np.split(x[: count * bins], count)) for name, x in series.items()}
    split = np.repeat(SPLITS, (count - 2 * held, held, held))
    return _neurons(**pieces, split=split, bin_size=bin_size)


def _neurons(observations: Any, **parts: Any) -> Trials:
    parts.setdefault("split", np.resize(INTERLEAVED, len(observations)))
    return make_trials(observations, heldout=np.arange(observations[0].shape[1]) % 4 == 3, **parts)
