"""GPFA against dense Gaussian algebra, and the scores by trial against the metrics."""

import numpy as np
import pytest

import xfads
from xfads.config.resolved import ResolvedData
from xfads.evaluation.factors import Factors, gpfa, kernel
from xfads.evaluation.metrics import tally
from xfads.evaluation.references import reference_terms
from xfads.evaluation.unseen import Target

RNG = np.random.default_rng(0)
TRUE = Factors(RNG.normal(size=(8, 2)), np.full(8, 0.3), np.array([1.5, 6.0]))
Z = np.stack([RNG.multivariate_normal(np.zeros(20), kernel(20, s), 150) for s in TRUE.scales], -1)
Y = Z @ TRUE.loadings.T + RNG.normal(0, 0.3**0.5, (150, 20, 8))


def test_smoothing_and_forecasting_are_gaussian_conditioning():
    prior = sum(
        np.kron(kernel(9, s), np.diag(e)) for s, e in zip(TRUE.scales, np.eye(2), strict=True)
    )
    seen = np.kron(np.eye(9)[:6], TRUE.loadings)
    gain = prior @ seen.T @ np.linalg.inv(seen @ prior @ seen.T + 0.3 * np.eye(48))
    expected = (Y[:3, :6].reshape(3, -1) @ gain.T).reshape(3, 9, 2)
    np.testing.assert_allclose(TRUE.smooth(Y[:3, :6]), expected[:, :6], atol=1e-8)
    np.testing.assert_allclose(TRUE.forecast(Y[:3, :6], 3), expected[:, 6:], atol=1e-8)


def test_gpfa_recovers_the_time_scales_and_the_noise():
    found = gpfa(Y, 2)
    np.testing.assert_allclose(np.sort(found.scales), TRUE.scales, rtol=0.15)
    np.testing.assert_allclose(found.noise, 0.3, rtol=0.15)


def test_on_its_own_data_gpfa_beats_factor_analysis_which_beats_the_average():
    trials, data = xfads.make_trials(Y), ResolvedData(20, 16)
    names = "gpfa", "factor_analysis", "trial_average"
    first, second, third = (reference_terms(name, trials, data)["test"] for name in names)
    assert first["hidden channels"].value > second["hidden channels"].value > 0.3
    rows = trials.indices("test")
    exact = Target.of(trials, data, 1).terms(rows, TRUE.forecast(Y[rows, :16], 4) @ TRUE.loadings.T)
    assert first["forecast"].value == pytest.approx(exact.value, abs=0.05)
    assert first["forecast"].value > third["forecast"].value + 0.1 and second["forecast"] is None


@pytest.mark.parametrize("y", [Y * np.arange(1, 9), RNG.poisson(np.exp(Y / 3))])
def test_the_terms_add_up_to_the_score(y):
    y = np.where(np.random.default_rng(1).random(y.shape) < 0.1, np.nan, y)
    trials, predicted = xfads.make_trials(y), np.abs(Y[:9, 5:]) + 0.5
    terms = Target.of(trials, ResolvedData(20, 5), 1).terms(np.arange(9), predicted)
    score = tally(trials, np.ones(8, bool), 20).add(trials.observations[:9, 5:], predicted).value()
    assert terms.value == pytest.approx(score, 1e-5)
