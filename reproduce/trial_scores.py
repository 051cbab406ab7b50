"""A run's test scores, kept as sums for each trial so that trials can be resampled."""

import numpy as np
from scipy.special import xlogy

from reproduce.intervals import Score
from reproduce.measures import learned_system
from reproduce.sources import Sources
from sweeps.analysis.results import RunResult
from xfads.data.simulators.linear import exact_losses
from xfads.evaluation.estimates import estimate
from xfads.evaluation.metrics import BitsPerSpike

EXACT = "exact_likelihood"  # of a learned linear system, in nats a channel and bin
MODES = {"context": "smooth", "filter": "filter", "forecast": "forecast"}


def trial_score(sources: Sources, run: RunResult, metric: str, split: str = "test") -> Score:
    """`metric` is EXACT, or an R² or bits per spike by its usual name, such as forecast_r2."""
    trials = sources.trials(run)
    rows = trials.indices(split)
    if metric == EXACT:
        y, system = trials.observations[rows], learned_system(sources.model(run.run_id))
        return mean_of(-exact_losses(y, system) / y.shape[-1])
    evaluator, (window, kind) = sources.evaluator(run), metric.split("_")
    bins = evaluator.forecast_from if window == "forecast" else evaluator.context
    times = slice(bins, None) if window == "forecast" else slice(bins)
    arrays = estimate(evaluator.model, trials, rows, MODES[window], bins)
    if kind == "bps":
        return bits_per_spike(trials.observations[rows, times], arrays.predictions)
    assert evaluator.decoder is not None and trials.behavior is not None  # the run has this R²
    decoded, columns = evaluator.decoder(evaluator.features(arrays)), evaluator.decoder.columns
    return r_squared(trials.behavior[rows, times][..., columns], decoded[..., columns])


def mean_of(values: np.ndarray) -> Score:
    return Score(len(values), lambda weights: weights @ values / weights.sum(1))


def r_squared(truth: np.ndarray, decoded: np.ndarray) -> Score:
    y = truth.astype(np.float64)
    varies = np.nanmax(y, (0, 1)) > np.nanmin(y, (0, 1))
    centred = y - np.nanmean(y, (0, 1))
    terms = ~np.isnan(y), centred, centred**2, (y - decoded) ** 2
    sums = [np.nansum(term[..., varies], 1) for term in terms]

    def weighted(weights: np.ndarray) -> np.ndarray:
        bins, total, squares, errors = (weights @ part for part in sums)
        return (1 - errors / (squares - total**2 / bins)).mean(1)

    return Score(len(y), weighted)


def bits_per_spike(counts: np.ndarray, rates: np.ndarray) -> Score:
    likelihoods = np.array(BitsPerSpike(counts.shape[-1]).add(counts, rates).log_likelihoods)
    sums = np.nansum(counts, 1, np.float64), (~np.isnan(counts)).sum(1)

    def weighted(weights: np.ndarray) -> np.ndarray:
        spikes, bins = (weights @ part for part in sums)
        null = (xlogy(spikes, spikes / np.maximum(bins, 1)) - spikes).sum(1)
        return (weights @ likelihoods - null) / spikes.sum(1) / np.log(2)

    return Score(len(counts), weighted)
