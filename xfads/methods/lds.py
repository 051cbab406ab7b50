"""A linear dynamical system, with the same inference and training as the default model."""

from xfads.config.schema import ModelConfig
from xfads.methods.base import MARKOV_KEYS, Traits
from xfads.methods.xfads import Xfads
from xfads.parts.dynamics import LinearVelocity


class LinearSystem(Xfads):
    """For signals, its default filter and smoother are Kalman's. For counts it is a Poisson LDS."""

    label = "Linear system"
    keys = MARKOV_KEYS | {"encoder", "rank_local", "rank_backward"}
    encoder_is_optional = True
    velocity = LinearVelocity

    @classmethod
    def traits(cls, settings: ModelConfig) -> Traits:
        return super().traits(settings)._replace(label=cls.label)
