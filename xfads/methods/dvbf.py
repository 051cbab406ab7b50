"""The deep variational Bayes filter (Karl, Soelch, Bayer and van der Smagt)."""

from torch import Tensor

from xfads.config import Config
from xfads.methods.forms import OURS, is_papers
from xfads.methods.pathwise import PathwiseModel, Step


class DeepVariationalBayesFilter(PathwiseModel):
    """Infers the noise, not the state: z_t = f(z_{t−1}) + Q^½ w_t, with q(w_t | z_{t−1}, y_{t:T}).

    The likelihood's gradient must therefore pass through the dynamics. The paper's form is open
    loop: q(w_t) does not see z_{t−1}, and so cannot correct a path that has strayed.
    """

    label = "DVBF"
    papers_label = "DVBF (open loop)"

    def __init__(self, config: Config, channels: int, inputs: int, form: str = OURS) -> None:
        super().__init__(config, channels, inputs, 2 * config.model.latents, is_papers(form))

    def transition(self, step: Step, context: Tensor, guided: Tensor) -> tuple[Tensor, Tensor]:
        w_mean, w_log_variance = (self.combiner(step.state, context) * guided).chunk(2, -1)
        return w_mean, w_log_variance
