"""Deriving the settings that were left open, and checking them against each other and the data."""

import dataclasses
import math
from typing import TYPE_CHECKING

from xfads.config.load import checked
from xfads.config.schema import Config, ModelConfig
from xfads.errors import InputError
from xfads.methods import ignored_keys

if TYPE_CHECKING:
    from xfads.data.trials import Trials

VALIDATIONS = 25


def resolve_model(given: ModelConfig) -> ModelConfig:
    """The settings that need no data. Those that the method ignores return to their defaults."""
    defaults = {key: getattr(ModelConfig, key) for key in ignored_keys(given.method)}
    model = dataclasses.replace(given, **defaults)
    spikes = model.likelihood == "poisson"
    derived = {
        # The SVAE is cubic in L at any rank, so it has no reason to give up full rank.
        "rank_local": model.latents if model.method == "svae" else min(model.latents, 8),
        "rank_backward": min(model.latents, 4),
        "readout_latents": model.latents,
        "likelihood_samples": 4,
        "dynamics_hidden": model.hidden,
        "generator_hidden": model.hidden,
        "controller_hidden": model.hidden,
        "dropout": 0.3 if spikes else 0.0,
        "coordinated_dropout": 0.3 if spikes else 0.0,
        "kl_ramp": 0.0 if model.method.startswith("xfads") else 0.2,
    }
    for key, value in derived.items():
        if getattr(model, key) is None and key not in defaults:
            setattr(model, key, value)
    # A cap, so that one setting can serve a sweep over S.
    model.likelihood_samples = min(model.likelihood_samples or model.samples, model.samples)
    if not model.method.startswith("xfads"):
        # Their samples do not interact, so one that the likelihood does not score is not drawn.
        model.inference_samples = max(model.inference_samples, model.samples)
        model.samples = model.likelihood_samples
    if (model.readout_latents or 0) > model.latents:
        raise InputError(
            f"'model.readout_latents' ({model.readout_latents}) cannot exceed "
            f"'model.latents' ({model.latents})."
        )
    if model.state_noise <= model.min_state_noise:
        raise InputError("'model.state_noise' must be above 'model.min_state_noise'.")
    return model


def resolve(given: Config, trials: "Trials") -> Config:
    """A copy with every setting decided for these trials. Resolving it again changes nothing."""
    config = checked(given)
    if config.model.likelihood == "auto":
        config.model.likelihood = "poisson" if trials.holds_counts() else "gaussian"
    elif config.model.likelihood == "poisson" and not trials.are_counts:
        raise InputError(
            f"{trials.name}: 'model.likelihood=poisson' needs counts, but 'observations' has "
            "negative or fractional values. Supply counts, or set model.likelihood=gaussian."
        )
    config.model = resolve_model(config.model)
    _resolve_windows(config, trials)

    train, evaluation = config.train, config.evaluation
    trained = len(trials.indices("train"))
    if not trained:
        raise InputError(f"{trials.name}: 'split' marks no trial as 'train'.")
    train.epochs = train.epochs or default_epochs(trained, train.batch_size)
    train.validate_every = train.validate_every or math.ceil(train.epochs / VALIDATIONS)
    spikes = config.model.likelihood == "poisson"
    if train.weight_decay is None:
        # A prior on the weights counts for less the more trials there are, and the less noisy.
        train.weight_decay = round(min(1, 120 / trained) * (1 if spikes else 0.1), 4)
    if evaluation.decoder == "auto":
        evaluation.decoder = "ridge" if spikes or config.model.readout == "linear" else "mlp"
    if evaluation.decode_from == "auto":
        evaluation.decode_from = "predictions" if spikes else "latents"
    return config


def default_epochs(trials: int, batch_size: int) -> int:
    """About 1,200 steps for a hundred trials, rising with their square root to 4,000."""
    steps = min(4000, max(600, 120 * math.sqrt(trials)))
    return math.ceil(steps / math.ceil(trials / batch_size))


def _resolve_windows(config: Config, trials: "Trials") -> None:
    data, bins = config.data, trials.observations.shape[1]
    data.context = data.context or bins
    if data.context > bins:
        raise InputError(f"'data.context' is {data.context}, but trials have only {bins} bins.")
    if data.forecast_from is None:
        data.forecast_from = data.context if data.context < bins else max(1, trials.usual_bins // 2)
    if data.forecast_from >= bins:
        raise InputError(
            f"'data.forecast_from' is {data.forecast_from}, which leaves nothing to forecast in "
            f"trials of {bins} bins. It must be below that, and a trial needs at least two bins."
        )
