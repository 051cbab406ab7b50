"""The NWB reader, and the benchmark's two datasets, on small files in their documented layouts."""

from datetime import UTC, datetime

import h5py
import numpy as np
import pynwb
import pytest

import xfads
from xfads.io.recordings import nlb

TRIALS = 12


def new_file(starts, length, columns):
    """Unit u fires u + 1 times a trial, 5 ms after 1.5 s into it. Unit 1 misses the last trial."""
    nwb = pynwb.NWBFile("simulated", "test", datetime(2020, 1, 1, tzinfo=UTC))
    for name in columns:
        nwb.add_trial_column(name, name, index=name == "target_pos")
    for row, start in enumerate(starts if columns else []):
        nwb.add_trial(start, start + length, **{name: v[row] for name, v in columns.items()})
    nwb.add_unit_column("heldout", "heldout")
    for unit in range(3):
        seen = starts[:-1] if unit == 1 else starts
        nwb.add_unit(
            id=100 + unit,
            spike_times=np.repeat(seen + 1.505, unit + 1),
            obs_intervals=np.c_[seen, seen + length],
            heldout=unit == 2,
        )
    return nwb


def saved(nwb, path):
    with pynwb.NWBHDF5IO(path, "w") as file:
        file.write(nwb)
    return path


@pytest.fixture(scope="module")
def maze(tmp_path_factory):
    starts = 3.0 * np.arange(TRIALS)
    onsets = starts + 1.5
    onsets[3] = np.nan
    columns = {
        "move_onset_time": onsets,
        "trial_type": np.arange(TRIALS) % 2,
        "trial_version": np.arange(TRIALS) % 3,
        "target_pos": [[1.0] * (1 + row % 3) for row in range(TRIALS)],
        "split": ["train"] * 9 + ["val"] * 3,
    }
    nwb = new_file(starts, 2.0, columns)
    # Stored in mm/s at 1 kHz, with gaps between trials: x is the time into the trial in ms.
    ms = np.tile(np.arange(2000), TRIALS)
    series = pynwb.TimeSeries(
        name="hand_vel",
        data=np.c_[ms, -ms].astype(float),
        unit="m/s",
        conversion=0.001,
        timestamps=np.repeat(starts, 2000) + ms / 1000,
    )
    nwb.create_processing_module("behavior", "hand").add(series)
    return saved(nwb, tmp_path_factory.mktemp("maze") / "maze.nwb")


def test_mc_maze_is_cut_around_movement_onset_with_later_velocity(maze):
    trials = nlb.cut_maze(maze)
    expected = np.zeros((TRIALS - 1, 35, 3))
    expected[:, 12], expected[-1, :, 1] = [1, 2, 3], np.nan
    np.testing.assert_array_equal(trials.observations, expected)
    assert 3 not in trials.trial_ids and list(trials.heldout) == [0, 0, 1]
    assert len(set(trials.condition)) == 6 and set(trials.split) == {"train", "valid", "test"}
    # The trial ends 2 s in, so the last three bins' lagged velocity falls into the gap.
    velocity = 1.35 + 0.0095 + 0.02 * np.arange(32)
    np.testing.assert_allclose(trials.behavior[0, :32], np.c_[velocity, -velocity], rtol=1e-6)
    assert np.isnan(trials.behavior[:, 32:]).all()


def test_the_small_maze_has_its_own_lag_and_the_papers_encoders_see_every_unit(maze):
    usual, small = nlb.cut_maze(maze), nlb.cut_small_maze(maze)
    np.testing.assert_allclose(small.behavior[0, :31], usual.behavior[0, 1:32], rtol=1e-6)
    assert not nlb.with_all_units(usual).heldout.any()


def test_the_authors_halve_the_benchmarks_validation_trials(maze):
    trials = nlb.authors_maze(maze)
    assert list(trials.split) == ["train"] * 8 + ["valid", "test", "test"]


def test_dmfc_rsg_drops_aborted_trials_outliers_and_early_responses(tmp_path):
    starts = 4.0 * np.arange(TRIALS)
    columns = {
        "ready_time": starts + 1,
        "set_time": np.where(np.arange(TRIALS) == 0, np.nan, starts + 1.5),
        "go_time": np.where(np.arange(TRIALS) == 1, np.nan, starts + 2),
        "is_outlier": np.arange(TRIALS) == 2,
        "tp": np.where(np.arange(TRIALS) == 3, -20, 500.0),
        "ts": np.full(TRIALS, 480.0),
        "is_short": np.ones(TRIALS, bool),
        "is_eye": np.arange(TRIALS) % 2 == 0,
    }
    trials = nlb.cut_timing(path := saved(new_file(starts, 2.5, columns), tmp_path / "timing.nwb"))
    split = list(nlb.authors_timing(path).split)
    assert split == sorted(trials.split, key=["train", "valid", "test"].index)
    assert list(trials.trial_ids) == list(range(4, TRIALS))
    assert trials.observations.shape[1] == 260 and list(trials.observations[0, 130]) == [1, 2, 3]
    assert np.isnan(trials.observations[0, 230:]).all()
    assert list(trials.condition[:2]) == ["short eye 480 ms", "short hand 480 ms"]


def test_whole_trials_keep_the_files_split_and_ids(maze):
    trials = xfads.load_trials(maze, bin_size=0.1)
    assert trials.observations.shape == (TRIALS, 20, 3)
    assert list(trials.indices("valid")) == [9, 10, 11]
    assert list(trials.channel_ids) == [100, 101, 102]


def test_another_table_or_none(tmp_path):
    nwb = new_file(np.array([0.0, 3.0]), 2.0, {})
    continuous = xfads.load_trials(saved(nwb, tmp_path / "a.nwb"), bin_size=0.5, segment=1)
    np.testing.assert_array_equal(
        continuous.observations[..., 0].ravel(), [0, 0, 0, 1, np.nan, np.nan, 0, 0, 0, 1]
    )
    nwb = new_file(np.array([0.0, 3.0]), 2.0, {})
    flashes = nwb.create_time_intervals("flashes")
    flashes.add_interval(1.0, 2.0)
    flashes.add_interval(3.0, 5.0)
    path = saved(nwb, tmp_path / "b.nwb")
    with pytest.raises(xfads.InputError, match="--table with one of flashes"):
        xfads.load_trials(path, bin_size=0.5)
    assert list(xfads.load_trials(path, bin_size=0.5, table="flashes").lengths) == [2, 4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"align": "move_onset", "window": (0, 1)}, "Did you mean 'move_onset_time'"),
        ({"align": "target_pos", "window": (0, 1)}, "several values a row"),
        ({"align": "move_onset_time"}, "needs --window"),
        ({"behavior": "hand"}, "behavior/hand_vel"),
        ({"bin_size": 1e-12}, "GB of memory"),
    ],
)
def test_a_wrong_option_names_its_remedy(maze, options, message):
    with pytest.raises(xfads.InputError, match=message):
        xfads.load_trials(maze, **{"bin_size": 0.1} | options)


def test_a_truncated_file_is_called_that(maze, tmp_path):
    (tmp_path / "a.nwb").write_bytes(maze.read_bytes()[:50_000])
    with pytest.raises(xfads.InputError, match="truncated"):
        xfads.load_trials(tmp_path / "a.nwb", bin_size=0.1)


def test_the_real_file_gives_its_known_counts(real_file):
    path = real_file("sub-Jenkins_ses-small_desc-test_ecephys.nwb")
    y = xfads.load_trials(
        path, bin_size=0.02, align="move_onset_time", window=(-0.25, 0.45)
    ).observations
    assert (y.shape, y.sum(), y[:, 0].sum()) == ((100, 35, 107), 32_897, 743)


def with_series(path, trials=(), **series):
    nwb = pynwb.NWBFile("simulated", "test", datetime(2020, 1, 1, tzinfo=UTC))
    for name, arguments in series.items():
        nwb.add_acquisition(pynwb.TimeSeries(name=name, **arguments))
    for start, stop in trials:
        nwb.add_trial(start, stop)
    return saved(nwb, path)


def test_a_series_of_counts_is_summed_and_one_of_volts_averaged(tmp_path, counts):
    y, clock = counts.reshape(60, 3), {"rate": 200.0, "starting_time": 3.0}
    series = {name: {"data": y, "unit": name, **clock} for name in ("spikes", "volts")}
    series["rates"] = {"data": y / 9, "unit": "spikes", **clock}
    path = with_series(tmp_path / "a.nwb", [(3.0, 3.1), (3.15, 3.25)], **series)
    with h5py.File(path, "r+") as file:  # in which 3.1 − 3.0 is under five bins
        for name in ("intervals/trials/start_time", "intervals/trials/stop_time"):
            file[name] = file.pop(name)[()].astype(np.float32)
    by_bin = np.stack([y[:20], y[30:50]]).reshape(2, 5, 4, 3)
    trials = xfads.load_trials(path, observations="spikes", behavior="volts", bin_size=0.02)
    np.testing.assert_array_equal(trials.observations, by_bin.sum(2))
    np.testing.assert_array_equal(trials.behavior, by_bin.mean(2))
    volts = xfads.load_trials(path, observations="volts", bin_size=0.02)
    np.testing.assert_array_equal(volts.observations, by_bin.mean(2))
    for name, width, message in (("spikes", 0.012, "multiple"), ("rates", 0.02, "--values signal")):
        with pytest.raises(xfads.InputError, match=message):
            xfads.load_trials(path, observations=name, bin_size=width)


def test_a_malformed_series_breaks_only_itself_and_a_transposed_one_is_turned(tmp_path):
    y, times = np.random.default_rng(0).random((30, 4)), np.arange(30) / 10
    series = {name: {"data": y, "unit": "a.u.", "timestamps": times} for name in ("dff", "wheel")}
    with h5py.File(path := with_series(tmp_path / "a.nwb", **series), "r+") as file:
        for name, value in {"dff/data": y.T, "wheel/timestamps": np.c_[times, times]}.items():
            del file[f"acquisition/{name}"]
            file[f"acquisition/{name}"] = value
    trials = xfads.load_trials(path, observations="dff", bin_size=0.1, segment_bins=30)
    np.testing.assert_allclose(trials.observations[0], y, rtol=1e-6)
    with pytest.raises(xfads.InputError, match="'acquisition/wheel' must have"):
        xfads.load_trials(path, observations="wheel", bin_size=0.1)


def test_units_in_a_processing_module_and_a_file_of_version_1(tmp_path):
    path = saved(new_file(np.array([0.0, 3.0]), 2.0, {}), tmp_path / "a.nwb")
    expected = xfads.load_trials(path, bin_size=0.5).observations
    with h5py.File(path, "r+") as file:
        file.move("units", "processing/sorted/clusters")
    np.testing.assert_array_equal(xfads.load_trials(path, bin_size=0.5).observations, expected)
    with h5py.File(path, "r+") as file:
        file.attrs["nwb_version"] = "NWB-1.0.6"
    with pytest.raises(xfads.InputError, match="in NWB 1"):
        xfads.load_trials(path, bin_size=0.5)
