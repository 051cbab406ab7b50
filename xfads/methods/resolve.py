"""Deciding the settings that were left open, and checking them against each other and the data."""

from typing import Any

from xfads.config.changes import read_changes
from xfads.config.kinds import DYNAMICS, KINDS, LIKELIHOOD, METHOD, Kind
from xfads.config.load import checked
from xfads.config.resolved import ResolvedConfig, ResolvedData, ResolvedTrain
from xfads.config.schema import (
    USUAL_LATENTS,
    Config,
    DataConfig,
    EvaluationConfig,
    ModelConfig,
    Scalar,
    declared,
)
from xfads.config.settings import Situation
from xfads.data.alignment import way_to_align
from xfads.data.rates import check_not_rates
from xfads.data.sessions import Data, are_named, each
from xfads.data.trials import Trials
from xfads.methods.budget import budget, default_latents
from xfads.methods.contract import SamplingSettings
from xfads.methods.optimiser_choice import settle_optimiser
from xfads.methods.recipes import LONG_TRIALS, RECIPES, Choice, choose, method_of
from xfads.parts.likelihoods import Likelihood
from xfads.parts.objectives import OBJECTIVES
from xfads.support.errors import InputError, listing, suggest
from xfads.support.plugins import is_plugin

# In seconds. In finer bins of spikes, the defaults are per this time and not per bin.
USUAL_BIN = 0.02
SMOOTH_GAIN, LONG_RECORD = 0.2, 10_000  # the second in bins
OVERLAP = 0.5  # of the pieces of a continuous recording


def read_keys(model: ModelConfig) -> frozenset[str]:
    """The keys of `model` that make a difference, which are those of its classes' settings."""
    method, objective = method_of(model), OBJECTIVES[model.objective]
    keys = {"method", "encoder", "objective", "likelihood", "readout", "readout_latents"}
    keys |= {"dynamics", *declared()} if method.keys is None else method.keys
    keys |= objective.Settings.names() | set(method.additions)
    if method.sampled or is_plugin(model.likelihood):  # which is given every setting
        keys |= SamplingSettings.names()
    if model.encoder == "auto":
        keys.remove("encoder")
    if "dynamics" in keys:
        keys -= {"dynamics_hidden", "dynamics_layers"} - set(
            DYNAMICS.given_to(model.find(DYNAMICS))
        )
    return frozenset(keys)


def options_taken(model: ModelConfig, kind: Kind) -> dict[str, Any]:
    """The options of the class that this config uses, if it uses one of this kind."""
    name, keys = getattr(model, kind.name), model.find(METHOD).keys
    if kind is DYNAMICS and name == "auto":
        name = RECIPES[choose(model).recipe].model["dynamics"]
    unused = name == "auto" or (kind is DYNAMICS and keys is not None and "dynamics" not in keys)
    return {} if unused else kind.options(kind.find(name, model.folder))


def resolve_model(given: Config, network_for: str = "") -> Config:
    """A copy that a model can be built from. It needs no data, and imports no optimiser."""
    config = checked(given)
    _resolve_without_data(config, network_for)
    return config


def _resolve_without_data(config: Config, network_for: str) -> Choice:
    if config.model.likelihood == "auto":
        config.model.likelihood = "gaussian"
    choice = choose(config.model, network_for)
    _resolve_model(config.model, choice, config.data.context)
    return choice


def resolve_without_data(given: Config, network_for: str = "") -> Config:
    config = checked(given)
    settle_optimiser(config, _resolve_without_data(config, network_for))
    return config


def resolve(given: Config, trials: Data, network_for: str = "") -> ResolvedConfig:
    """A copy with every setting decided for these trials.

    `network_for` is a reason from outside the config to use the encoder network.
    """
    config = checked(given)
    config.metrics_function()  # so that a misspelt one is found before training
    parts = each(trials)
    if config.model.likelihood in ("auto", "mixed") or config.model.find(LIKELIHOOD).counts:
        for one in parts:
            check_not_rates(one)
    if config.model.likelihood == "auto":
        if len(kinds := {one.holds_counts() for one in parts}) > 1:
            raise InputError(
                f"{trials.name}: some hold counts and others do not. Check them with `xfads "
                "inspect`, or set model.likelihood=gaussian."
            )
        config.model.likelihood = "poisson" if kinds.pop() else "gaussian"
        if config.model.likelihood == "gaussian" and any(one.count_channels.any() for one in parts):
            config.model.likelihood = "mixed"
    for one in parts:
        _check_likelihood(config.model, one)
    data, choice = _shared_windows(config.data, parts), choose(config.model, network_for)
    if choice.encoder == "likelihood" and config.model.find(LIKELIHOOD).counts:
        size = next(filter(None, (one.bin_size for one in parts)), USUAL_BIN)
        _settle(config.model, step_size=round(min(1.0, size / USUAL_BIN), 4))
    model = config.model
    model.encoder = choice.encoder
    if model.latents is None:
        _settle_size(model, parts)
    _resolve_model(model, choice, data.context)
    settle_optimiser(config, choice)
    train = ResolvedTrain(**vars(config.train))
    read_changes(train.changes)
    for one in parts:
        if not len(one.indices("train")):
            raise InputError(f"{one.name}: 'split' marks no trial as 'train'.")
        _check_all_are_observed(one, data.context)
        if model.guide and one.behavior is None:
            raise InputError(f"{one.name}: 'model.guide' needs 'behavior' to guide the latents.")
        if train.select == "forecast_r2" and one.behavior is None:
            raise InputError(f"{one.name}: 'train.select=forecast_r2' needs 'behavior' to decode.")
    if are_named(trials) and method_of(model).sampled:
        raise InputError(
            f"{method_of(model).label} has an encoder network, which reads one set of channels, "
            "so it cannot fit several sessions. Use the default model, or model.method=lds."
        )
    data.align = way_to_align(trials, data.align) if are_named(trials) else "auto"
    _settle(train, **RECIPES[choice.recipe].train)
    _settle(train, **budget(model, train, data, parts, choice.for_network))
    return ResolvedConfig(model, train, data, scoring_settings(config))


def scoring_settings(config: Config) -> EvaluationConfig:
    settings = EvaluationConfig(**vars(config.evaluation))
    _settle(settings, **evaluation_defaults(config.model))
    return settings


def evaluation_defaults(model: ModelConfig) -> dict[str, str]:
    counts = model.find(LIKELIHOOD).counts
    return {
        "decoder": "ridge" if counts or model.readout == "linear" else "mlp",
        "decode_from": "predictions" if counts else "latents",
    }


def _check_likelihood(model: ModelConfig, trials: Trials) -> None:
    likelihood, start = (
        model.find(LIKELIHOOD),
        f"{trials.name}: 'model.likelihood={model.likelihood}'",
    )
    if likelihood.counts and not trials.could_be_counts:
        raise InputError(
            f"{start} needs counts, but 'observations' has negative or fractional values. Supply "
            "counts, or set model.likelihood=gaussian."
        )
    if model.likelihood == "mixed":
        for key, own in (("counts", trials.count_channels), ("signals", ~trials.count_channels)):
            usual = "poisson" if key == "counts" else None
            if (name := model.likelihood_options.get(key, usual)) in LIKELIHOOD.built_in and (
                lacking := LIKELIHOOD.find(name).needs(trials.observations[..., own])
            ):
                raise InputError(f"{trials.name}: '{name}' needs {lacking}, and its {key} differ.")
    if lacking := next(filter(None, map(likelihood.needs, trials.observations)), ""):
        raise InputError(
            f"{start} needs {lacking}, but 'observations' has others. Choose another likelihood."
        )


def _settle_size(model: ModelConfig, parts: list[Trials]) -> None:
    """One or two channels get a small state. A long record of them also gets a smoother flow,
    which extrapolates better. A short one is smoothed enough by its weight decay."""
    model.latents = max(default_latents(parts, model), model.readout_latents or 0)
    has_gain = not is_plugin(model.dynamics) and "gain" in options_taken(model, DYNAMICS)
    is_long = sum(one.training_bins(one.shape[1]) for one in parts) >= LONG_RECORD
    if model.latents < USUAL_LATENTS and has_gain and is_long:
        model.dynamics_options.setdefault("gain", SMOOTH_GAIN)


def _check_all_are_observed(trials: Trials, context: int) -> None:
    """Nothing could be learned of such a channel, yet it would get predictions."""
    spread = trials.training_spread(context)
    if spread is not None and (never := spread.counts == 0).any():
        raise InputError(
            f"{trials.name}: these channels have no values in the training trials, only NaN: "
            f"{listing(trials.channel_ids[never], 8)}. Leave them out, or choose a split in which "
            "they are recorded."
        )


def _settle(section: object, **values: Any) -> None:
    for key, value in values.items():
        if getattr(section, key) in (None, "auto"):
            setattr(section, key, value)


def _resolve_model(model: ModelConfig, choice: Choice, bins: int | None) -> None:
    """In place. The method's defaults come first, then the recipe's, then each setting's own."""
    model.recipe, model.encoder = choice.recipe, choice.encoder
    method, likelihood = method_of(model), model.find(LIKELIHOOD)
    if method.keys is not None and "dynamics" not in method.keys:
        model.dynamics_options = {}
    _settle(model, step_size=1.0, latents=USUAL_LATENTS)
    # Sampled paths drift off over a few hundred bins, while the default filter only slows.
    long = bins is not None and bins > (150 if choice.for_network else 320)
    recipe = RECIPES[choice.recipe].model | (
        LONG_TRIALS if long and choice.recipe == "paper" else {}
    )
    if not method.sampled:
        recipe = recipe | {"state_noise": recipe["state_noise"] * model.step_size}
    _settle(model, **recipe | method.defaults(model), readout_latents=model.latents)
    for name, setting in (declared() | method.Settings.declared()).items():
        if derive := setting.metadata.get("derive"):
            _settle(model, **{name: derive(Situation(model, likelihood.counts, long))})
    if model.objective == "predictive" and likelihood.log_density is Likelihood.log_density:
        raise InputError(
            f"'{model.likelihood}' has no `log_density`, so it needs model.recipe=paper."
        )
    for kind in KINDS:
        setattr(model, f"{kind.name}_options", _resolve_options(model, kind))
    # A cap, so that one setting can serve a sweep over S.
    model.likelihood_samples = min(model.likelihood_samples, model.samples)
    if not method.samples_interact:
        model.inference_samples = max(model.inference_samples, model.samples)
        model.samples = model.likelihood_samples
    if (model.readout_latents or 0) > model.latents:
        raise InputError(
            f"'model.readout_latents' ({model.readout_latents}) cannot exceed "
            f"'model.latents' ({model.latents})."
        )
    if model.state_noise <= model.min_state_noise:
        raise InputError("'model.state_noise' must be above 'model.min_state_noise'.")


def _resolve_options(model: ModelConfig, kind: Kind) -> dict[str, Scalar]:
    """A plug-in's own defaults are written out, so that a stored model outlives a change to them.

    A built-in class's never change. They are left out, so that a stored config can be given
    another class.
    """
    given, taken = model.options(kind), options_taken(model, kind)
    name, key = getattr(model, kind.name), f"{kind.key}_options"
    for option in given.keys() - taken.keys() if "*" not in taken else ():
        hint = suggest(option, taken) if taken else "It has none."
        raise InputError(f"'{key}.{option}' is not an option of '{name}'. {hint}")
    named = {option: parameter.default for option, parameter in taken.items() if option != "*"}
    for option, default in named.items():
        if default is taken[option].empty and option not in given:
            raise InputError(f"'{name}' needs a value for '{key}.{option}'.")
    if name in kind.built_in:
        return {k: v for k, v in given.items() if (type(v), v) != (type(named[k]), named[k])}
    return {k: v for k, v in named.items() if type(v) in (str, int, float, bool)} | given


def _shared_windows(given: DataConfig, parts: list[Trials]) -> ResolvedData:
    """Sessions are smoothed each to its own end, and forecast from one bin."""
    longest, found = max(one.shape[1] for one in parts), []
    for one in parts:
        own = DataConfig(**vars(given))
        if given.context and one.shape[1] < given.context <= longest:
            own.context = None
        found.append(windows(own, one))
    data = max(found, key=lambda one: (one.context, one.overlap))
    data.forecast_from = min(one.forecast_from for one in found)
    data.overlap = max(one.overlap for one in found)
    return data


def windows(given: DataConfig, trials: Trials) -> ResolvedData:
    """The bins of these trials that are smoothed, and those that are forecast."""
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
