"""All that ties a model to the channels of one recording."""

import math
from dataclasses import dataclass, replace

from xfads.config import ResolvedModel
from xfads.config.kinds import LIKELIHOOD
from xfads.data.trials import Trials
from xfads.parts.evidence import Standardiser
from xfads.parts.likelihoods import Likelihood
from xfads.support.errors import InputError, listing


@dataclass(frozen=True)
class Observation:
    """The way in from the data, the way out to them, and what the training data were."""

    standardiser: Standardiser
    likelihood: Likelihood  # which holds the readout
    channel_ids: list[str] | None = None
    bin_size: float | None = None

    @classmethod
    def untrained(cls, settings: ResolvedModel, channels: int, inputs: int) -> "Observation":
        given = {"config": settings, "channels": channels}
        likelihood = LIKELIHOOD.make(settings.find(LIKELIHOOD), given, settings.likelihood_options)
        return cls(Standardiser(channels, inputs), likelihood)

    @property
    def channels(self) -> int:
        return len(self.standardiser.offset)

    @property
    def inputs(self) -> int:
        return len(self.standardiser.input_offset)

    def match(self, trials: Trials) -> tuple[Trials, list[int] | None]:
        """The trials with their channels in the model's order, and that order if it is another.

        Data that do not suit the model are refused.
        """
        self._check(trials)
        if (order := self._order(trials)) is None:
            return trials, None
        reordered = replace(
            trials,
            observations=trials.observations[..., order],
            channel_ids=trials.channel_ids[order],
            heldout=trials.heldout[order],
        )
        return reordered, order

    def _check(self, trials: Trials) -> None:
        channels, name = trials.observations.shape[2], trials.name
        if channels != self.channels:
            raise InputError(f"{name} has {channels} channels, but the model has {self.channels}.")
        inputs = 0 if trials.inputs is None else trials.inputs.shape[2]
        if inputs != self.inputs:
            raise InputError(
                f"{name} has {inputs} known inputs, but the model takes {self.inputs}."
            )
        if self.likelihood.counts and not trials.could_be_counts:
            raise InputError(
                f"{name} has negative or fractional values, but the model is of counts."
            )
        if lacking := next(filter(None, map(self.likelihood.needs, trials.observations)), ""):
            raise InputError(f"{name} does not suit the model, whose likelihood needs {lacking}.")
        ours, theirs = self.bin_size, trials.bin_size
        if ours and theirs and not math.isclose(ours, theirs, rel_tol=1e-3):
            raise InputError(f"{name} has bins of {theirs:g} s, and the model {ours:g} s.")

    def _order(self, trials: Trials) -> list[int] | None:
        if self.channel_ids is None or trials.channel_names is None:
            return None
        wanted, found = (
            [name.casefold() for name in ids] for ids in (self.channel_ids, trials.channel_names)
        )
        if wanted == found:
            return None
        if sorted(wanted) != sorted(found) or len(set(found)) < len(found):
            absent = listing([n for n in self.channel_ids if n.casefold() not in found], 5)
            raise InputError(
                f"{trials.name} has other channels than the model's. It lacks: {absent}."
            )
        return [found.index(channel) for channel in wanted]
