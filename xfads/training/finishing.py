"""What a model keeps of its training data: decoders, fingerprints and anchors."""

from xfads.data.fingerprints import Fingerprints
from xfads.data.trials import Trials
from xfads.evaluation.decoding import fit_decoders
from xfads.evaluation.transfer import anchors
from xfads.methods.base import Model


def add_summaries(model: Model, trials: Trials) -> None:
    model.decoders = fit_decoders(model, trials, model.config.data.context or trials.shape[1])
    anchor(model, trials)


def anchor(model: Model, trials: Trials) -> None:
    bins, train = model.config.data.context or trials.shape[1], trials.indices("train")
    model.fingerprints = (Fingerprints.of(trials),)
    model.anchors = None if model.sampled else anchors(model, trials, train, bins)
