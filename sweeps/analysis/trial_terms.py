"""A run's validation metric as sums over trials, worked out from its stored model."""

import numpy as np
from scipy.linalg import block_diag

from xfads.data.sessions import Data
from xfads.data.trials import Trials
from xfads.evaluation.by_trial import Target, Terms, r_squared_terms
from xfads.evaluation.estimates import estimate
from xfads.evaluation.loss import mean_loss
from xfads.evaluation.scores import Evaluator
from xfads.evaluation.unseen import predictions
from xfads.methods.base import Model
from xfads.methods.resolve import windows
from xfads.methods.sessions import pairs
from xfads.parts.decoder import best

MODES = {"context": "smooth", "decoded": "smooth", "forecast": "forecast"}  # or else the filter
PLACES = {"score": (0, 1), "co": (0,), "forecast": (1,)}  # among the score's parts


def valid_terms(model: Model, data: Data, metric: str) -> Terms | None:
    """Each session's trials and parts are its own."""
    name = metric.removeprefix("valid/")
    found = [
        _terms(m, one, rows, name)
        for m, one in pairs(model, data)
        if len(rows := one.scored("valid"))
    ]
    defined = [terms for terms in found if terms]
    return Terms(*(block_diag(*side) for side in zip(*defined, strict=True))) if defined else None


def _terms(model: Model, trials: Trials, rows: np.ndarray, name: str) -> Terms | None:
    data, word = windows(model.config.data, trials), name.partition("_")[0]
    if name == "loss":
        bins = np.minimum(trials.lengths[rows], data.context).astype(float)
        losses = np.nan_to_num([mean_loss(model, trials, row) for row in rows[:, None]])
        return Terms((losses * bins)[:, None], bins[:, None])
    if not name.endswith("r2"):
        made = [*map(np.concatenate, zip(*predictions(model, trials, rows, data), strict=True))]
        found = (Target.of(trials, data, place).terms(rows, made[place]) for place in PLACES[word])
        parts = [terms for terms in found if terms]
        return Terms(*map(np.hstack, zip(*parts, strict=True))) if parts else None
    evaluator, mode = Evaluator(model, trials), MODES.get(word, "filter")
    if trials.behavior is None or evaluator.decoder is None:
        return None
    bins = data.forecast_from if mode == "forecast" else data.context
    arrays = estimate(model, trials, rows, mode, bins)
    if "decoded" in name:
        own = best(evaluator.own_decoders, mode == "filter")
        decoded = own(getattr(arrays, own.reads))
    else:
        decoded = evaluator.decoder(evaluator.features(arrays))
    times = slice(bins, None) if mode == "forecast" else slice(bins)
    return r_squared_terms(trials.behavior[rows, times], decoded)
