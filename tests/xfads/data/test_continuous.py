"""Few long trials are split in time, and segments follow the system's speed."""

import numpy as np
import pytest

import xfads
from xfads.data.continuous import segment_bins, split_in_time, training_pieces
from xfads.io.save import save_trials


def counting(*lengths):
    """Each value names its trial and its bin."""
    return [1000.5 * trial + np.arange(n)[:, None] * [1, -1] for trial, n in enumerate(lengths)]


@pytest.mark.parametrize("lengths", [(600,), (600, 600), (430, 215, 30, 505)])
def test_every_bin_is_in_one_segment_and_each_long_trial_trains_on_its_start(lengths, tmp_path):
    y = [part + np.random.default_rng(0).normal(0, 300, part.shape) for part in counting(*lengths)]
    save_trials(xfads.make_trials(y, inputs=counting(*lengths)), tmp_path / "d.npz")
    cut = split_in_time(whole := xfads.load_trials(tmp_path / "d.npz"))
    assert whole.lengths.tolist() == list(lengths) and set(whole.split) == {"train"}
    inside = np.arange(cut.shape[1]) < cut.lengths[:, None]
    np.testing.assert_allclose(cut.observations[inside], np.concatenate(y), rtol=1e-6)
    first = cut.inputs[:, 0].sum(1) / 2001
    for trial, length in enumerate(lengths):
        own = cut.split[first == trial].tolist()
        assert own == sorted(own, key=["train", "valid", "test"].index)
        assert length < 200 or own.count("train") >= 0.6 * len(own)
    pieces = training_pieces(cut, 0.5)
    trained = pieces.inputs[pieces.indices("train")]
    assert (np.diff(trained[..., 0]) == 1).all() and (
        pieces.lengths[pieces.indices("train")] == 50
    ).all()


@pytest.mark.parametrize(
    "trials",
    [
        xfads.make_trials(counting(600, 600), split=["train", "train"]),
        xfads.make_trials(counting(100, 100)),
        xfads.make_trials(counting(*[300] * 8)),
    ],
    ids=["given", "short", "many"],
)
def test_other_trials_keep_their_split(trials):
    assert split_in_time(trials) is trials


def test_a_fit_learns_what_only_the_second_of_two_long_trials_shows():
    t = np.arange(400)
    y = np.zeros((2, 400, 3)) + np.random.default_rng(0).normal(0, 0.03, (2, 400, 3))
    y[0, :, 0] += np.sin(0.2 * t)
    y[1, :, 1] += np.sin(0.3 * t)
    model = xfads.fit(y, latents=6, hidden=16, epochs=200)
    assert np.abs(model.forecast(y[:, :200], 20).predictions.numpy() - y[:, 200:220]).mean() < 0.1
    assert {"valid/score", "test/score"} <= xfads.evaluate(model, y).keys()


def test_segments_grow_only_for_a_signal_that_hardly_moves_within_one():
    t = np.arange(40_000)[:, None]
    noise = np.random.default_rng(0).normal(size=t.shape)
    found = [segment_bins([y]) for y in (np.sin(t / 5), np.sin(t / 400), np.sin(t / 400) + noise)]
    assert found == [50, 400, 50]


def test_a_recording_takes_its_inputs_and_behaviour_as_arrays():
    y, u, b = np.random.default_rng(0).normal(size=(3, 330, 2)).astype("f4")
    trials = xfads.make_trials(y, inputs=u[:, 0], behavior=b, bin_size=0.01)
    assert trials.continuous and trials.bin_size == 0.01
    for found, given in ((trials.observations, y), (trials.inputs, u[:, :1]), (trials.behavior, b)):
        np.testing.assert_array_equal(found.reshape(-1, given.shape[1])[:330], given)
