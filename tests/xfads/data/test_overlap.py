import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xfads
from xfads.io.save import save_trials
from xfads.support.errors import NoteWarning

SERIES = np.random.default_rng(0).poisson(0.5, (600, 6))


def windows(starts, bins=30):
    return SERIES[np.asarray(starts)[:, None] + np.arange(bins)]


def bins_of(starts, trials, name):
    return {start + t for start in np.asarray(starts)[trials.split == name] for t in range(30)}


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 570), min_size=25, max_size=80, unique=True))
def test_no_two_splits_share_a_bin_whatever_the_trials_order(starts):
    starts = [*starts, 0, 570]
    trials = xfads.make_trials(windows(starts), start_times=np.array(starts) / 20, bin_size=0.05)
    train, valid, test = (bins_of(starts, trials, name) for name in ("train", "valid", "test"))
    assert train and not (train & valid or train & test or valid & test)
    assert trials.training_bins(30) == pytest.approx(len(train))


def test_sliding_windows_without_a_clock_are_known_by_their_values(tmp_path):
    trials = xfads.make_trials(windows(starts := range(0, 500, 5)))
    expected = ["train", "unused", "valid", "unused", "test"]
    assert list(trials.split) == list(np.repeat(expected, [60, 5, 15, 5, 15]))
    assert not bins_of(starts, trials, "train") & bins_of(starts, trials, "valid")
    save_trials(trials, tmp_path / "a.npz")
    assert xfads.load_trials(tmp_path / "a.npz").digest == trials.digest
    assert np.load(tmp_path / "a.npz")["format_version"] == 2


@pytest.mark.parametrize(
    "parts",
    [
        {"observations": windows(range(0, 570, 30))},
        {"observations": np.random.default_rng(0).poisson(0.01, (40, 30, 2))},
        {"observations": np.ones((40, 30, 2))},
        {"observations": windows(range(0, 570, 30)), "start_times": np.zeros(19), "bin_size": 0.1},
    ],
    ids=["end to end", "nearly silent", "constant", "each on its own clock"],
)
def test_other_trials_are_shuffled_as_ever(parts):
    count = len(parts["observations"])
    usual = xfads.make_trials(np.random.default_rng(0).normal(size=(count, 3, 1)))
    assert list(xfads.make_trials(**parts).split) == list(usual.split)


@pytest.mark.parametrize(
    ("split", "expected"),
    [
        (np.repeat(["test", "train", "valid"], [20, 60, 20]), {"train": 50, "test": 20}),
        (np.resize(["train", "test"], 100), {"train": 60, "test": 15}),
    ],
    ids=["only its seams leak", "all of it leaks"],
)
def test_a_files_own_split_never_scores_bins_that_train(tmp_path, split, expected):
    np.savez(tmp_path / "a.npz", observations=windows(starts := range(0, 500, 5)), split=split)
    with pytest.warns(NoteWarning, match="share bins"):
        trials = xfads.load_trials(tmp_path / "a.npz")
    parts = [bins_of(starts, trials, name) for name in ("train", "valid", "test")]
    assert len(set().union(*parts)) == sum(map(len, parts))
    assert {name: len(trials.indices(name)) for name in expected} == expected
