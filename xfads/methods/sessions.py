"""One model over several sessions: shared dynamics, and an observation for each."""

import copy
from collections.abc import Mapping
from typing import Any, NoReturn

from xfads.config import Config
from xfads.data.sessions import Data
from xfads.data.trials import Trials
from xfads.methods.base import Model
from xfads.methods.group import Group
from xfads.support.errors import InputError, listing, suggest


class SessionsModel(Group):
    """`session(name)` gives an ordinary model, whose dynamics are those of all the others."""

    def __init__(self, config: Config, members: Mapping[str, Model]) -> None:
        super().__init__(models := list(members.values()))
        self.config, self.session_names, self.label = config, tuple(members), models[0].label
        for member in models:
            member.prior = models[0].prior
        self.channels = round(sum(member.channels for member in models) / len(members))
        self.bin_size = next(filter(None, (member.bin_size for member in models)), None)

    @property
    def observation(self) -> Any:
        return self._refuse()

    @observation.setter
    def observation(self, parts: Any) -> None:
        self._refuse()

    def session(self, name: str) -> Model:
        if name == "":
            self._refuse()
        if str(name) not in self.session_names:
            raise InputError(
                f"The model has no session '{name}'. {suggest(str(name), self.session_names)}"
            )
        return self.members[self.session_names.index(str(name))]

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise InputError(
            f"This model has the sessions {listing(self.session_names, 8)}. Choose one, with "
            "model.session(NAME), or for a command with --session NAME."
        )

    loss = decode = simulate = stream = _refuse


def for_session(config: Config, bins: int) -> Config:
    """Its trials may be shorter than the others'."""
    own = copy.deepcopy(config)
    own.data.context = min(config.data.context or bins, bins)
    return own


def pairs(model: Model, data: Data) -> list[tuple[Model, Trials]]:
    """Each ordinary model with its own trials."""
    return [(model.session(name), trials) for name, trials in data.sessions.items()]
