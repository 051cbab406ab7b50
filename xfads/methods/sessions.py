"""One model over several sessions: shared dynamics, and an observation for each."""

import copy
from collections.abc import Mapping
from typing import Any, NoReturn

from torch import nn

from xfads.config import BuildConfig
from xfads.data.sessions import Data, Sessions
from xfads.data.trials import Trials
from xfads.methods.base import Model
from xfads.support.errors import InputError, listing, suggest


class SessionsModel(Model):
    """`session(name)` gives an ordinary model, whose dynamics are those of all the others."""

    def __init__(self, config: BuildConfig, members: Mapping[str, Model]) -> None:
        nn.Module.__init__(self)
        self.config, self.names = config, list(members)
        self.members: Any = nn.ModuleList(members.values())
        first, *_ = models = list(members.values())
        for member in models:
            member.prior = first.prior
        self.label, self.causal, self.inputs = first.label, first.causal, first.inputs
        self.channels = round(sum(member.channels for member in models) / len(members))
        self.bin_size = next(filter(None, (member.bin_size for member in models)), None)

    @property
    def like(self) -> Any:
        return self.members[0].like

    @property
    def observation(self) -> Any:
        return self._refuse()

    @observation.setter
    def observation(self, parts: Any) -> None:
        self._refuse()

    def session(self, name: str) -> Model:
        if str(name) not in self.names:
            raise InputError(f"The model has no session '{name}'. {suggest(str(name), self.names)}")
        return self.members[self.names.index(str(name))]

    def single_models(self) -> list[Model]:
        return list(self.members)

    def mean_step(self, z: Any, inputs: Any = None) -> Any:
        return self.members[0].mean_step(z, inputs)

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise InputError(
            f"This model has the sessions {listing(self.names, 8)}. Choose one, with "
            "model.session(NAME), or for a command with --session NAME."
        )

    loss = decode = simulate = stream = _refuse


def for_session(config: BuildConfig, bins: int) -> BuildConfig:
    """Its trials may be shorter than the others'."""
    own = copy.deepcopy(config)
    own.data.context = min(config.data.context or bins, bins)
    return own


def pairs(model: Model, data: Data) -> list[tuple[Model, Trials]]:
    """Each ordinary model with its own trials."""
    if not isinstance(data, Sessions):
        return [(model, data)]
    return [(model.session(name), trials) for name, trials in data.trials.items()]
