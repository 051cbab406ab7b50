"""Tables and arrays as instruments export them: on several clocks, with dates, and with angles."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import xfads

pytestmark = pytest.mark.filterwarnings("ignore::xfads.support.errors.NoteWarning")

NOISE = np.random.default_rng(0).normal(size=(3000, 2))


@pytest.fixture
def read(tmp_path):
    def trials(content, **options):
        text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
        (tmp_path / "table.csv").write_text(text)
        return xfads.load_trials(tmp_path / "table.csv", **options)

    return trials


def series(trials, key="observations"):
    return np.concatenate(
        [x[:n] for x, n in zip(getattr(trials, key), trials.lengths, strict=True)]
    )


@pytest.mark.parametrize(("stride", "jitter"), [(10, 0), (3, 0), (10, 0.004)])
@pytest.mark.parametrize("role", ["behavior", "inputs", "observations"])
def test_a_slow_column_is_binned_from_the_values_that_it_has(role, stride, jitter, read):
    time = np.arange(3000) * 0.01 + jitter * np.tanh(NOISE[:, 1])
    table = {
        "time": time,
        "emg": NOISE[:, 0],
        "slow": np.where(np.arange(3000) % stride, np.nan, time),
    }
    roles = (
        {"observations": "emg,slow"}
        if role == "observations"
        else {"observations": "emg", role: "slow"}
    )
    if role == "inputs" and not jitter:  # which are checked before their bins are joined
        with pytest.raises(xfads.InputError, match="inputs"):
            read(table, bin_size=0.1, **roles)
    elif role != "inputs":
        found = series(read(table, bin_size=0.1, **roles), role)[:299, -1]
        np.testing.assert_allclose(found, 0.05 + 0.1 * np.arange(299), atol=0.06)


def test_slow_counts_are_summed_only_into_bins_that_have_equally_many(read):
    table = {"time": np.arange(600) * 0.01, "a": 1, "b": np.where(np.arange(600) % 3, np.nan, 2)}
    assert (series(read(table, bin_size=0.06, values="counts")) == [6, 4]).all()
    with pytest.raises(xfads.InputError, match="a multiple of 3 rows"):
        read(table, bin_size=0.1, values="counts")


def long_table(clocks, name="value"):
    rows = sorted((time, unit, np.sin(time)) for unit, own in clocks.items() for time in own)
    return pd.DataFrame(rows, columns=["time", "unit", name])


def test_sensors_on_their_own_clocks_are_values_and_not_spikes(read):
    clocks = {"gps": np.arange(0, 100, 0.1), "imu": np.arange(0.013, 100, 0.04)}
    found = series(read(long_table(clocks), bin_size=0.2))[:495]
    np.testing.assert_allclose(
        found, np.sin(0.1 + 0.2 * np.arange(495))[:, None] * [1, 1], atol=0.03
    )
    with pytest.raises(xfads.InputError, match="--value-column, from 'reading'"):
        read(long_table(clocks, "reading"), bin_size=0.2)


def test_values_at_uneven_times_are_read_as_the_user_says(read):
    rng = np.random.default_rng(0)
    table = long_table({unit: rng.uniform(0, 50, 2000) for unit in "ab"})
    with pytest.raises(xfads.InputError, match="samples, or the sizes of spikes"):
        read(table, bin_size=0.5)
    assert np.nanmax(read(table, bin_size=0.5, value_column="value").observations) <= 1
    assert np.nansum(read(table, bin_size=0.5, value_column="none").observations) > 3950


def test_interleaved_leds_each_have_a_value_in_every_bin(read):
    led = np.tile([1, 2, 4], 400)
    table = {"Timestamp": 500 + np.arange(1200) * 0.025, "Led": led, "Green": 100.5 * led}
    found = read(table, unit_column="Led", value_column="Green", bin_size=0.075)
    assert (series(found) == [100.5, 201, 402]).all()


def test_a_rate_beside_an_array_is_never_overruled_in_silence(tmp_path):
    options = {"axes": "time,channels", "bin_size": 0.01}
    savemat(file := tmp_path / "s.mat", {"LFP": {"interval": 0.001, "start": 7, "values": NOISE}})
    trials = xfads.load_trials(file, observations="LFP.values", **options)
    np.testing.assert_allclose(series(trials), NOISE.reshape(300, 10, 2).mean(1), atol=1e-6)
    assert trials.start_times[0] == 7
    savemat(file, {"lfp": NOISE, "Fs": 1000})
    with pytest.raises(
        xfads.InputError, match=r"pass --sampling-rate 1000, .* --sampling-rate 100"
    ):
        xfads.load_trials(file, observations="lfp", **options)
    for rate, bins in ((1000, 300), (100, 3000)):
        assert (
            xfads.load_trials(file, observations="lfp", sampling_rate=rate, **options).lengths.sum()
            == bins
        )


def test_columns_of_one_name_matter_only_if_they_are_read(read):
    text = "Time,EXG,Not Used,Not Used\n" + "".join(
        f"{n / 250},{x},0,0\n" for n, x in enumerate(NOISE[:99, 0])
    )
    np.testing.assert_allclose(series(read(text, observations="EXG"))[:, 0], NOISE[:99, 0], 1e-6)
    for options in (
        {},
        {"observations": "EXG,Not*"},
        {"observations": "EXG", "behavior": "Not Used"},
    ):
        with pytest.raises(xfads.InputError, match="two columns are named 'Not Used'"):
            read(text, **options)


def test_descriptions_and_units_below_the_header_are_part_of_it(read):
    rows = "".join(f"{n},{a},{b}\n" for n, (a, b) in enumerate(NOISE[:99]))
    trials = read(f"Time,F.PV,T.PV\n,Feed flow,Temperature\nmin,kg/h,C\n{rows}")
    assert series(trials).shape == (99, 2) and trials.bin_size == 60


@pytest.mark.parametrize(
    "form",
    [
        "%m/%d/%Y %H:%M",
        "%d/%m/%Y %H:%M",
        "%d.%m.%Y %H:%M:%S",
        "%m/%d/%Y %I:%M %p",
        "%Y/%m/%d %H:%M",
    ],
)
def test_dates_as_a_spreadsheet_saves_them_give_what_iso_dates_do(form, read):
    times = pd.date_range("2019-06-12 23:00", periods=200, freq="min")
    ours, iso = (read({"Time": t, "flow": NOISE[:200, 0]}) for t in (times.strftime(form), times))
    assert (ours.digest, ours.notes["clock_zero"]) == (iso.digest, iso.notes["clock_zero"])


@pytest.mark.parametrize("form", ["%m/%d/%Y %H:%M", "%d/%m/%y %H:%M", "%d %b %Y %H:%M"])
def test_a_doubtful_date_gets_advice_that_works(form, read):
    times = pd.date_range("2019-03-04", periods=200, freq="min")
    with pytest.raises(xfads.InputError, match="as in 2019-06-24 15:30:00"):
        read({"Time": times.strftime(form), "flow": NOISE[:200, 0]})
    assert (
        read({"Time": times.strftime("%Y-%m-%d %H:%M:%S"), "flow": NOISE[:200, 0]}).bin_size == 60
    )


@pytest.mark.parametrize("step", ["h", "10min"])
def test_the_hour_that_comes_twice_loses_no_row(step, read):
    times = pd.date_range("2022-10-29", periods=500, freq=step, tz="Europe/Paris").tz_localize(None)
    found = series(read({"time": times, "load": NOISE[:500, 0]}))
    np.testing.assert_allclose(found[:, 0], NOISE[:500, 0], 1e-6)


@pytest.mark.parametrize(("start", "turn"), [(0, 2 * np.pi), (-180, 360)])
def test_a_heading_is_decoded_and_scored_on_its_circle(start, turn, tmp_path):
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, 7, (60, 1, 1)) + rng.normal(0, 0.25, (60, 20, 1)).cumsum(1)
    heading = start + turn * (angle / (2 * np.pi) % 1)
    y = rng.poisson(np.exp(1.5 * np.cos(angle - np.arange(20) * np.pi / 10)))
    trials = xfads.make_trials(y, behavior=np.concatenate([heading, np.sin(angle)], -1))
    xfads.save_model(xfads.fit(trials, latents=3, hidden=16, epochs=20), tmp_path / "model")
    model = xfads.load_model(tmp_path / "model")
    decoded = model.decode(model.smooth(trials)).numpy()
    off = np.angle(np.exp(2j * np.pi * (decoded[..., :1] - heading) / turn), deg=True)
    assert decoded.shape == (60, 20, 2) and np.abs(off).mean() < 12
    scores = xfads.evaluate(model, trials)
    assert min(scores["test/decoded_r2"], scores["test/context_r2"]) > 0.9


@pytest.mark.parametrize("seconds", [1, 10, 60, 900, 3600, 86400])
def test_a_spreadsheets_numbers_of_days_are_not_taken_for_seconds(seconds, read):
    days = (46095.4166666667 + np.arange(60) * seconds / 86400).round(10)
    with pytest.raises(xfads.InputError, match=f"numbers of days, {seconds} s apart"):
        read({"time": days, "flow": NOISE[:60, 0]})
    dates = pd.date_range("2026-03-14 10:00", periods=60, freq=f"{seconds}s")
    assert read({"time": dates, "flow": NOISE[:60, 0]}).bin_size == seconds


def test_seconds_since_midnight_are_read(read):
    fast, slow = (46095 + np.arange(60) * step for step in (0.02, 1))
    assert read({"time": fast, "flow": NOISE[:60, 0]}).bin_size == pytest.approx(0.02)
    assert read({"time": slow, "flow": NOISE[:60, 0]}, time_unit="s").bin_size == 1
    assert read({"time_s": slow, "flow": NOISE[:60, 0]}).bin_size == 1


@pytest.mark.parametrize("separator", [" ", "\u00a0", "\u202f", "'"])
def test_a_column_with_thousands_separators_is_not_dropped_as_text(separator, read):
    table = {"time": np.arange(60), "flow": NOISE[:60, 0], "pressure": f"1{separator}199.56"}
    with pytest.raises(xfads.InputError, match="without thousands separators"):
        read(table)
