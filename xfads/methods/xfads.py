"""XFADS (Dowling, Zhao and Park, 2024)."""

from typing import ClassVar

from torch import Tensor

from xfads.config import BuildConfig
from xfads.config.schema import ModelConfig
from xfads.inference.beliefs import Potential
from xfads.inference.noise import Noise
from xfads.methods.base import DYNAMICS_KEYS, Estimate, Paths, Traits
from xfads.methods.causal import CausalModel, Recursion
from xfads.methods.potentials import Potentials
from xfads.methods.xfads_likelihood import LikelihoodPotentials
from xfads.methods.xfads_network import NetworkPotentials
from xfads.parts.dynamics import MarkovPrior
from xfads.parts.encoders import BackwardEncoder, PotentialHead
from xfads.parts.evidence import Evidence, Features

# Whoever sets one of these means the encoder network, since nothing else reads them.
NETWORK_KEYS = frozenset(
    {"samples", "likelihood_samples", "rank_local", "rank_backward", "dropout", "hidden_dropout"}
)


class Xfads(CausalModel):
    """A filter over Gaussian potentials. `model.encoder` says where they come from."""

    label = "XFADS (n)"
    causal = False  # with an encoder network
    keys = DYNAMICS_KEYS | {"encoder", "rank_local", "rank_backward"}
    kl_ramp = 0.0
    encoder_is_optional = True
    velocity: ClassVar[type | None] = None  # in place of the class that `model.dynamics` names

    @classmethod
    def traits(cls, settings: ModelConfig) -> Traits:
        usual = super().traits(settings)
        if settings.encoder != "likelihood":
            return usual
        unread = usual.unread - {"reject_below"} | NETWORK_KEYS | {"inference_samples", "draws"}
        return Traits("XFADS (default)", causal=True, cubic=True, sampled=False, unread=unread)

    def __init__(self, config: BuildConfig, channels: int, inputs: int) -> None:
        super().__init__(config, channels, inputs)
        settings = config.model
        self.prior = MarkovPrior(settings, inputs, type(self).velocity)
        if self.sampled:
            self.features = Features(settings, channels, settings.dropout)
            self.local = PotentialHead(self.features.width, settings.latents, settings.rank_local)
            self.backward = BackwardEncoder(self.local, settings.hidden, settings.rank_backward)

    @property
    def potentials(self) -> Potentials:
        return (NetworkPotentials if self.sampled else LikelihoodPotentials)(self)

    def encode(self, evidence: Evidence) -> tuple[Potential, Potential]:
        """The encoder network's α_t and β_{t+1}."""
        features = self.features(evidence)
        return self.local(features), self.backward(features, self.local, evidence)

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        return self.potentials.infer(evidence, samples, noise)

    def recursion(self, trials: int) -> Recursion:
        return self.potentials.recursion(trials)

    def last_samples(self, evidence: Evidence, samples: int) -> Tensor:
        return self.potentials.last_samples(evidence, samples)

    def start_from(self, y: Tensor) -> None:
        self.potentials.start_from(y)

    def terms(self, evidence: Evidence, y: Tensor, weight: Tensor) -> tuple[Tensor, Tensor]:
        return self.potentials.terms(evidence, y, weight)

    def roll_out(self, state: Tensor, steps: int, inputs: Tensor | None, noise: Noise) -> Estimate:
        return self.potentials.roll_out(state, steps, inputs, noise)

    def _smooth(self, y: Tensor, inputs: Tensor | None, first: int = 0) -> Estimate:
        return self.potentials.smooth(y, inputs, first)

    def _rejected(self, y: Tensor, inputs: Tensor | None) -> Tensor:
        return self.potentials.rejected(y, inputs)
