"""A config in which every setting is decided. `xfads.methods.resolve` makes one.

These classes add no setting. They say that those left open have a value.
"""

from xfads.config.schema import Config, DataConfig, TrainConfig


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


class ResolvedConfig(Config):
    train: ResolvedTrain
    data: ResolvedData
