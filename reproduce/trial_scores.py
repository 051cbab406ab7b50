"""A run's test scores, kept as sums for each trial so that trials can be resampled."""

import numpy as np
from scipy.special import xlogy

from reproduce.intervals import Score
from reproduce.measures import learned_system
from reproduce.sources import Sources, UnavailableError
from sweeps.analysis.results import RunResult
from xfads.data.simulators.linear import exact_losses
from xfads.evaluation.estimates import Arrays, estimate
from xfads.evaluation.loss import mean_loss
from xfads.evaluation.metrics import BitsPerSpike

EXACT = "exact_likelihood"  # of a learned linear system, in nats a channel and bin
ELBO = "elbo"  # in the same unit
WHOLE_R2 = "whole_r2"  # over a trial that is filtered, and then forecast
MODES = {"context": "smooth", "filter": "filter", "forecast": "forecast"}


def trial_score(sources: Sources, run: RunResult, metric: str, split: str = "test") -> Score:
    """`metric` is one of the above, or a usual name, such as forecast_r2 or forecast_bps."""
    trials = sources.trials(run)
    rows = trials.indices(split)
    if metric == EXACT:
        y, system = trials.observations[rows], learned_system(sources.model(run.run_id))
        return mean_of(-exact_losses(y, system) / y.shape[-1])
    if metric == ELBO:
        model = sources.model(run.run_id)
        losses = [mean_loss(model, trials, rows[[place]]) for place in range(len(rows))]
        return mean_of(-np.array(losses) / model.channels)
    if metric == WHOLE_R2:
        parts = (decoded(sources, run, rows, mode) for mode in ("filter", "forecast"))
        truth, found = zip(*parts, strict=True)
        start = sources.evaluator(run).forecast_from
        return r_squared(*(np.concatenate([a[:, :start], b], 1) for a, b in (truth, found)))
    window, kind = metric.split("_")
    if kind == "bps":
        times, arrays = _estimated(sources, run, rows, MODES[window])
        return bits_per_spike(trials.observations[rows, times], arrays.predictions)
    return r_squared(*decoded(sources, run, rows, MODES[window]))


def _estimated(
    sources: Sources, run: RunResult, rows: np.ndarray, mode: str
) -> tuple[slice, Arrays]:
    evaluator = sources.evaluator(run)
    bins = evaluator.forecast_from if mode == "forecast" else evaluator.context
    times = slice(bins, None) if mode == "forecast" else slice(bins)
    return times, estimate(evaluator.model, evaluator.trials, rows, mode, bins)


def decoded(
    sources: Sources, run: RunResult, rows: np.ndarray, mode: str
) -> tuple[np.ndarray, np.ndarray]:
    """The behaviour of these trials, and what the run makes of it."""
    evaluator, (times, arrays) = sources.evaluator(run), _estimated(sources, run, rows, mode)
    decoder, behavior = evaluator.decoder, evaluator.trials.behavior
    if decoder is None or behavior is None:
        raise UnavailableError(f"{run.dataset.name} has no behaviour to decode.")
    found = decoder(evaluator.features(arrays))
    return behavior[rows, times][..., decoder.columns], found[..., decoder.columns]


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
