"""The score on unseen values, and the regression that stands beside it."""

import numpy as np
import pytest
from helpers import small_config
from sklearn.linear_model import PoissonRegressor
from sklearn.metrics import r2_score

import xfads
from xfads.config.resolved import ResolvedData
from xfads.evaluation import regression
from xfads.evaluation.calibration import LEVELS, calibrate
from xfads.evaluation.metrics import Explained


def test_explained_variance_in_batches_is_scikit_learns():
    rng = np.random.default_rng(0)
    y = rng.normal(1e4, [1, 5, 0.1], (9, 4, 3))
    predicted = y + rng.normal(0, 1, y.shape)
    found = Explained(3).add(y[:2], predicted[:2]).add(y[2:], predicted[2:]).value()
    rows = y.reshape(-1, 3), predicted.reshape(-1, 3)
    assert found == pytest.approx(r2_score(*rows, multioutput="uniform_average"))


@pytest.mark.parametrize("channels", [1, 2, 8])
def test_copying_the_input_earns_no_score(channels):
    noise = np.random.default_rng(0).normal(size=(60, 10, channels))
    trials = xfads.make_trials(noise)
    config = xfads.load_config(overrides=["model.latents=8", "train.epochs=15"])
    metrics = xfads.evaluate(xfads.fit(trials, config), trials)
    assert -0.3 < metrics["test/score"] < 0.02 and "test/forecast_explained" in metrics


def test_the_score_is_the_mean_of_its_two_parts(circling):
    signals = xfads.make_trials(circling.observations + 0.5, heldout=circling.heldout)
    for trials, unit in ((circling, "bps"), (signals, "explained")):
        found = xfads.evaluate(xfads.fit(trials, small_config("train.epochs=2")), trials)
        parts = found[f"valid/co_{unit}"], found[f"valid/forecast_{unit}"]
        assert found["valid/score"] == pytest.approx(np.mean(parts))


def test_the_poisson_regression_is_scikit_learns():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(500, 4))
    y = rng.poisson(np.exp(x @ rng.normal(0, 0.5, (4, 1))))
    expected = PoissonRegressor(alpha=0.1, fit_intercept=False, tol=1e-9).fit(x, y[:, 0]).coef_
    np.testing.assert_allclose(
        regression._poisson(x, y, np.zeros(1), 0.1)[:, 0], expected, atol=1e-4
    )


def test_the_regression_finds_structure_and_none_in_noise(circling):
    y = np.random.default_rng(0).poisson(2, circling.observations.shape).astype(float)
    y[3, 5:], y[:, :, 1] = np.nan, np.nan
    found = [
        regression.regression_scores(trials, ResolvedData(12, 6))["test"].values
        for trials in (circling, xfads.make_trials(y))
    ]
    assert min(found[0][:2]) > 0.05 and -0.1 < min(found[1][:2]) <= max(found[1][:2]) < 0.01


@pytest.mark.parametrize("start", [1e-4, 30])
def test_the_poisson_regression_finds_its_penalty_from_a_poor_start(circling, monkeypatch, start):
    def score(penalty):
        monkeypatch.setattr(regression, "PENALTIES", (penalty,))
        monkeypatch.setattr(regression, "_found", {})
        return regression.regression_scores(circling, ResolvedData(12, 6))["valid"].values[0]

    monkeypatch.setattr(regression, "WIDTHS", (1,))
    found = score(start)
    monkeypatch.setattr(regression, "MOST_STRIDES", 0)
    each = {penalty: score(penalty) for penalty in start * 5.0 ** np.arange(-4, 5)}
    assert found == pytest.approx(max(each.values()), rel=0.01)
    assert found > max(each[start], each[start * 5], each[start / 5])


def test_the_regression_takes_no_trial_average_from_stretches_that_have_none():
    y = np.random.default_rng(0).normal(size=(120, 40, 8))
    split = np.repeat(["train", "valid", "test"], [12, 54, 54])
    trials = xfads.make_trials(y, split=split)
    forecast = regression.regression(trials, ResolvedData(40, 4))["test"][1]
    assert np.abs(forecast.mean(0) - forecast.mean((0, 1))).max() < 0.05


@pytest.mark.parametrize("likelihood", ["poisson", "gaussian"])
def test_a_model_is_calibrated_on_its_own_simulations(likelihood):
    settings = ["model.latents=2", f"model.likelihood={likelihood}"]
    model = xfads.build_model(xfads.load_config(overrides=settings), 10)
    trials = xfads.make_trials(model.simulate(200, 12, seed=1).numpy())
    np.testing.assert_allclose(calibrate(model, trials, np.arange(200), 4)[0], LEVELS, atol=0.03)
