"""Every setting, with its default and the values that it may take.

None stands for a value that `resolve` derives from other settings or from the data.
"""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any

from xfads.methods import METHODS


def within(default: Any, low: float, high: float = math.inf, *, strict: str = "") -> Any:
    """A number from `low` to `high`. `strict` names the ends that are excluded."""
    return field(default=default, metadata={"range": (low, high, strict)})


def one_of(*choices: str) -> Any:
    """A word; the first choice is the default."""
    return field(default=choices[0], metadata={"choices": choices})


@dataclass
class ModelConfig:
    method: str = one_of(*METHODS)
    latents: int = within(16, 1, 100_000)
    samples: int = within(8, 1, 100_000)
    rank_local: int | None = within(None, 1, 100_000)
    rank_backward: int | None = within(None, 0, 100_000)
    likelihood: str = one_of("auto", "gaussian", "poisson")
    readout: str = one_of("linear", "mlp")
    readout_latents: int | None = within(None, 1)
    dynamics: str = one_of("mlp", "linear", "gru")
    hidden: int = within(128, 1, 100_000)
    dynamics_hidden: int | None = within(None, 1, 100_000)
    dynamics_layers: int = within(1, 1, 16)
    likelihood_samples: int | None = within(None, 1)
    inference_samples: int = within(128, 1, 100_000)
    state_noise: float = within(0.02, 0, strict="low")
    min_state_noise: float = within(1e-5, 0, strict="low")
    min_initial_variance: float = within(1e-3, 0, 1, strict="low high")
    dropout: float | None = within(None, 0, 1, strict="high")
    hidden_dropout: float = within(0.0, 0, 1, strict="high")
    mask_bins: float = within(0.1, 0, 1, strict="high")
    mask_stretch: float = within(1.0, 0, 1)
    kl_ramp: float | None = within(None, 0, 1)
    max_singular_value: float = within(1.0, 0, strict="low")
    solver_steps: int = within(2, 1, 1000)
    generator_hidden: int | None = within(None, 1, 100_000)
    controller_hidden: int | None = within(None, 1, 100_000)
    inferred_inputs: int = within(4, 1, 100_000)
    coordinated_dropout: float | None = within(None, 0, 1, strict="high")
    recurrent_l2: float = within(0.01, 0)


@dataclass
class TrainConfig:
    epochs: int | None = within(None, 1)
    batch_size: int = within(32, 1)
    lr: float = within(0.005, 0, strict="low")
    schedule: str = one_of("cosine", "exponential")
    lr_decay: float = within(0.997, 0, 1, strict="low")
    weight_decay: float | None = within(None, 0)
    clip: float = within(1.0, 0, strict="low")
    validate_every: int | None = within(None, 1)
    seed: int = within(0, 0, 2**32 - 1)
    device: str = "auto"
    threads: int = within(1, 1, 1024)
    checkpoint_seconds: float = within(10.0, 0)


@dataclass
class DataConfig:
    context: int | None = within(None, 1)
    forecast_from: int | None = within(None, 1)


@dataclass
class EvaluationConfig:
    decoder: str = one_of("auto", "ridge", "mlp")
    decode_from: str = one_of("auto", "latents", "predictions")


@dataclass
class Config:
    model: ModelConfig = field(default_factory=ModelConfig)
    train: TrainConfig = field(default_factory=TrainConfig)
    data: DataConfig = field(default_factory=DataConfig)
    evaluation: EvaluationConfig = field(default_factory=EvaluationConfig)


FIELDS = {
    f"{section}.{setting.name}": setting
    for section, settings in vars(Config()).items()
    for setting in dataclasses.fields(settings)
}

# Where and how a run is carried out, as opposed to what it computes.
PLACEMENT_KEYS = frozenset({"train.device", "train.threads", "train.checkpoint_seconds"})


def flatten(config: Config) -> dict[str, Any]:
    """The config as {"model.latents": 16, ...}."""
    return {
        f"{section}.{name}": value
        for section, settings in vars(config).items()
        for name, value in vars(settings).items()
    }
