import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import r2_score

from xfads.evaluation import intervals
from xfads.evaluation.intervals import Variance, error_ratio, interval, interval_of
from xfads.evaluation.metrics import BitsPerSpike, Explained, r_squared_terms
from xfads.evaluation.terms import Terms, mean_of_sessions, terms_from_bytes, terms_to_bytes


@pytest.fixture
def rng(monkeypatch):
    monkeypatch.setattr(intervals, "RESAMPLES", 200)
    return np.random.default_rng(0)


def seeds(values):
    """One fold, from (seeds, trials)."""
    return [[Terms.of_values(row) for row in values]]


@pytest.mark.parametrize("count", [2, 3, 5])
@pytest.mark.parametrize(
    ("luck_of_seeds", "luck_of_trials"), [(1, 0.1), (1, 2), (1, 5), (0.1, 5), (0, 1)]
)
def test_two_equal_methods_are_seldom_told_apart(count, luck_of_seeds, luck_of_trials, rng):
    def method(difficulty):
        own = luck_of_trials * (rng.normal(size=20) + 0.5 * rng.normal(size=(count, 20)))
        return seeds(difficulty + own + luck_of_seeds * rng.normal(size=(count, 1)))

    found = (interval(method(hard), method(hard)) for hard in 3 * rng.normal(size=(1500, 20)))
    assert np.mean([not one.low <= 0 <= one.high for one in found]) <= 0.07


@pytest.mark.parametrize("count", [2, 3, 5])
def test_nor_are_they_by_the_ratio_of_their_errors(count, rng):
    def method():
        errors = 0.1 * np.exp(0.6 * rng.normal(size=(count, 1))) * rng.exponential(size=(count, 30))
        return seeds(1 - errors)

    found = (error_ratio(method(), method()) for _ in range(1000))
    assert np.mean([not one.low <= 1 <= one.high for one in found]) <= 0.07


def test_over_seeds_alone_it_is_welchs_interval(rng):
    ours, theirs = rng.normal(1, 1, (3, 1)), rng.normal(0, 3, (5, 1))
    expected = stats.ttest_ind(ours[:, 0], theirs[:, 0], equal_var=False).confidence_interval()
    assert interval(seeds(ours), seeds(theirs)).ends == pytest.approx(tuple(expected))


def test_scores_of_the_same_runs_are_paired_by_seed(rng):
    first = rng.normal(size=(4, 1))
    second = first + rng.normal(0.1, 0.01, (4, 1))
    expected = stats.ttest_rel(first[:, 0], second[:, 0]).confidence_interval()
    found = interval(seeds(first), seeds(second), same_runs=True)
    assert found.ends == pytest.approx(tuple(expected))


def test_over_trials_alone_it_is_the_paired_interval():
    rng = np.random.default_rng(0)
    shared, gain = 10 * rng.normal(size=40), rng.normal(0.3, 1, 40)
    found = interval_of(Terms.of_values(shared + gain), Terms.of_values(shared))
    expected = stats.ttest_1samp(gain, 0).confidence_interval()
    assert found.ends == pytest.approx(tuple(expected), abs=0.015)
    assert interval_of(Terms.of_values([1.0])).ends is None


@pytest.mark.parametrize("count", [2, 4, 20])
def test_an_interval_over_few_trials_holds_the_truth_as_often_as_it_says(count, rng):
    found = (interval_of(Terms.of_values(rng.normal(size=count))) for _ in range(600))
    assert 0.92 < np.mean([one.low < 0 < one.high for one in found]) < 0.98


def test_seeds_that_agree_by_chance_get_the_sweeps_usual_spread():
    found = interval(seeds([[1.0], [1.0]]), usual=Variance(2.0, 10))
    assert found.high - 1 == pytest.approx(stats.t.ppf(0.975, 10))


def test_folds_that_differ_widen_it():
    folds = [[Terms.of_values([value] * 4)] for value in (1.0, 2.0, 6.0)]
    expected = stats.ttest_1samp([1, 2, 6], 0).confidence_interval()
    assert interval(folds).ends == pytest.approx(tuple(expected))


def test_each_trials_terms_are_its_own_share_of_the_score(rng):
    rates = rng.uniform(0.5, 4, (6, 9, 3))
    y = rng.poisson(rates).astype(float)
    mean, rows = y.mean((0, 1)), [0, 0, 0, 2, 5, 5]
    counts = np.bincount(rows, minlength=6)
    gain = stats.poisson.logpmf(y[rows], rates[rows]) - stats.poisson.logpmf(y[rows], mean)
    bits = BitsPerSpike(3).add(y[:2], rates[:2]).add(y[2:], rates[2:]).terms()
    assert bits.weighted(counts) == pytest.approx(gain.sum() / y[rows].sum() / np.log(2))
    errors, squares = (np.square(y - guess)[rows].sum((0, 1)) for guess in (rates, mean))
    assert r_squared_terms(y, rates).weighted(counts) == pytest.approx(
        np.mean(1 - errors / squares)
    )
    expected = r2_score(y.reshape(-1, 3), rates.reshape(-1, 3))
    assert Explained(3).add(y, rates).value() == pytest.approx(expected)


def test_sessions_count_equally_and_terms_survive_their_file(rng):
    sessions = [Terms(*rng.uniform(1, 2, (2, *shape))) for shape in ((5, 1), (3, 2))]
    stored = terms_from_bytes(terms_to_bytes({"valid/score": mean_of_sessions(sessions)}))
    assert stored["valid/score"].value == pytest.approx(np.mean([one.value for one in sessions]))
