"""Every setting, with its default and the values that it may take.

None stands for a value that is derived from other settings or from the data: see `resolved.py`.
"""

import dataclasses
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from xfads.config.kinds import DYNAMICS, KINDS, LIKELIHOOD, METHOD, Kind
from xfads.support.plugins import is_plugin

Scalar = str | int | float | bool | None


def within(default: Any, low: float, high: float = math.inf, *, strict: str = "") -> Any:
    """A number from `low` to `high`. `strict` names the ends that are excluded."""
    return field(default=default, metadata={"range": (low, high, strict)})


def one_of(*choices: str) -> Any:
    """A word; the first choice is the default."""
    return field(default=choices[0], metadata={"choices": choices})


def class_of(kind: Kind, *first: str) -> Any:
    """The word for a built-in class, or `module:Class`."""
    choices = (*first, *kind.built_in)
    return field(default=choices[0], metadata={"choices": choices, "plugin": True})


def specific(setting: Any) -> Any:
    """A setting that a method reads only if its `keys` say so.

    These have a key of their own because releases gave them one. A method's new setting is an
    argument of its constructor, under `model.method_options`.
    """
    return field(default=setting.default, metadata={**setting.metadata, "specific": True})


class _Values:
    """Equal values make equal configs, whether as written or resolved."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Values) and _fields(self) == _fields(other)


class _Located(_Values):
    folder: Path | None = None  # of the file that it was read from, where its plug-ins may be


def _fields(section: Any) -> dict[str, Any]:
    return {setting.name: getattr(section, setting.name) for setting in dataclasses.fields(section)}


@dataclass(eq=False)
class ModelConfig(_Located):
    method: str = class_of(METHOD)
    latents: int = within(24, 1, 100_000)
    samples: int | None = within(None, 1, 100_000)
    rank_local: int | None = specific(within(None, 1, 100_000))
    rank_backward: int | None = specific(within(None, 0, 100_000))
    encoder: str = specific(one_of("auto", "network", "likelihood"))
    objective: str = one_of("auto", "predictive", "elbo")
    likelihood: str = class_of(LIKELIHOOD, "auto")
    readout: str = one_of("linear", "mlp")
    readout_latents: int | None = within(None, 1)
    dynamics: str = specific(class_of(DYNAMICS, "auto"))
    hidden: int = within(128, 1, 100_000)
    dynamics_hidden: int | None = specific(within(None, 1, 100_000))
    dynamics_layers: int = specific(within(1, 1, 16))
    likelihood_samples: int | None = within(None, 1)
    inference_samples: int = within(128, 1, 100_000)
    state_noise: float | None = specific(within(None, 0, strict="low"))
    min_state_noise: float = specific(within(1e-5, 0, strict="low"))
    min_initial_variance: float = specific(within(1e-3, 0, 1, strict="low high"))
    dropout: float | None = specific(within(None, 0, 1, strict="high"))
    hidden_dropout: float = within(0.0, 0, 1, strict="high")
    mask_bins: float = within(0.1, 0, 1, strict="high")
    mask_stretch: float = within(1.0, 0, 1)
    mask_channels: float | None = within(None, 0, 1, strict="high")
    window: int | None = within(None, 0)
    max_state: float | None = within(None, 0)
    draws: str = one_of("own", "shared")
    kl_weight: float | None = within(None, 0)
    kl_ramp: float | None = within(None, 0, 1)
    max_singular_value: float = specific(within(1.0, 0, strict="low"))
    solver_steps: int = specific(within(2, 1, 1000))
    generator_hidden: int | None = specific(within(None, 1, 100_000))
    controller_hidden: int | None = specific(within(None, 1, 100_000))
    inferred_inputs: int = specific(within(4, 1, 100_000))
    coordinated_dropout: float | None = specific(within(None, 0, 1, strict="high"))
    feedforward_dropout: float | None = specific(within(None, 0, 1, strict="high"))
    recurrent_l2: float = specific(within(0.01, 0))
    method_options: dict[str, Any] = field(default_factory=dict)
    likelihood_options: dict[str, Any] = field(default_factory=dict)
    dynamics_options: dict[str, Any] = field(default_factory=dict)
    recipe: str = one_of("auto", "default", "paper")
    reject_below: float | None = specific(within(None, 0, 0.01))

    @classmethod
    def like(cls, other: "ModelConfig", **changes: Any) -> Self:
        copy = cls(**_fields(other) | changes)
        copy.folder = other.folder
        return copy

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


@dataclass(eq=False)
class Config(_Values):
    model: ModelConfig = field(default_factory=ModelConfig)
    train: TrainConfig = field(default_factory=TrainConfig)
    data: DataConfig = field(default_factory=DataConfig)
    evaluation: EvaluationConfig = field(default_factory=EvaluationConfig)


# Each holds keys of its class's choosing, such as "model.dynamics_options.width".
OPTIONS = {f"{kind.key}_options": kind for kind in KINDS}
FIELDS = {
    f"{section}.{setting.name}": setting
    for section, settings in vars(Config()).items()
    for setting in dataclasses.fields(settings)
    if f"{section}.{setting.name}" not in OPTIONS
}

METHOD_KEYS = frozenset(
    setting.name for setting in dataclasses.fields(ModelConfig) if "specific" in setting.metadata
)
# Where and how a run is carried out, as opposed to what it computes.
PLACEMENT_KEYS = frozenset({"train.device", "train.threads", "train.checkpoint_seconds"})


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
        section: {k: v for k, v in vars(settings).items() if v != {} and k != "folder"}
        for section, settings in vars(config).items()
    }
