"""What is added after training invents no effect and erases none. All data are simulated."""

import copy

import numpy as np
import pytest
import torch
from helpers import PAPER, small_config
from safetensors.numpy import load_file
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.preprocessing import scale

import xfads
from xfads.inference.drift import Drift
from xfads.parts.tether import Tether
from xfads.training import additions
from xfads.training.additions.long_runs import tethers


@pytest.fixture(scope="module")
def stimuli():
    """The behaviour is one of four stimuli, and a coin that no neuron knows."""
    rng = np.random.default_rng(1)
    stimulus, coin = rng.integers(0, 4, 140), rng.integers(0, 2, 140)
    phases = np.arange(14)[:, None] / 2 + rng.uniform(0, 6, (4, 1, 30))
    behavior = np.repeat(np.stack([stimulus, coin], -1)[:, None], 14, 1)
    y = rng.poisson(np.exp(0.6 * np.sin(phases))[stimulus])
    trials = xfads.make_trials(y, behavior=behavior, condition=np.arange(140), bin_size=0.05)
    return xfads.fit(trials, latents=6, hidden=16, epochs=25), trials, coin


def test_rates_know_nothing_of_a_choice_that_no_neuron_knows(stimuli):
    model, trials, coin = stimuli
    train = trials.split == "train"
    rates = scale(model.smooth(trials).predictions.double()[train].flatten(1))
    assert cross_val_score(LogisticRegression(max_iter=300), rates, coin[train]).mean() < 0.65


def test_smoothed_rates_are_those_of_the_readout_under_the_posterior(stimuli):
    model, trials, _ = stimuli
    model = copy.deepcopy(model)
    model.drift = None
    found, P = model.smooth(trials), model.covariance(trials)
    C, bias = (part.detach() for part in model.likelihood.output.parameters())
    expected = (found.latents @ C.T + bias + ((C @ P) * C).sum(-1) / 2).exp()
    torch.testing.assert_close(found.predictions, expected, rtol=1e-4, atol=1e-5)


def test_a_folder_holds_no_array_for_a_trial_even_if_each_is_its_own_condition(stimuli, tmp_path):
    xfads.save_model(stimuli[0], tmp_path / "m")
    arrays = [x for file in tmp_path.glob("m/*.safetensors") for x in load_file(file).values()]
    assert arrays and not [x.shape for x in arrays if x.ndim > 2]


def test_a_response_that_fades_is_filtered_and_forecast_at_its_size():
    rng = np.random.default_rng(2)
    z = rng.uniform(1, 4, (100, 1, 1)) * np.exp(-np.arange(25) / 15)[:, None]
    y = rng.poisson(rates := np.exp(z @ rng.uniform(0.4, 1, (1, 20)) - 1.5))
    model = xfads.fit(y, latents=4, hidden=16, epochs=60)
    assert model.filter(y).predictions[:, 1].mean() == pytest.approx(rates[:, 1].mean(), rel=0.08)
    ahead = model.forecast(y[:, :2], 3).predictions.mean()
    assert ahead == pytest.approx(rates[:, 2:5].mean(), rel=0.1)


def unstable(trials, *settings):
    """A fitted model whose state, left alone, grows by a twentieth a bin."""
    settings = "model.dynamics=linear", "train.epochs=15", "model.tether=false", *settings
    model = xfads.fit(trials, small_config(*settings))
    for member in model.single_models():
        weight = member.prior.velocity.weight.data
        radius = torch.linalg.eigvals(weight + torch.eye(3)).abs().max()
    weight.copy_((weight + torch.eye(3)) * 1.05 / radius - torch.eye(3))
    return model


@pytest.mark.parametrize(
    "settings", [[], PAPER, ["model.method=dkf"], ["model.method=latent_sde"]], ids=str
)
def test_a_tether_holds_long_runs_and_leaves_inference_on_data_alone(circling, settings):
    model, y = unstable(circling, *settings), circling.observations
    assert model.tether is None and not model.forecast(y[:2], 400).predictions.mean() < 1e3
    before = model.smooth(y), model.filter(4 * y[:2, :4])
    next(tethers([(model, circling)]))
    assert model.tether.leak
    for found in (model.forecast(y[:8], 400).predictions[:, -1], model.simulate(20, 600)[:, 300:]):
        assert 1 / 3 < found.mean() / y.mean() < 3
    torch.testing.assert_close((model.smooth(y), model.filter(4 * y[:2, :4])), before)
    visited, free = before[0].latents[circling.split == "train"], copy.deepcopy(model)
    free.tether = None
    inside = np.linalg.norm(
        (free.mean_step(visited).numpy() - model.tether.centre) @ model.tether.axes, axis=-1
    )
    assert (inside <= 1).mean() > 0.99


def test_sessions_share_a_tether_around_the_states_of_all(circling):
    y = circling.observations
    days = {"a": xfads.make_trials(y), "b": xfads.make_trials(y[:, :2, ::-1])}
    model = unstable(days, "data.align=none")
    next(tethers([(model.session(name), trials) for name, trials in days.items()]))
    for name, trials in days.items():
        z = model.session(name).smooth(trials).latents[trials.split == "train"].numpy()
        assert np.linalg.norm((z - model.tether.centre) @ model.tether.axes, axis=-1).max() < 1.05


def test_a_filter_through_a_gap_is_the_forecast(circling):
    model, y = unstable(circling), circling.observations[:3]
    model.tether = Tether(np.zeros(3), np.eye(3), 0.3, 50)
    gap = np.concatenate([y, np.full((3, 30, 12), np.nan)], 1)
    ahead = model.forecast(y, 30).latents
    for found in (model.filter(gap), model.smooth(gap)):
        torch.testing.assert_close(found.latents[:, 12:], ahead, rtol=1e-3, atol=1e-3)


def test_an_addition_that_costs_valid_anything_is_taken_back(circling, monkeypatch):
    def harmful(parts):
        ((model, _),) = parts
        model.likelihood.output.bias.data += 1
        model.drift = Drift(1.0, 0.9)
        yield

    config = small_config("train.epochs=10", "model.drift=false")
    plain = xfads.fit(circling, config)
    monkeypatch.setitem(additions.ADDITIONS, "shrinkage", additions.Addition(harmful))
    found = xfads.fit(circling, config)
    assert found.drift is None
    torch.testing.assert_close(found.state_dict(), plain.state_dict(), rtol=0, atol=0)


def test_drift_is_followed_where_there_is_some_unless_it_is_turned_off(circling):
    levels = np.random.default_rng(0).normal(0, 0.7, (48, 1, 12))
    y = np.random.default_rng(0).poisson(circling.observations * np.exp(levels))
    fits = [xfads.fit(y, small_config("train.epochs=15"), drift=on) for on in (True, False)]
    assert fits[0].drift and not fits[1].drift
    assert xfads.evaluate(fits[0], y)["test/score"] > xfads.evaluate(fits[1], y)["test/score"]


def test_a_forecast_stays_finite_where_its_variance_dwarfs_the_noise():
    settings = "model.dynamics=linear", "model.latents=8", "model.state_noise=0.00002"
    model, axis = xfads.build_model(small_config(*settings), 2), torch.randn(8)
    along = torch.outer(axis, axis) / axis.square().sum()
    model.prior.velocity.weight.data = 0.55 * along - 0.5 * torch.eye(8)
    assert model.forecast(torch.zeros(4, 5, 2), 1000).variances.isfinite().all()
