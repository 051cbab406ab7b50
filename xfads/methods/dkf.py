"""The deep Kalman filter with the structured inference network (Krishnan, Shalit and Sontag)."""

from torch import Tensor

from xfads.config import BuildConfig
from xfads.methods.pathwise import PathwiseModel, Step


class DeepKalmanFilter(PathwiseModel):
    """q(z_t | z_{t−1}, y_{t:T}) is a diagonal Gaussian; its KL to the transition is closed-form.

    The combiner gives a target and a gain, and q moves from the prior's mean towards that target.
    So q starts near the prior, and need not learn the dynamics a second time.
    """

    label = "DKF"

    def __init__(self, config: BuildConfig, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs, 3 * config.model.latents)

    def transition(self, step: Step, context: Tensor, guided: Tensor) -> tuple[Tensor, Tensor]:
        target, gain, log_ratio = self.combiner(step.state, context).chunk(3, -1)
        shift = (gain - 2).sigmoid() * (target - step.mean) / step.variance.sqrt()
        return shift * guided, log_ratio * guided
