"""What repeats is signal, and each guard for counts holds channel by channel."""

import numpy as np
import pytest

import xfads
from xfads.data.cleaning import without_artefacts
from xfads.data.subsets import some_of

TINY = {"latents": 2, "hidden": 8, "epochs": 2}


def noise(*shape):
    return np.random.default_rng(0).normal(0, 0.1, shape)


def lost(y, **parts):
    return np.isnan(without_artefacts(xfads.make_trials(y, **parts)).observations).sum()


def test_a_lone_channels_event_is_kept_if_it_repeats_and_else_is_an_artefact():
    rows, times = np.arange(0, 120, 12), np.random.default_rng(0).permutation(np.arange(0, 38, 4))
    lasting, locked, scattered, once = (noise(120, 40, 5) for _ in range(4))
    lasting[rows, times, 0] = lasting[rows, times + 1, 0] = 9
    locked[rows, 7, 0] = scattered[rows, times, 0] = once[1, 5:9, 0] = 9
    split, pulses = ["train"] * 120, 1.0 * (scattered[..., :1] > 5)
    assert lost(lasting, split=split) == lost(locked, split=split) == 0
    assert (lost(scattered, split=split), lost(once, split=split)) == (10, 4)
    assert lost(scattered, split=split, condition=np.arange(120) % 12) == 0
    assert lost(scattered, split=split, inputs=pulses) == 0


def test_a_cell_that_answers_one_stimulus_of_twelve_keeps_its_response():
    rng = np.random.default_rng(1)
    stimulus, shape = rng.permutation(np.arange(180) % 12), np.r_[0, 0, 0, 0.85 ** np.arange(11)]
    tuning = np.exp(np.cos((np.arange(12)[:, None] - rng.uniform(0, 12, 16)) * np.pi / 6) - 1)
    tuning[:, 0] = 3 * (np.arange(12) == 0)
    y = tuning[stimulus, None] * shape[:, None] + noise(180, 14, 16)
    model, own = xfads.fit(y, latents=6, hidden=16, epochs=50), y[stimulus == 0]
    assert not model.rejected(own)[..., 0].any()
    found = model.smooth(own).predictions[:, 3:8, 0].mean()
    assert found == pytest.approx(own[:, 3:8, 0].mean(), rel=0.12)


@pytest.fixture
def counts():
    return np.random.default_rng(0).poisson(1.0, (30, 20, 10)).astype("f4")


def beside_a_signal(counts):
    return xfads.make_trials(np.dstack([counts, noise(*counts.shape[:2], 1)]), bin_size=0.05)


def test_rates_and_codes_for_gaps_are_refused_beside_a_signal(counts):
    coded = np.where(np.arange(20)[:, None] == 9, -1, counts)
    with pytest.raises(xfads.InputError, match="10 of its channels are all multiples of 20"):
        xfads.fit(beside_a_signal(20 * counts), **TINY)
    with pytest.raises(xfads.InputError, match="negative values"):
        xfads.fit(beside_a_signal(coded), **TINY)
    model = xfads.fit(beside_a_signal(counts), **TINY)
    with pytest.raises(xfads.InputError, match="multiples of 20"):
        model.smooth(beside_a_signal(20 * counts))
    with pytest.raises(xfads.InputError, match="negative values"):
        model.smooth(beside_a_signal(coded).observations)


def test_a_stimulus_of_plus_and_minus_one_is_no_code_for_gaps(counts):
    y = np.dstack([np.sign(noise(30, 20, 2)), noise(30, 20, 1)])
    assert xfads.fit(y, **TINY).config.model.likelihood == "gaussian"


def test_a_dead_unit_is_set_aside_beside_a_signal_and_a_flat_signal_is_not(counts):
    model = xfads.fit(trials := beside_a_signal(counts), **TINY)
    y = trials.observations.reshape(5, 120, 11) * (np.arange(11) % 10 > 0)
    assert model.rejected(y)[:, -1].tolist() == [[True] + [False] * 10] * 5


def test_a_channel_that_training_never_shows_is_refused_by_name(counts):
    split = np.repeat(["train", "valid"], [24, 6])
    counts[:24, :, 2] = np.nan
    with pytest.raises(xfads.InputError, match="only NaN: c\\."):
        xfads.fit(xfads.make_trials(counts, split=split, channel_ids=list("abcdefghij")), **TINY)


@pytest.mark.parametrize("period", [2, 3, 4])
def test_a_part_of_the_trials_has_each_of_several_alternating_conditions(period):
    rows = some_of(np.arange(600 * period), 600)
    assert len(rows) == 600 and (np.diff(rows) > 0).all()
    assert np.bincount(rows % period, minlength=period).min() > 500 / period
