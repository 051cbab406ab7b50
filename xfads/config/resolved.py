"""A config in which every setting is decided. `xfads.methods.resolve` makes one.

These classes add no setting. They say that those left open have a value.
"""

from xfads.config.schema import Config, DataConfig, ModelConfig, TrainConfig


class ResolvedModel(ModelConfig):
    samples: int
    state_noise: float
    mask_channels: float
    window: int
    max_state: float
    kl_weight: float
    feedforward_dropout: float
    rank_local: int
    rank_backward: int
    readout_latents: int
    dynamics_hidden: int
    likelihood_samples: int
    dropout: float
    kl_ramp: float
    generator_hidden: int
    controller_hidden: int
    coordinated_dropout: float
    reject_below: float


class ResolvedTrain(TrainConfig):
    epochs: int
    average: int
    weight_decay: float
    validate_every: int
    patience: int


class ResolvedData(DataConfig):
    context: int
    forecast_from: int
    overlap: float


class BuildConfig(Config):
    """Decided as far as it can be without data, which is enough to build a model."""

    model: ResolvedModel


class ResolvedConfig(BuildConfig):
    train: ResolvedTrain
    data: ResolvedData
