"""Wider bins, units of time and clocks, alike in every format."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import xfads
from xfads.io.readers.timing.clocks import widened
from xfads.io.save import save_trials

equal = np.testing.assert_array_equal


def table(y, step):
    trial, time = np.indices(y.shape[:2]).reshape(2, -1)
    frame = pd.DataFrame(y.reshape(len(time), -1)).add_prefix("ch")
    return frame.assign(trial=trial, time=(time * step).round(6))


def written(folder, y, kind):
    """In bins of 5 ms. Returns the file, and the options that it needs."""
    match kind:
        case "npz":
            np.savez(folder / "a.npz", observations=y, bin_size=np.float32(0.005))
        case "npy":
            np.save(folder / "a.npy", y)
        case "mat":
            savemat(folder / "a.mat", {"y": y, "t": 5.0 * np.arange(y.shape[1])})
        case "csv":
            table(y, 5).rename(columns={"time": "Time (ms)"}).to_csv(folder / "a.csv")
        case "parquet":
            table(y, 0.005).astype({"time": "float32"}).to_parquet(folder / "a.parquet")
    options = {
        "npy": {"sampling_rate": 200},
        "mat": {
            "observations": "y",
            "axes": "trials,time,channels",
            "time_column": "t",
            "time_unit": "ms",
        },
    }
    return folder / f"a.{kind}", options.get(kind, {})


@pytest.mark.parametrize("kind", ["npz", "npy", "mat", "csv", "parquet"])
def test_counts_are_summed_signals_averaged_and_other_widths_refused(kind, counts, tmp_path):
    path, options = written(tmp_path, counts, kind)
    by_bin = counts[:, :12].reshape(4, 3, 4, 3)
    wide = xfads.load_trials(path, bin_size=0.02, **options)
    equal(wide.observations, by_bin.sum(2))
    assert wide.bin_size == 0.02 and any("are dropped" in remark for remark in wide.remarks)
    equal(
        xfads.load_trials(path, bin_size=0.02, values="signal", **options).observations,
        by_bin.mean(2),
    )
    for width in (0.012, 0.001):
        with pytest.raises(xfads.InputError, match="not a whole multiple"):
            xfads.load_trials(path, bin_size=width, **options)
    written(tmp_path, counts + 0.25, kind)
    equal(xfads.load_trials(path, bin_size=0.02, **options).observations, by_bin.mean(2) + 0.25)


def test_a_converted_recording_is_rebinned_across_its_segments(tmp_path):
    y = np.random.default_rng(0).poisson(1, (203, 2))
    np.save(tmp_path / "a.npy", y)
    save_trials(
        xfads.load_trials(tmp_path / "a.npy", axes="time,channels", bin_size=0.01),
        tmp_path / "a.npz",
    )
    wide = xfads.load_trials(tmp_path / "a.npz", bin_size=0.04)
    equal(wide.observations.reshape(-1, 2)[:50], y[:200].reshape(50, 4, 2).sum(1))
    assert wide.continuous and wide.lengths.sum() == 50


def test_rows_are_placed_by_their_times_unless_trials_are_on_one_clock(counts, tmp_path):
    frame, expected = table(counts, 0.02).drop([15, 16, 20]), counts.astype(float)
    expected[1, [0, 1, 5]] = np.nan
    frame.assign(time=frame.time - 0.1).to_csv(tmp_path / "a.csv")
    equal((trials := xfads.load_trials(tmp_path / "a.csv")).observations, expected)
    np.testing.assert_allclose(trials.start_times, -0.1)
    frame.assign(time=frame.time + 7 * frame.trial).to_csv(tmp_path / "a.csv")
    trials = xfads.load_trials(tmp_path / "a.csv")
    assert list(trials.lengths) == [15, 13, 15, 15]
    np.testing.assert_allclose(trials.start_times, [0, 7.04, 14, 21])


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t: (pd.Timestamp("2025-12-31T23:59:59+02:00") + t).isoformat(),
        lambda t: str(pd.Timestamp("2025-12-31 23:59:59") + t),
        lambda t: str(t + pd.Timedelta(seconds=58)).removeprefix("0 days "),
        lambda t: f"{1.7e9 + t.total_seconds():.2f}",
    ],
)
def test_clocks_of_dates_hours_and_unix_seconds(stamp, tmp_path):
    y = np.random.default_rng(0).normal(size=(40, 2)).astype(np.float32)
    times = [stamp(pd.Timedelta(milliseconds=50 * step)) for step in range(40)]
    pd.DataFrame(y, times, ["a", "b"]).to_csv(tmp_path / "a.csv", index_label="timestamp")
    trials = xfads.load_trials(tmp_path / "a.csv", segment_bins=40)
    equal(trials.observations[0], y)
    assert trials.bin_size == 0.05


def test_an_unevenly_sampled_signal_is_resampled_and_such_counts_are_refused(tmp_path):
    times = np.random.default_rng(0).uniform(0.003, 0.017, 400).cumsum().round(5)
    pd.DataFrame({"time": times, "a": times, "b": -times}).to_csv(tmp_path / "a.csv")
    with pytest.raises(xfads.InputError, match=r"off the grid.*--bin-size"):
        xfads.load_trials(tmp_path / "a.csv")
    found = xfads.load_trials(tmp_path / "a.csv", bin_size=0.05, segment_bins=200).observations
    np.testing.assert_allclose(
        found[0, :-1, 0], times[0] + 0.05 * (np.arange(found.shape[1] - 1) + 0.5), atol=0.015
    )
    pd.DataFrame({"time": times, "a": 1, "b": 0}).to_csv(tmp_path / "a.csv")
    with pytest.raises(xfads.InputError, match="Counts need evenly spaced"):
        xfads.load_trials(tmp_path / "a.csv", bin_size=0.05)


@pytest.mark.parametrize("decimals", [0, 2])
def test_spike_times_in_milliseconds_are_asked_about(decimals, counts, spike_list, tmp_path):
    trial, unit, time = spike_list
    pd.DataFrame({"trial": trial, "unit": unit, "time": (1000 * time).round(decimals)}).to_csv(
        tmp_path / "a.csv"
    )
    with pytest.raises(xfads.InputError, match="--time-unit"):
        xfads.load_trials(tmp_path / "a.csv", bin_size=0.02)
    equal(xfads.load_trials(tmp_path / "a.csv", bin_size=0.02, time_unit="ms").observations, counts)


def test_whole_times_count_bins_unless_they_may_well_be_milliseconds(tmp_path):
    y = np.random.default_rng(0).poisson(1, (2, 200, 2))
    table(y[:, :30], 1).to_csv(tmp_path / "a.csv")
    equal(xfads.load_trials(tmp_path / "a.csv", bin_size=0.02).observations, y[:, :30])
    table(y, 1).to_csv(tmp_path / "a.csv")
    with pytest.raises(xfads.InputError, match="milliseconds"):
        xfads.load_trials(tmp_path / "a.csv", bin_size=0.02)
    equal(xfads.load_trials(tmp_path / "a.csv", bin_size=0.02, sampling_rate=50).observations, y)


@settings(derandomize=True, deadline=None, database=None)
@given(st.integers(-999_999, 999_999), st.integers(0, 6))
def test_a_float32_time_is_the_decimal_that_was_meant(digits, places):
    assert widened(np.float32([digits / 10**places]))[0] == digits / 10**places


@pytest.mark.parametrize(
    ("change", "bin_size", "words"),
    [
        (lambda y: y * 500, 0.02, "Hz. Check --bin-size"),
        (lambda y: y / 20, 0.02, "multiples of 0.05"),
        (lambda y: y, 20, "--time-unit ms"),
        (lambda y: y + np.arange(15)[:, None] * 9.1, 0.02, "as a clock does"),
    ],
)
def test_what_cannot_be_is_warned_about(change, bin_size, words, counts, tmp_path):
    np.savez(tmp_path / "a.npz", observations=change(counts), bin_size=bin_size)
    assert words in " ".join(xfads.load_trials(tmp_path / "a.npz").remarks)
    np.savez(tmp_path / "a.npz", observations=counts, bin_size=0.02)
    assert not xfads.load_trials(tmp_path / "a.npz").remarks
