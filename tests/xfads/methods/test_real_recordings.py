"""What real recordings do to a model: long runs, drift, large offsets and odd inputs."""

import numpy as np
import pytest
import torch
from scipy.signal import lfilter

import xfads
from xfads.data.cleaning import tail_reach, without_artefacts
from xfads.methods.resolve import resolve

TINY = {"latents": 4, "hidden": 16, "epochs": 40}


def r2(truth, found):
    return 1 - np.mean((np.asarray(found, float) - truth) ** 2) / np.var(truth)


def white(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def rhythm(trials=60, bins=20, channels=12):
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, 6.3, (trials, 1, 1)) + 0.3 * np.arange(bins)[:, None]
    return np.sin(angle + rng.uniform(0, 6.3, channels))


def driven(u, pole=0.8):
    x = lfilter([1], [1, -pole], u, axis=1) * np.linspace(1, 2, 5)
    return x, x + 0.05 * white(*x.shape, seed=1)


@pytest.fixture(scope="module")
def bursts():
    """Trials that end while their rates still spread apart, which unstable dynamics explain."""
    rng = np.random.default_rng(0)
    course = np.r_[np.ones(3) * 0.6, np.ones(3) * 0.2, 0.2 * 1.35 ** np.arange(6)]
    drive = (rng.normal(size=(80, 1, 2)) * course[:, None]) @ rng.normal(0, 0.5, (2, 16))
    y = rng.poisson(np.exp(drive))
    return xfads.fit(y, **TINY), y


def test_long_forecasts_simulations_and_gaps_keep_the_datas_rates(bursts):
    model, y = bursts
    stream = model.stream()
    last = [stream.step(row) for row in [*y[0], *[None] * 600]][-1].predictions
    for found in (model.forecast(y[:8], 600).predictions[:, -1], model.simulate(30, 600), last):
        assert 0.5 < found.mean() / y.mean() < 2


def test_data_that_really_grow_are_forecast_to_grow():
    x = white(80, 1, 1) * 1.1 ** np.arange(30)[:, None] * np.linspace(1, 2, 4)
    model = xfads.fit(x[:, :20] + 0.05 * white(80, 20, 4, seed=1), **TINY | {"epochs": 80})
    assert r2(x[:, 20:], model.forecast(x[:, :20], 10).predictions) > 0.9


def test_a_dead_channel_is_set_aside_for_as_long_as_it_is_dead():
    y = np.random.default_rng(0).poisson(np.exp(1 + rhythm(bins=21))).astype(float)
    model, long = xfads.fit(y, **TINY), np.concatenate([y[0]] * 10)[None]
    long[:, 40:150, 3] = 0
    aside = model.rejected(long)[0, :, 3]
    assert aside[90:150].all() and not aside[160:].any() and not aside[:40].any()


def test_one_artefact_in_training_changes_neither_the_scales_nor_the_score():
    clean = xfads.make_trials(y := rhythm() + 0.3 * white(60, 20, 12))
    y[clean.indices("train")[0], 12] = 1000
    first, second = (xfads.fit(data, **TINY) for data in (clean, y))
    torch.testing.assert_close(first.likelihood.scale, second.likelihood.scale, rtol=0.01, atol=0)
    scores = [xfads.evaluate(model, clean)["test/score"] for model in (first, second)]
    assert scores[1] > scores[0] - 0.03


def test_a_large_response_in_a_few_trials_is_no_artefact():
    y = 0.1 * white(60, 20, 12)
    y[::12, 8:14, :4] += 10 * np.exp(-np.arange(6) / 3)[:, None]
    assert not np.isnan(without_artefacts(xfads.make_trials(y)).observations).any()


def test_transients_get_heavy_tails_and_noise_does_not():
    rng = np.random.default_rng(0)
    events = (rng.random((60, 40, 12)) < 0.01) * rng.exponential(3, (60, 40, 12))
    y = lfilter([1], [1, -0.7], events, axis=1) + 0.1 * white(60, 40, 12)
    assert tail_reach(xfads.make_trials(white(60, 40, 12))) == 1
    large = y > y.mean() + 6 * y.std()
    assert xfads.fit(y, **TINY).rejected(y).numpy()[large].mean() < 0.1


def test_a_level_that_drifts_beyond_training_is_followed():
    time = np.arange(1500)[:, None]
    clean = np.sin(0.3 * time + np.arange(4)) + 0.02 * time
    y = clean + 0.1 * white(*clean.shape)
    found = xfads.XFADS(**TINY | {"epochs": 100}).fit(y[:1000]).predict(y)
    assert np.sqrt(np.mean((found - clean)[1000:] ** 2)) < 0.3


def test_a_large_offset_changes_nothing_but_the_offset(tmp_path):
    y = rhythm() + 0.3 * white(60, 20, 12)
    plain, moved = (xfads.fit(y + offset, **TINY | {"epochs": 10}) for offset in (0, 1e7))
    xfads.save_model(moved, tmp_path / "m")
    found = xfads.load_model(tmp_path / "m").smooth(y + 1e7).predictions - 1e7
    assert r2(plain.smooth(y).predictions.numpy(), found) > 0.99


def test_an_input_that_never_varied_has_no_effect():
    y = driven(u := white(60, 30, 1))[1]
    inputs = np.concatenate([u, np.full_like(u, 20)], -1)
    model = xfads.fit(xfads.make_trials(y, inputs=inputs), **TINY | {"epochs": 2})
    same, other = (model.forecast(y[:, :10], 20, inputs + np.array([0, step])) for step in (0, 5))
    torch.testing.assert_close(same, other)


def test_an_input_acts_in_the_first_bin():
    x, y = driven(u := np.sign(white(80, 1, 1)) * (np.arange(20) == 0)[:, None], 0.9)
    model = xfads.fit(xfads.make_trials(y, inputs=u), **TINY | {"epochs": 60})
    assert r2(x, model.simulate(80, 20, inputs=u)) > 0.7


def test_adapting_to_another_mix_of_conditions_changes_no_channel():
    rng, condition = np.random.default_rng(0), np.arange(120) % 4
    course = np.stack([np.cos(condition * np.pi / 2), np.sin(condition * np.pi / 2)], 1)
    drive = (course[:, None] * np.hanning(15)[:, None]) @ rng.normal(0, 0.8, (2, 20))
    model = xfads.fit(y := rng.poisson(np.exp(0.5 + drive)), **TINY)
    today = xfads.adapt(model, again := rng.poisson(np.exp(0.5 + drive))[condition == 1])
    assert not today.changed_channels and y.shape[1:] == again.shape[1:]
    assert r2(model.smooth(again).latents.numpy(), today.smooth(again).latents) > 0.98


def test_the_defaults_for_spikes_are_the_same_a_second_in_finer_bins():
    fine = np.random.default_rng(0).poisson(0.2, (400, 80, 6))
    coarse = fine.reshape(400, 20, 4, 6).sum(2)
    a, b = (
        resolve(xfads.load_config(), xfads.make_trials(y, bin_size=width))
        for y, width in ((fine, 0.005), (coarse, 0.02))
    )
    assert 4 * a.model.state_noise == pytest.approx(b.model.state_noise)
    assert 4 * a.model.step_size == b.model.step_size
    assert a.train.weight_decay == b.train.weight_decay
