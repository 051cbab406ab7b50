"""Which of a search's settings matter, by Optuna's fANOVA, beside what chance would give."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from sweeps.analysis.ranking import Setting

LEAST_SETTINGS = 6  # fewer say nothing
SHUFFLES = 19  # so that a setting with no effect beats them all once in twenty
TREES = 16
MOST_SETTINGS = 200  # which keeps the shuffles quick


class Importance(NamedTuple):
    share: float
    chance: float  # the most that it gets when the scores are shuffled


def importances(tried: list[Setting], metric: str) -> dict[str, Importance]:
    """For each key that varies. Empty if only one does, or too few settings have a score."""
    scored = [one for one in tried if one.complete_mean(metric) is not None]
    scored = scored[:: 1 + len(scored) // MOST_SETTINGS]
    keys = [
        k for k in (scored[0].values if scored else ()) if len({s.values[k] for s in scored}) > 1
    ]
    scores = np.array([one.complete_mean(metric) for one in scored], float)
    if len(keys) < 2 or len(scored) < LEAST_SETTINGS or not np.ptp(scores):
        return {}
    samples = [{key: one.values[key] for key in keys} for one in scored]
    rng, found = np.random.default_rng(0), _fanova(samples, scores)
    by_chance = [_fanova(samples, rng.permutation(scores)) for _ in range(SHUFFLES)]
    return {key: Importance(found[key], max(one[key] for one in by_chance)) for key in keys}


def _fanova(samples: list[dict[str, Any]], scores: np.ndarray) -> dict[str, float]:
    import optuna

    space = {key: _distribution([sample[key] for sample in samples]) for key in samples[0]}
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler())
    for sample, score in zip(samples, scores.tolist(), strict=True):
        study.add_trial(optuna.trial.create_trial(params=sample, distributions=space, value=score))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="optuna")  # that these are experimental
        evaluator = optuna.importance.FanovaImportanceEvaluator(n_trees=TREES, seed=0)
        # Shares of the scores' variance, which need not add up to 1.
        return optuna.importance.get_param_importances(study, evaluator=evaluator, normalize=False)


def _distribution(values: list[Any]) -> Any:
    """From the values that were tried, since a grid has no distribution."""
    from optuna.distributions import CategoricalDistribution, FloatDistribution

    if all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
        low, high = min(values), max(values)
        return FloatDistribution(low, high, log=low > 0 and high >= 4 * low)
    return CategoricalDistribution(list(dict.fromkeys(values)))
