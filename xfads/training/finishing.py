"""What a model keeps of its training data: decoders, fingerprints and conditions' latents."""

import numpy as np

from xfads.data.fingerprints import Fingerprints
from xfads.data.trials import Trials
from xfads.evaluation.decoding import fit_decoders
from xfads.evaluation.estimates import estimate
from xfads.methods.base import Model
from xfads.parts.anchors import Anchors

MOST_BINS = 50_000


def add_summaries(model: Model, trials: Trials) -> None:
    model.decoders = fit_decoders(model, trials, model.config.data.context or trials.shape[1])
    anchor(model, trials)


def anchor(model: Model, trials: Trials) -> None:
    bins = model.config.data.context or trials.shape[1]
    model.fingerprints = Fingerprints.of(trials)
    # Only a model without an encoder network can be adapted.
    model.anchors = None if model.sampled else anchors(model, trials, trials.indices("train"), bins)


def anchors(model: Model, trials: Trials, rows: np.ndarray, bins: int) -> Anchors | None:
    if trials.condition_names is None or not len(rows):
        return None
    rows = np.random.RandomState(0).permutation(rows)[: max(8, MOST_BINS // bins)]
    found = estimate(model, trials, rows, "smooth", bins)
    names, which = np.unique(trials.condition_names[rows], return_inverse=True)
    known = ~np.isnan(found.latents[..., :1])
    sums, counts = (
        np.stack([np.nansum(x[which == place], 0) for place in range(len(names))])
        for x in (found.latents, known)
    )
    means = sums / np.where(counts, counts, np.nan)
    left = (found.latents - means[which])[known[..., 0]].astype(np.float64)
    covariance = left.T @ left / len(left) + np.diag(found.variances[known[..., 0]].mean(0))
    return Anchors(names.tolist(), means.astype(np.float32), covariance, trials.first_time)
