from dataclasses import replace

import numpy as np
import pytest
from helpers import small_config
from scipy.stats import poisson
from sklearn.metrics import r2_score

import xfads
from xfads.evaluation.metrics import BitsPerSpike, r_squared
from xfads.evaluation.probe import Probe

rng = np.random.default_rng(0)


def bits_per_spike(counts, rates):
    null = np.broadcast_to(np.nanmean(counts, (0, 1)), counts.shape)
    gain = np.nansum(poisson.logpmf(counts, rates)) - np.nansum(poisson.logpmf(counts, null))
    return gain / np.nansum(counts) / np.log(2)


def test_bits_per_spike_follow_the_benchmarks_definition_in_any_batches():
    rates = rng.gamma(2, 1, (9, 7, 4))
    counts = rng.poisson(rates).astype(float)
    counts[..., 3], counts[2, 3], counts[5, :, 1] = 0, np.nan, np.nan
    found = BitsPerSpike(4).add(counts[:4], rates[:4]).add(counts[4:], rates[4:]).value()
    assert found == pytest.approx(bits_per_spike(counts, rates))
    assert BitsPerSpike(1).add(counts[..., 3:] * 0, rates[..., 3:]).value() is None


def test_r_squared_skips_missing_targets_but_not_missing_predictions():
    truth = rng.normal(size=(40, 2)) * [1, 100]
    predicted = truth + rng.normal(size=(40, 2))
    assert r_squared(truth, predicted) == pytest.approx(r2_score(truth, predicted))
    truth[:5], predicted[:5] = np.nan, np.nan
    assert r_squared(truth, predicted) == pytest.approx(r2_score(truth[5:], predicted[5:]))
    predicted[7] = np.nan
    assert np.isnan(r_squared(truth, predicted))


@pytest.mark.parametrize("kind", ["ridge", "mlp"])
@pytest.mark.parametrize("columns", [1, 3])
def test_decoders_recover_a_known_map_despite_missing_behaviour(kind, columns):
    x = rng.normal(size=(300, 10, 4))
    truth = 5 + 100 * x @ rng.normal(size=(4, columns))
    y = truth.copy()
    y[:40, :, 0] = np.nan
    decoder = Probe(kind, (x[:200], y[:200]), (x[200:250], y[200:250]))
    assert r_squared(truth[250:], decoder(x[250:])) > 0.99


def test_metrics_come_from_the_right_windows_channels_and_trials(circling):
    model = xfads.fit(
        circling, small_config("train.epochs=10", "data.context=9", "data.forecast_from=5")
    )
    metrics, y = xfads.evaluate(model, circling), circling.observations[circling.indices("test")]
    smoothed, ahead = (
        model.smooth(y[:, :9]).predictions.numpy(),
        model.forecast(y[:, :5], 7).predictions.numpy(),
    )
    assert metrics["test/context_bps"] == pytest.approx(
        bits_per_spike(y[:, :9], smoothed), abs=1e-5
    )
    assert metrics["test/co_bps"] == pytest.approx(
        bits_per_spike(y[:, :9, 10:], smoothed[..., 10:]), abs=1e-5
    )
    assert metrics["test/forecast_bps"] == pytest.approx(bits_per_spike(y[:, 5:], ahead), abs=1e-5)

    behavior = circling.behavior.copy()
    behavior[circling.indices("test")] *= -1
    flipped = xfads.evaluate(model, replace(circling, behavior=behavior))
    assert flipped["valid/forecast_r2"] == metrics["valid/forecast_r2"]
    assert flipped["test/context_r2"] < 0 < metrics["test/context_r2"]
