"""XFADS's choice of where each bin's potential on the state comes from."""

from torch import Tensor

from xfads.inference.noise import Noise
from xfads.methods.base import Estimate, Model, Paths
from xfads.methods.stream import Recursion
from xfads.parts.evidence import Evidence


class Potentials:
    """The part of a model's interface that depends on the choice. The weights stay the model's.

    What a subclass leaves out works from the samples of `infer`, as it does for any method.
    """

    def __init__(self, model: Model) -> None:
        self.model = model

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        raise NotImplementedError

    def recursion(self, trials: int) -> Recursion:
        raise NotImplementedError

    def start_from(self, y: Tensor) -> None:
        pass

    def terms(self, evidence: Evidence, y: Tensor, weight: Tensor) -> tuple[Tensor, Tensor]:
        return Model.terms(self.model, evidence, y, weight)

    def last_samples(self, evidence: Evidence, samples: int) -> Tensor:
        return Model.last_samples(self.model, evidence, samples)

    def rejected(self, y: Tensor, inputs: Tensor | None) -> Tensor:
        return Model._rejected(self.model, y, inputs)

    def smooth(self, y: Tensor, inputs: Tensor | None, first: int) -> Estimate:
        return Model._smooth(self.model, y, inputs, first)

    def roll_out(self, state: Tensor, steps: int, inputs: Tensor | None, noise: Noise) -> Estimate:
        return Model.roll_out(self.model, state, steps, inputs, noise)
