"""Counts and signals in one array."""

import numpy as np
import pytest
import scipy.stats
import torch

import xfads
from xfads.methods.resolve import resolve


@pytest.fixture(scope="module")
def both():
    rng = np.random.default_rng(0)
    drive = np.sin(rng.uniform(0, 6.3, (60, 1, 1)) + 0.3 * np.arange(20)[:, None] + np.arange(14))
    signals = 500 + 100 * drive[..., :2] + 10 * rng.normal(size=(60, 20, 2))
    y = np.concatenate([signals, rng.poisson(np.exp(1.5 * drive[..., 2:] - 0.5))], -1)
    return xfads.fit(y, latents=4, hidden=16, epochs=40), y


def test_each_channel_has_the_density_of_its_kind(both):
    likelihood, y = both[0].likelihood, both[1][0]
    readout, gaussian = torch.randn(20, 14), likelihood.groups[1]
    with torch.no_grad():
        found = likelihood.log_density(readout, torch.tensor(y).float())
        mean, spread = gaussian.expectation(readout), gaussian.noise().sqrt() * gaussian.scale
    normal = scipy.stats.norm.logpdf(y[:, :2], mean[:, :2], spread[:2])
    poisson = scipy.stats.poisson.logpmf(y[:, 2:], readout[:, 2:].exp())
    np.testing.assert_allclose(found, np.c_[normal, poisson], rtol=1e-4)


def test_the_spikes_predict_the_signal_and_stay_counts(both, tmp_path):
    xfads.save_model(both[0], tmp_path / "m")
    model, y = xfads.load_model(tmp_path / "m"), both[1]
    found = model.smooth(np.where(np.arange(14) < 2, np.nan, y)).predictions.numpy()
    assert np.mean((found - y)[..., :2] ** 2) < 0.1 * y[..., :2].var() and found.min() > 0
    drawn = model.simulate(5, 10)
    assert not (drawn[..., 2:] % 1).any() and (drawn[..., :2] % 1).any()
    with pytest.raises(xfads.InputError, match="channels that are counts"):
        model.smooth(xfads.make_trials(y + 0.5))


def test_signals_with_a_flat_channel_stay_signals(both):
    y = np.concatenate([both[1][..., :2], np.zeros((60, 20, 1))], -1)
    assert resolve(xfads.load_config(), xfads.make_trials(y)).model.likelihood == "gaussian"


def test_wider_bins_sum_the_counts_and_average_the_signals(both, tmp_path):
    np.savez(tmp_path / "a.npz", observations=both[1], bin_size=0.01)
    joined = both[1].reshape(60, 10, 2, 14).sum(2) / np.where(np.arange(14) < 2, 2, 1)
    found = xfads.load_trials(tmp_path / "a.npz", bin_size=0.02)
    np.testing.assert_allclose(found.observations, joined, rtol=1e-6)
