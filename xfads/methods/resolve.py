"""Deciding the settings that were left open, and checking them against each other and the data."""

import math
from typing import Any

from xfads.config.kinds import DYNAMICS, KINDS, LIKELIHOOD, METHOD, Kind
from xfads.config.load import checked
from xfads.config.resolved import (
    BuildConfig,
    ResolvedConfig,
    ResolvedData,
    ResolvedModel,
    ResolvedTrain,
)
from xfads.config.schema import Config, DataConfig, ModelConfig, Scalar
from xfads.data.trials import Trials
from xfads.methods.base import METHOD_KEYS, Model
from xfads.support.errors import InputError, suggest

VALIDATIONS = 25


def ignored_keys(model: ModelConfig) -> frozenset[str]:
    """The keys of `model` that only other methods read."""
    return METHOD_KEYS - model.find(METHOD).keys


def options_taken(model: ModelConfig, kind: Kind) -> dict[str, Any]:
    """The options of the class that this config uses, if it uses one of this kind."""
    unused = kind.name in ignored_keys(model) or getattr(model, kind.name) == "auto"
    return {} if unused else kind.options(model.find(kind))


def resolve_without_data(given: Config) -> BuildConfig:
    config = checked(given)
    if config.model.likelihood == "auto":
        config.model.likelihood = "gaussian"
    return BuildConfig(_resolve_model(config.model), config.train, config.data, config.evaluation)


def resolve(given: Config, trials: Trials) -> ResolvedConfig:
    """A copy with every setting decided for these trials. Resolving it again changes nothing."""
    config = checked(given)
    if config.model.likelihood == "auto":
        config.model.likelihood = "poisson" if trials.holds_counts() else "gaussian"
    counts = config.model.find(LIKELIHOOD).counts
    if counts and not trials.are_counts:
        raise InputError(
            f"{trials.name}: 'model.likelihood={config.model.likelihood}' needs counts, but "
            "'observations' has negative or fractional values. Supply counts, or set "
            "model.likelihood=gaussian."
        )
    model, data = _resolve_model(config.model), _resolve_windows(config.data, trials)

    train, evaluation = ResolvedTrain(**vars(config.train)), config.evaluation
    trained = len(trials.indices("train"))
    if not trained:
        raise InputError(f"{trials.name}: 'split' marks no trial as 'train'.")
    _settle(train, epochs=default_epochs(trained, train.batch_size))
    _settle(
        train,
        validate_every=math.ceil(train.epochs / VALIDATIONS),
        # A prior on the weights counts for less the more trials there are, and the less noisy.
        weight_decay=round(min(1, 120 / trained) * (1 if counts else 0.1), 4),
    )
    if evaluation.decoder == "auto":
        evaluation.decoder = "ridge" if counts or model.readout == "linear" else "mlp"
    if evaluation.decode_from == "auto":
        evaluation.decode_from = "predictions" if counts else "latents"
    return ResolvedConfig(model, train, data, evaluation)


def default_epochs(trials: int, batch_size: int) -> int:
    """About 1,200 steps for a hundred trials, rising with their square root to 4,000."""
    steps = min(4000, max(600, 120 * math.sqrt(trials)))
    return math.ceil(steps / math.ceil(trials / batch_size))


def _settle(section: object, **values: Any) -> None:
    for key, value in values.items():
        if getattr(section, key) is None:
            setattr(section, key, value)


def _resolve_model(given: ModelConfig) -> ResolvedModel:
    """Settings that the method ignores return to their defaults, so that they set no run apart."""
    method: type[Model] = given.find(METHOD)
    unread = {key: getattr(ModelConfig, key) for key in ignored_keys(given)}
    model = ResolvedModel.like(given, **unread)
    if DYNAMICS.name in unread:
        model.dynamics_options = {}
    for kind in KINDS:
        setattr(model, f"{kind.name}_options", _resolve_options(model, kind))
    counts = model.find(LIKELIHOOD).counts
    derived = {
        "rank_local": min(model.latents, 8),
        "rank_backward": min(model.latents, 4),
        "readout_latents": model.latents,
        "likelihood_samples": 4,
        "dynamics_hidden": model.hidden,
        "generator_hidden": model.hidden,
        "controller_hidden": model.hidden,
        "dropout": 0.3 if counts else 0.0,
        "coordinated_dropout": 0.3 if counts else 0.0,
        "kl_ramp": method.kl_ramp,
    } | method.defaults(given)
    _settle(model, **{key: value for key, value in derived.items() if key not in unread})
    # A cap, so that one setting can serve a sweep over S.
    model.likelihood_samples = min(model.likelihood_samples, model.samples)
    if not method.samples_interact:
        model.inference_samples = max(model.inference_samples, model.samples)
        model.samples = model.likelihood_samples
    if model.readout_latents > model.latents:
        raise InputError(
            f"'model.readout_latents' ({model.readout_latents}) cannot exceed "
            f"'model.latents' ({model.latents})."
        )
    if model.state_noise <= model.min_state_noise:
        raise InputError("'model.state_noise' must be above 'model.min_state_noise'.")
    return model


def _resolve_options(model: ModelConfig, kind: Kind) -> dict[str, Scalar]:
    """With the class's own defaults written out, so that a stored model outlives a change."""
    given, taken = model.options(kind), options_taken(model, kind)
    name, key = getattr(model, kind.name), f"{kind.key}_options"
    for option in given.keys() - taken.keys() if "*" not in taken else ():
        hint = suggest(option, taken) if taken else "It has none."
        raise InputError(f"'{key}.{option}' is not an option of '{name}'. {hint}")
    named = {option: parameter.default for option, parameter in taken.items() if option != "*"}
    for option, default in named.items():
        if default is taken[option].empty and option not in given:
            raise InputError(f"'{name}' needs a value for '{key}.{option}'.")
    return {k: v for k, v in named.items() if type(v) in (str, int, float, bool)} | given


def _resolve_windows(given: DataConfig, trials: Trials) -> ResolvedData:
    data, bins = ResolvedData(**vars(given)), trials.observations.shape[1]
    _settle(data, context=bins)
    if data.context > bins:
        raise InputError(f"'data.context' is {data.context}, but trials have only {bins} bins.")
    half = max(1, trials.usual_bins // 2)
    _settle(data, forecast_from=data.context if data.context < bins else half)
    if data.forecast_from >= bins:
        raise InputError(
            f"'data.forecast_from' is {data.forecast_from}, which leaves nothing to forecast in "
            f"trials of {bins} bins. It must be below that, and a trial needs at least two bins."
        )
    return data
