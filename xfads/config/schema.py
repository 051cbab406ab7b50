"""The settings that are common to all methods. Each method and part declares its own further ones.

None stands for a value that is derived from other settings or from the data: see `resolved.py`.
"""

import dataclasses
import functools
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xfads.config.kinds import DYNAMICS, KINDS, LIKELIHOOD, METHOD, OPTIMIZER, OTHER_OWNERS, Kind
from xfads.config.settings import one_of, text, within
from xfads.support.errors import InputError
from xfads.support.importing import quick_imports
from xfads.support.plugins import is_plugin, load

USUAL_LATENTS = 24
LATENTS_A_CHANNEL = 8  # at most, by default: a few channels show no more of a state than that

Scalar = str | int | float | bool | None


def class_of(kind: Kind, *first: str) -> Any:
    """The word for a built-in class, or `module:Class`."""
    choices = (*first, *kind.built_in)
    return field(default=choices[0], metadata={"choices": choices, "plugin": True})


class _Values:
    """Equal values make equal configs, whether as written or resolved."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Values) and _values(self) == _values(other)


def _values(section: Any) -> dict[str, Any]:
    return {name: value for name, value in vars(section).items() if name != "folder"}


@functools.cache
def declared() -> dict[str, dataclasses.Field[Any]]:
    """The keys of `model` that belong to a built-in method or part."""
    with quick_imports():
        owners = [pkgutil.resolve_name(name) for name in (*METHOD.built_in.values(), *OTHER_OWNERS)]
    # Where a method has a default of its own for a key, the first owner's is the usual one.
    found: dict[str, dataclasses.Field[Any]] = {}
    for owner in owners:
        found = found | owner.Settings.declared() | found
    return found


@dataclass(eq=False)
class ModelConfig(_Values):
    """It also has an attribute for each key that is `declared`."""

    method: str = class_of(METHOD)
    if TYPE_CHECKING:  # it is a number wherever it is read, which is once it has been resolved
        latents: int = USUAL_LATENTS
    else:
        latents: int | None = within(None, 1, 100_000)
    recipe: str = one_of("auto", "default", "paper")
    encoder: str = one_of("auto", "network", "likelihood")
    objective: str = one_of("auto", "predictive", "elbo")
    likelihood: str = class_of(LIKELIHOOD, "auto")
    readout: str = one_of("linear", "mlp")
    readout_latents: int | None = within(None, 1)
    dynamics: str = class_of(DYNAMICS, "auto")
    hidden: int = within(128, 1, 100_000)
    method_options: dict[str, Any] = field(default_factory=dict)
    likelihood_options: dict[str, Any] = field(default_factory=dict)
    dynamics_options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        vars(self).update({name: setting.default for name, setting in declared().items()})
        self.folder: Path | None = None  # of the file that it came from, where plug-ins may be

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

        def __setattr__(self, name: str, value: Any) -> None: ...

    def find(self, kind: Kind) -> Any:
        """The class that this config names. A user's module is imported for it."""
        return kind.find(getattr(self, kind.name), self.folder)

    def options(self, kind: Kind) -> dict[str, Scalar]:
        return getattr(self, f"{kind.name}_options")

    def plugins(self) -> list[str]:
        """The users' classes that it names."""
        return [name for kind in KINDS if is_plugin(name := getattr(self, kind.name))]


@dataclass(eq=False)
class TrainConfig(_Values):
    epochs: int | None = within(None, 1)
    batch_size: int = within(16, 1)
    lr: float = within(0.01, 0, strict="low")
    schedule: str = one_of("cosine", "exponential")
    lr_decay: float = within(0.997, 0, 1, strict="low")
    weight_decay: float | None = within(None, 0)
    clip: float = within(1.0, 0, strict="low")
    average: int | None = within(None, 0)
    select: str = one_of("score", "loss", "forecast_r2")
    validate_every: int | None = within(None, 1)
    seed: int = within(0, 0, 2**32 - 1)
    device: str = "auto"
    threads: int = within(1, 1, 1024)
    checkpoint_seconds: float = within(10.0, 0)
    changes: str = ""
    patience: int | None = within(None, 0)
    init_from: str = text()
    optimizer: str = class_of(OPTIMIZER, "auto")
    optimizer_options: dict[str, Any] = field(default_factory=dict)


@dataclass(eq=False)
class DataConfig(_Values):
    context: int | None = within(None, 1)
    forecast_from: int | None = within(None, 1)
    overlap: float | None = within(None, 0, 0.9)
    align: str = one_of("auto", "channels", "conditions", "behavior", "none")


@dataclass
class EvaluationConfig:
    decoder: str = one_of("auto", "ridge", "mlp")
    decode_from: str = one_of("auto", "latents", "predictions")
    metrics: str = text("module:function")


@dataclass(eq=False)
class Config(_Values):
    model: ModelConfig = field(default_factory=ModelConfig)
    train: TrainConfig = field(default_factory=TrainConfig)
    data: DataConfig = field(default_factory=DataConfig)
    evaluation: EvaluationConfig = field(default_factory=EvaluationConfig)

    def options(self, kind: Kind) -> dict[str, Scalar]:
        return getattr(getattr(self, kind.section), f"{kind.name}_options")

    def metrics_function(self) -> Callable[..., Any] | None:
        """That which `evaluation.metrics` names, if any. Its module is imported for it."""
        name = self.evaluation.metrics
        function = load(name, self.model.folder) if name else None
        if name and not callable(function):
            raise InputError(f"'evaluation.metrics' is '{name}', which is not a function.")
        return function

    def plugins(self) -> list[str]:
        """The users' code that a fit needs: the model's, metrics, and any optimiser but torch's."""
        others = filter(is_plugin, (self.train.optimizer, self.evaluation.metrics))
        return [*self.model.plugins(), *(n for n in others if not n.startswith("torch.optim:"))]


# Each holds keys of its class's choosing, such as "model.dynamics_options.width".
OPTIONS = {f"{kind.key}_options": kind for kind in (*KINDS, OPTIMIZER)}
SECTIONS = {section.name: section.type for section in dataclasses.fields(Config)}
# Where and how a run is carried out, as opposed to what it computes.
PLACEMENT_KEYS = frozenset({"train.device", "train.threads", "train.checkpoint_seconds"})


@functools.cache
def all_settings() -> dict[str, dataclasses.Field[Any]]:
    """By their dotted keys."""
    sections = {name: vars(kind)["__dataclass_fields__"] for name, kind in SECTIONS.items()}
    sections["model"] = sections["model"] | declared()
    found = {f"{name}.{key}": one for name, own in sections.items() for key, one in own.items()}
    return {key: one for key, one in found.items() if key not in OPTIONS}


def flatten(config: Config) -> dict[str, Any]:
    """The config as {"model.latents": 16, ...}."""
    flat: dict[str, Any] = {}
    for section, settings in nested(config).items():
        for name, value in settings.items():
            if (key := f"{section}.{name}") in OPTIONS and isinstance(value, dict):
                flat |= {f"{key}.{option}".lower(): inner for option, inner in value.items()}
            else:
                flat[key] = value
    return flat


def nested(config: Config) -> dict[str, dict[str, Any]]:
    """The config as it is stored."""
    return {
        section: {name: value for name, value in _values(settings).items() if value != {}}
        for section, settings in vars(config).items()
    }
