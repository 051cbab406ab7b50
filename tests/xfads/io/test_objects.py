"""One recording, as each library holds it, gives one `Trials`."""

import datetime

import neo
import numpy as np
import pandas as pd
import pynapple as nap
import pytest
import quantities as pq
import torch
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import xfads
from xfads.analysis.visits import SmoothedTrials

equal = np.testing.assert_array_equal
NAMES = np.array(["c", "a", "d", "b"])
SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=15)
WIDTHS, SEEDS = st.sampled_from([0.002, 0.02, 0.05]), st.integers(0, 1000)


def frames(y, width, rng):
    time = np.arange(y.shape[1]) * width
    each = [pd.DataFrame(trial, columns=NAMES).assign(time=time) for trial in y]
    return [each[0], *(frame[rng.permutation(frame.columns)] for frame in each[1:])]


def data_array(y, width, rng):
    time = ("time", 1000 * width * np.arange(y.shape[1]), {"units": "ms"})
    array = xr.DataArray(y, {"neuron": NAMES, "time": time}, ("trial", "time", "neuron"))
    return array.transpose(*rng.permutation(array.dims))


def one_frame(y, width, rng):
    return pd.concat(frames(y, width, rng), keys=range(len(y)), names=["trial", None])


def neo_signals(y, width, rng):
    signals = []
    for place, trial in enumerate(y):
        order = rng.permutation(4) if place else np.arange(4)
        values = (trial[:, order] * pq.mV).rescale("uV" if place % 2 else "mV")
        own = {"t_start": place * pq.s, "array_annotations": {"channel_names": NAMES[order]}}
        signals.append(neo.AnalogSignal(values, sampling_period=1000 * width * pq.ms, **own))
    return signals


def pynapple_frames(y, width, rng):
    return [nap.TsdFrame(width * np.arange(len(trial)), trial, columns=NAMES) for trial in y]


@pytest.mark.parametrize("form", [frames, data_array, one_frame, neo_signals, pynapple_frames])
@SEEDED
@given(seed=SEEDS, width=WIDTHS, count=st.integers(2, 5), bins=st.integers(3, 9))
def test_signals_keep_their_names_units_axes_and_clock(form, seed, width, count, bins):
    y = (rng := np.random.default_rng(seed)).normal(size=(count, bins, 4))
    y[0, 1, 2] = np.nan
    trials = xfads.make_trials(form(y, width, rng))
    np.testing.assert_allclose(trials.observations, y, rtol=1e-6)
    assert list(trials.channel_ids) == list(NAMES) and trials.bin_size == pytest.approx(width)


@SEEDED
@given(seed=SEEDS, width=WIDTHS, factor=st.integers(1, 3))
def test_spikes_give_the_same_counts_from_times_and_from_pynapples_bins(seed, width, factor):
    y = (rng := np.random.default_rng(seed)).poisson(1.0, (3, 12, 4))
    span, block = 12 * width, neo.Block()
    times = [np.repeat(width * (np.arange(36) + 0.3), unit) for unit in y.reshape(36, 4).T]
    for start in span * np.arange(3):
        block.segments.append(neo.Segment())
        for unit in rng.permutation(4) if start else range(4):
            own = times[unit][(times[unit] > start) & (times[unit] < start + span)]
            limits = {"t_start": 1000 * start, "t_stop": 1000 * (start + span), "units": "ms"}
            block.segments[-1].spiketrains.append(
                neo.SpikeTrain(1000 * own, **limits, name=NAMES[unit])
            )
    group = nap.TsGroup({n: nap.Ts(t) for n, t in enumerate(times)}, nap.IntervalSet(0, 3 * span))
    spans = span * np.array([[0, 1], [1, 2], [2, 3]])
    cuts = [(block, {"window": (0, span * pq.s)}), (group, {"intervals": spans})]
    for value, cut in (*cuts, (group.count(width), cuts[1][1])):
        trials = xfads.make_trials(value, bin_size=factor * width, **cut)
        equal(trials.observations, y.reshape(3, -1, factor, 4).sum(2))


@pytest.mark.parametrize(
    "width",
    [20 * pq.ms, np.timedelta64(20, "ms"), pd.Timedelta("20ms"), datetime.timedelta(seconds=0.02)],
)
def test_a_time_keeps_its_unit(width, counts):
    trials = xfads.make_trials(counts, bin_size=width, event_time=2 * width)
    assert (trials.bin_size, trials.first_time) == pytest.approx((0.02, -0.04))
    assert (
        xfads.make_trials(pd.DataFrame(counts[0], columns=[*"abc"]), bin_size=width).bin_size
        == 0.02
    )


@pytest.fixture(scope="module")
def fitted():
    rng = np.random.default_rng(0)
    y, u = rng.normal(size=(12, 10, 4)), rng.normal(size=(12, 10, 2))
    trials = xfads.make_trials(y * pq.mV, inputs=u, channel_ids=NAMES, input_names=["p", "q"])
    return xfads.fit(trials, latents=2, hidden=8, epochs=2), y, u


def test_inference_reads_them_as_training_does(fitted, tmp_path):
    xfads.save_model(fitted[0], tmp_path / "m")
    model, (y, u) = xfads.load_model(tmp_path / "m"), fitted[1:]
    hidden = np.random.default_rng(0).random(y.shape) < 0.2
    expected = model.filter(holed := np.where(hidden, np.nan, y), u).latents
    swapped = [pd.DataFrame(trial[:, ::-1], columns=["q", "p"]) for trial in u]
    masked = np.ma.masked_array(np.where(hidden, -999, y), hidden)
    named = data_array(holed, 0.02, np.random.default_rng(1)).sortby("neuron")
    for value, inputs in (
        (masked, u),
        (list(masked), u),
        (holed / 1000 * pq.V, u),
        (named, swapped),
    ):
        torch.testing.assert_close(model.filter(value, inputs).latents, expected)
    first = model.stream().step(pd.Series(holed[0, 0], NAMES).sort_index(), swapped[0].iloc[0])
    torch.testing.assert_close(first.latents, expected[0, 0])


def test_inputs_that_are_held_are_matched_by_name(fitted):
    model, y, u = fitted
    z, swapped = np.ones((3, 2)), pd.Series({"q": -3.0, "p": 2.0})
    expected = model.mean_step(z, [2.0, -3.0])
    assert not torch.equal(model.mean_step(z, [-3.0, 2.0]), expected)
    equal(model.mean_step(z, swapped), expected)
    visits = SmoothedTrials(model, xfads.make_trials(y, inputs=u, channel_ids=NAMES))
    equal(visits.held_input(swapped), [2.0, -3.0])


def test_what_could_mean_two_things_is_refused(fitted, counts):
    model, y, u = fitted
    other = [pd.DataFrame(y[0], columns=NAMES), pd.DataFrame(y[0], columns=[*"abcx"])]
    rates = xfads.make_trials(20 * counts, bin_size=0.05)
    for call, words in {
        lambda: xfads.make_trials(other): "has the names a, b, c, x",
        lambda: xfads.make_trials(xr.DataArray(y, dims=("time", "p", "q"))): "has the axes",
        lambda: xfads.make_trials(y, bin_size=20 * pq.mV): "is in mV",
        lambda: xfads.make_trials(frames(y, 0.02, np.random), bin_size=0.05): "0.02 s apart",
        lambda: model.smooth(y, np.where(u > 2, np.nan, u)): "cannot be missing",
        lambda: xfads.fit(rates): "multiples of 20",
    }.items():
        with pytest.raises(xfads.InputError, match=words):
            call()


def test_the_estimator_gives_a_row_for_each_row_in_their_order():
    y = np.random.default_rng(0).normal(size=(300, 4)).cumsum(0)
    table = pd.DataFrame(y, columns=NAMES).assign(time=np.arange(300) * 0.02).drop(range(100, 150))
    estimator = xfads.XFADS(latents=2, hidden=8, epochs=2).fit(table)
    found = estimator.transform(table)
    assert found.shape == (250, 2)
    equal(estimator.transform(table[::-1]), found[::-1])


def test_given_labels_join_an_arrays_own():
    own = {"side": ("trial", [0, 1, 0]), "dose": ("trial", [1, 2, 3])}
    array = xr.DataArray(np.ones((3, 4, 2)), own, ("trial", "time", "neuron"))
    labels = xfads.make_trials(array, labels={"dose": [4, 5, 6], "hand": [1, 1, 0]}).labels
    assert {name: list(values) for name, values in labels.items()} == {
        "side": [0, 1, 0],
        "dose": [4, 5, 6],
        "hand": [1, 1, 0],
    }


@pytest.mark.filterwarnings("ignore::xfads.support.errors.NoteWarning")
def test_a_model_that_is_adapted_to_bare_numbers_keeps_its_unit():
    rng = np.random.default_rng(0)
    y = rng.normal(size=(30, 10, 1)).cumsum(1) * rng.normal(size=8) + rng.normal(size=(30, 10, 8))
    today = xfads.adapt(xfads.fit(xfads.make_trials(y * pq.mV), latents=2, epochs=20), y)
    in_volts, bare = (today.smooth(x).latents for x in (y / 1000 * pq.V, y))
    torch.testing.assert_close(in_volts, bare, atol=1e-4, rtol=0)
