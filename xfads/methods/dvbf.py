"""The deep variational Bayes filter (Karl, Soelch, Bayer and van der Smagt)."""

from torch import Tensor

from xfads.config import BuildConfig
from xfads.methods.pathwise import PathwiseModel, Step


class DeepVariationalBayesFilter(PathwiseModel):
    """Infers the noise, not the state: z_t = f(z_{t−1}) + Q^½ w_t, with q(w_t | z_{t−1}, y_{t:T}).

    The likelihood's gradient must therefore pass through the dynamics.
    """

    label = "DVBF"

    def __init__(self, config: BuildConfig, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs, 2 * config.model.latents)

    def transition(self, step: Step, context: Tensor, guided: Tensor) -> tuple[Tensor, Tensor]:
        w_mean, w_log_variance = (self.combiner(step.state, context) * guided).chunk(2, -1)
        return w_mean, w_log_variance
