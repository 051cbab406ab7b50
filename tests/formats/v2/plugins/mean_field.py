# mean_field.py
from torch import nn

from xfads.inference.beliefs import diagonal_kl
from xfads.methods.base import DYNAMICS_KEYS, Model, Paths
from xfads.parts.dynamics import MarkovPrior
from xfads.parts.evidence import Features
from xfads.parts.networks import run_gru_backward
from xfads.scan import scan


class Blend(Model):
    """Each state is a blend of the prediction and of what a GRU reads from the later bins."""

    label = "Blend"
    keys = DYNAMICS_KEYS
    samples_interact = False

    def __init__(self, config, channels: int, inputs: int, most_gain: float = 0.9) -> None:
        super().__init__(config, channels, inputs)
        settings, self.most_gain = config.model, most_gain
        self.prior = MarkovPrior(settings, inputs)
        self.features = Features(settings, channels, settings.dropout)
        self.gru = nn.GRU(self.features.width, settings.hidden)
        self.head = nn.Linear(settings.hidden, 2 * settings.latents)

    def infer(self, evidence, samples, noise):
        summary = run_gru_backward(self.gru, self.features(evidence), evidence.ends)
        target, gain = self.head(summary)[:, :, None].chunk(2, -1)
        gain = self.most_gain * gain.sigmoid() * evidence.guided[:, :, None]
        prior = self.prior.fixed()

        def step(carry, current):  # every tensor is (trials, rows, columns)
            (predicted, spread), (target, gain, draws, inputs) = carry, current
            mean, variance = predicted + gain * (target - predicted), (1 - gain) * spread
            z = mean + variance.sqrt() * draws
            kl = diagonal_kl(mean, variance, predicted, spread).mean(-2, keepdim=True)
            return (prior.dynamics(z, inputs), prior.state_noise), (z, kl)

        ahead = None if evidence.inputs is None else evidence.inputs.roll(-1, 0)[:, :, None]
        sequences = [target, gain, noise(target, samples, target.shape[-1]), ahead]
        z, kl = scan(step, prior.start(target.shape[1], samples), sequences)
        return Paths(samples=z, kl=kl[..., 0, 0], state=z[-1])
