"""Which of a sweep's runs to average, decided on `valid`."""

import numpy as np

from sweeps.analysis.results import RunResult, SweepResults, model_of
from sweeps.planning.metrics import higher_is_better
from sweeps.store.runs import Store
from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.evaluation.unseen import predictions, scored
from xfads.methods.base import Model
from xfads.methods.resolve import windows
from xfads.support.placement import threads

CANDIDATES, MOST_MEMBERS = 24, 10
MOST_NUMBERS = 2**23  # of predictions that are held for each candidate


def choose_members(
    sweep: SweepResults, trials: Trials, store: Store, trust_code: bool
) -> list[tuple[RunResult, Model]]:
    """From the best run on, add the one that gives the highest valid/score of the average.

    The members are those of the best such average. Weights are equal, since a few trials of
    `valid` could not settle more.
    """
    sign = -1 if higher_is_better(sweep.metric) else 1
    runs = [run for run in sweep.searched.finished if sweep.metric in run.metrics]
    runs = sorted(runs, key=lambda run: sign * run.metrics[sweep.metric])[:CANDIDATES]
    models = [model_of(run, store, trust_code) for run in runs]
    data = windows(models[0].config.data, trials)
    rows = some_of(trials.indices("valid"), max(8, MOST_NUMBERS // trials.observations[0].size))
    with threads(1):
        made = [list(predictions(model, trials, rows, data)) for model in models]

    def score(chosen: list[int]) -> float:
        batches = zip(*(made[place] for place in chosen), strict=True)
        means = ([np.mean(part, 0) for part in zip(*batch, strict=True)] for batch in batches)
        return float(np.nan_to_num(scored(means, trials, rows, data).score, nan=-np.inf))

    chosen, scores = [0], [score([0])]
    while len(chosen) < min(len(runs), MOST_MEMBERS):
        others = (place for place in range(len(runs)) if place not in chosen)
        value, place = max((score([*chosen, place]), place) for place in others)
        chosen.append(place)
        scores.append(value)
    return [(runs[place], models[place]) for place in chosen[: int(np.argmax(scores)) + 1]]
