import numpy as np
import pytest

from reproduce import trial_scores
from reproduce.intervals import lead
from reproduce.trial_scores import mean_of
from xfads.evaluation import metrics


def test_an_interval_is_that_of_the_paired_differences():
    rng = np.random.default_rng(0)
    shared, gain = 10 * rng.normal(size=400), rng.normal(0.3, 1, 400)
    found = lead([mean_of(shared + gain)], [mean_of(shared)])
    error = 1.96 * gain.std() / 20
    assert found == pytest.approx((gain.mean(), gain.mean() - error, gain.mean() + error), abs=0.01)


def test_seeds_that_differ_widen_it():
    seeds = [mean_of(np.full(5, value)) for value in (0.0, 1.0)]
    assert lead(seeds, [mean_of(np.zeros(5))]) == (0.5, 0, 1)


@pytest.mark.parametrize("rows", [range(6), [0, 0, 0, 2, 5, 5]])
def test_weights_give_the_score_of_the_trials_repeated(rows):
    rng, rows = np.random.default_rng(0), np.array(rows)
    rates = rng.uniform(0.5, 4, (6, 9, 3))
    y = np.where(rng.random(rates.shape) < 0.1, np.nan, rng.poisson(rates))
    y[..., 2] = 0  # a column that never varies has no R²
    weights = np.bincount(rows, minlength=6)[None]
    assert trial_scores.r_squared(y, rates).weighted(weights) == pytest.approx(
        metrics.r_squared(y[rows], rates[rows])
    )
    assert trial_scores.bits_per_spike(y, rates).weighted(weights) == pytest.approx(
        metrics.BitsPerSpike(3).add(y[rows], rates[rows]).value()
    )
