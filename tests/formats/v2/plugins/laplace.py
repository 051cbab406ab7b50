# laplace.py
import torch

from xfads.parts.likelihoods import Likelihood


class Laplace(Likelihood):
    """Noise with heavier tails than a Gaussian's."""

    def __init__(self, config, channels: int) -> None:
        super().__init__(config, channels)
        self.log_scale = torch.nn.Parameter(torch.zeros(channels))

    def adapt(self, mean, deviation, counts) -> None:  # optional: start from the data's statistics
        self.output.bias.copy_(mean)

    def log_density(self, readout, y):
        return -(y - readout).abs() / self.log_scale.exp() - (2 * self.log_scale.exp()).log()

    def expectation(self, readout):
        return readout
