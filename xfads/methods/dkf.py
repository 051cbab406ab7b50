"""The deep Kalman filter with the structured inference network (Krishnan, Shalit and Sontag)."""

from torch import Tensor

from xfads.config import Config
from xfads.methods.forms import OURS, is_papers
from xfads.methods.pathwise import PathwiseModel, Step


class DeepKalmanFilter(PathwiseModel):
    """q(z_t | z_{t−1}, y_{t:T}) is a diagonal Gaussian; its KL to the transition is closed-form.

    The combiner gives a target and a gain, and q moves from the prior's mean towards that target.
    So q starts near the prior, and need not learn the dynamics a second time. In the paper's
    form, the combiner gives q's mean itself.
    """

    label = "DKF"
    papers_label = "DKF (direct)"

    def __init__(self, config: Config, channels: int, inputs: int, form: str = OURS) -> None:
        direct = is_papers(form)
        super().__init__(config, channels, inputs, (2 if direct else 3) * config.model.latents)
        self.direct = direct

    def transition(self, step: Step, context: Tensor, guided: Tensor) -> tuple[Tensor, Tensor]:
        found = self.combiner(step.state, context)
        if self.direct:
            mean, log_ratio = found.chunk(2, -1)
            move = mean - step.mean
        else:
            target, gain, log_ratio = found.chunk(3, -1)
            move = (gain - 2).sigmoid() * (target - step.mean)
        return move / step.variance.sqrt() * guided, log_ratio * guided
