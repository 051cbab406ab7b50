"""Models that stand together: an ensemble's members, or one for each session."""

from collections.abc import Sequence
from typing import Any

from torch import Tensor, nn

from xfads.methods.base import Model


class Group(Model):
    """What it is not told otherwise, it takes from the first."""

    def __init__(self, members: Sequence[Model]) -> None:
        nn.Module.__init__(self)  # it has no parts of its own
        self.members: Any = nn.ModuleList(members)
        self.causal, self.sampled = all(member.causal for member in members), members[0].sampled

    def __getattr__(self, name: str) -> Any:
        if name == "members" or name.startswith("_"):
            return super().__getattr__(name)
        return getattr(self.members[0], name)

    def single_models(self) -> list[Model]:
        return list(self.members)

    def mean_step(self, z: Any, inputs: Any = None) -> Tensor:
        return self.members[0].mean_step(z, inputs)
