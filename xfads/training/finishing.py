"""What a model keeps of its training data: decoders, fingerprints and anchors."""

from dataclasses import replace

from xfads.data.fingerprints import Fingerprints
from xfads.data.trials import Trials
from xfads.evaluation.decoding import fit_decoders
from xfads.evaluation.transfer import anchors
from xfads.methods.base import Model


def add_summaries(model: Model, trials: Trials) -> None:
    model.decoders = fit_decoders(model, trials, model.config.data.context or trials.shape[1])
    anchor(model, trials)


def take_names(model: Model, trials: Trials) -> None:
    """Names change no weight, so they can be corrected after the fit."""
    model.observation = replace(
        model.observation,
        channel_ids=trials.known_ids,
        input_ids=trials.input_names,
        behavior_ids=trials.behavior_names,
        unit=str(trials.notes.get("unit", "")),
    )


def anchor(model: Model, trials: Trials) -> None:
    bins, train = model.config.data.context or trials.shape[1], trials.indices("train")
    model.fingerprints = (*model.fingerprints[:-1], Fingerprints.of(trials))
    model.anchors = None if model.sampled else anchors(model, trials, train, bins)
