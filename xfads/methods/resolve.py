"""Deciding the settings that were left open, and checking them against each other and the data."""

import math
from typing import Any

from xfads.config.changes import read_changes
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
from xfads.data.continuous import training_pieces
from xfads.data.trials import Trials
from xfads.methods.base import METHOD_KEYS, Model
from xfads.parts.likelihoods import Likelihood
from xfads.support.errors import InputError, suggest

VALIDATIONS = 25
MOST_DENSE = 48  # latents, for `auto` to pick the likelihood encoder, which is cubic in them
# Whoever sets one of these means the paper's encoder, since the other does not read them.
NETWORK_KEYS = ("samples", "likelihood_samples", "rank_local", "rank_backward", "dropout")
WINDOW = 100  # bins that are trained on at a time, where trials are long
MAX_STATE = 50.0
OVERLAP = 0.5  # of the pieces of a continuous recording
# What stands in these keys where a method does not read them, as in the runs that are stored.
UNREAD = {"dynamics": "mlp", "state_noise": 0.02}


def method_class(model: ModelConfig) -> type[Model]:
    method: type[Model] = model.find(METHOD)
    variant = method.without_encoder if model.encoder == "likelihood" else None
    return variant or method


def ignored_keys(model: ModelConfig) -> frozenset[str]:
    """The keys of `model` that only other methods read."""
    return METHOD_KEYS - method_class(model).keys


def options_taken(model: ModelConfig, kind: Kind) -> dict[str, Any]:
    """The options of the class that this config uses, if it uses one of this kind."""
    unused = kind.name in ignored_keys(model) or getattr(model, kind.name) == "auto"
    return {} if unused else kind.options(model.find(kind))


def resolve_without_data(given: Config) -> BuildConfig:
    config = checked(given)
    if config.model.likelihood == "auto":
        config.model.likelihood = "gaussian"
    return BuildConfig(
        _resolve_model(config.model, config.data.context),
        config.train,
        config.data,
        config.evaluation,
    )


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
    if lacking := next(
        filter(None, map(config.model.find(LIKELIHOOD).needs, trials.observations)), ""
    ):
        raise InputError(
            f"{trials.name}: 'model.likelihood={config.model.likelihood}' needs {lacking}, but "
            "'observations' has others. Choose another likelihood."
        )
    data = _resolve_windows(config.data, trials)
    model = _resolve_model(config.model, data.context)

    train, evaluation = ResolvedTrain(**vars(config.train)), config.evaluation
    read_changes(train.changes)
    trained = len(trials.indices("train"))
    if not trained:
        raise InputError(f"{trials.name}: 'split' marks no trial as 'train'.")
    pieces = len(training_pieces(trials, data.overlap).indices("train"))
    steps = math.ceil(pieces / train.batch_size)
    bins = pieces / steps * min(model.window or data.context, data.context)
    wanted = _default_steps(model, trained, bins, trials.observations.shape[-1])
    _settle(train, epochs=math.ceil(wanted / steps), average=20 * (model.objective != "elbo"))
    decay = 0.3 if model.encoder == "likelihood" else 1 if counts else 0.1
    _settle(
        train,
        validate_every=math.ceil(train.epochs / VALIDATIONS),
        # A prior on the weights counts for less the more trials there are, and the less noisy.
        weight_decay=round(min(1, 120 / trained) * decay, 4),
    )
    if evaluation.decoder == "auto":
        evaluation.decoder = "ridge" if counts or model.readout == "linear" else "mlp"
    if evaluation.decode_from == "auto":
        evaluation.decode_from = "predictions" if counts else "latents"
    return ResolvedConfig(model, train, data, evaluation)


def _default_steps(model: ResolvedModel, trials: int, bins: float, channels: int) -> float:
    """For batches of this many bins. With an encoder to learn, 1,200 for a hundred trials."""
    if model.encoder != "likelihood":
        return min(4000, max(600, 120 * math.sqrt(trials)))
    L = model.latents
    products = bins * (L * L * (3 * channels + 20 * L + 4 * model.dynamics_hidden) + 50_000)
    return max(150, min(max(600, 40 * math.sqrt(trials)), 1.4e12 / products))


def _settle(section: object, **values: Any) -> None:
    for key, value in values.items():
        if getattr(section, key) is None:
            setattr(section, key, value)


def _choose_recipe(given: ModelConfig) -> ModelConfig:
    """Decides the objective, alike for every method, and with it the encoder."""
    model, likelihood = ModelConfig.like(given), given.find(LIKELIHOOD)
    obstacles = {
        "a linear readout": model.readout != "linear",
        "a likelihood with an `expander`": likelihood.expander is Likelihood.expander,
        "model.objective=predictive": model.objective == "elbo",
    }
    lacking = [need for need, unmet in obstacles.items() if unmet]
    tuned = model.hidden_dropout or any(getattr(model, key) is not None for key in NETWORK_KEYS)
    suits = not (lacking or tuned or model.latents > MOST_DENSE)
    method = given.find(METHOD)
    if model.encoder == "likelihood" and "encoder" in method.keys:
        lacking += ["model.method=xfads or xfads_causal"] * (method.without_encoder is None)
        if lacking:
            raise InputError(f"'model.encoder=likelihood' needs {' and '.join(lacking)}.")
        model.samples = model.likelihood_samples = None  # it draws none
    if model.objective == "auto":
        model.objective = "predictive" if suits or model.encoder == "likelihood" else "elbo"
    if model.encoder == "auto":
        model.encoder = "likelihood" if suits and method.without_encoder else "network"
    return model


def _resolve_model(written: ModelConfig, bins: int | None) -> ResolvedModel:
    """Settings that the method ignores return to their defaults, so that they set no run apart."""
    given = _choose_recipe(written)
    method, predictive = method_class(given), given.objective == "predictive"
    # Sampled paths drift off over a few hundred bins, while the likelihood encoder only slows.
    long = bins is not None and bins > (320 if given.encoder == "likelihood" else 150)
    unread = {key: UNREAD.get(key, getattr(ModelConfig, key)) for key in ignored_keys(given)}
    model = ResolvedModel.like(given, **unread)
    if DYNAMICS.name in unread:
        model.dynamics_options = {}
    elif model.dynamics == "auto":
        model.dynamics = "semilinear" if predictive or long else "mlp"
    for kind in KINDS:
        setattr(model, f"{kind.name}_options", _resolve_options(model, kind))
    counts = model.find(LIKELIHOOD).counts
    derived = {
        "samples": 8,
        "state_noise": 0.2 if predictive else 0.02,
        "mask_channels": 0.1 * predictive,
        "window": WINDOW * long,
        "max_state": MAX_STATE * (predictive or long),
        "kl_weight": 1.0,
        "feedforward_dropout": 0.0,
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
    _settle(data, context=bins, overlap=OVERLAP)
    data.overlap *= trials.continuous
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
