"""What a model keeps of its training data: decoders, drift, fingerprints and anchors."""

from xfads.data.fingerprints import Fingerprints
from xfads.data.trials import Trials
from xfads.evaluation.decoding import fit_decoders
from xfads.evaluation.transfer import anchors
from xfads.evaluation.unseen import unseen
from xfads.inference.drift import Drift
from xfads.methods.base import Model
from xfads.methods.resolve import windows

MOST_TRIALS = 256
DRIFTS = (0.02, 0.1, 0.3, 1.0)  # the variances that are tried, in log rate or in a signal's own
DRIFT_TRIALS = 4  # the time constant of a level, in trials
DRIFT_GAIN = 0.002  # of the score, by which the next variance must be better


def add_summaries(model: Model, trials: Trials) -> None:
    model.decoders = fit_decoders(model, trials, model.config.data.context or trials.shape[1])
    anchor(model, trials)


def anchor(model: Model, trials: Trials) -> None:
    bins = model.config.data.context or trials.shape[1]
    model.fingerprints = Fingerprints.of(trials)
    # Only a model without an encoder network can be adapted.
    model.anchors = None if model.sampled else anchors(model, trials, trials.indices("train"), bins)


def follow_drift(model: Model, trials: Trials) -> None:
    """Give the channels levels of their own, if that predicts `valid` better."""
    if not len(rows := trials.indices("valid")[:MOST_TRIALS]):
        return
    data = windows(model.config.data, trials)
    keep = 1 - 1 / (DRIFT_TRIALS * data.context)
    best, chosen = unseen(model, trials, rows, data).score, model.drift
    for variance in DRIFTS:
        model.drift = Drift(variance, keep)
        score = unseen(model, trials, rows, data).score
        if not score > best + DRIFT_GAIN * abs(best):
            break
        best, chosen = score, model.drift
    model.drift = chosen
