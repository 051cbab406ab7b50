"""All that ties a model to the channels of one recording."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xfads.config import ModelConfig
from xfads.config.kinds import LIKELIHOOD
from xfads.data.rates import check_not_rates
from xfads.data.trials import Trials, are_whole
from xfads.data.units import in_unit
from xfads.parts.evidence import Standardiser
from xfads.parts.likelihoods import Likelihood
from xfads.support.errors import InputError, listing, note


@dataclass(frozen=True)
class Observation:
    """The way in from the data, the way out to them, and what the training data were."""

    standardiser: Standardiser
    likelihood: Likelihood  # which holds the readout
    channel_ids: list[str] | None = None
    bin_size: float | None = None
    input_ids: list[str] | None = None
    unit: str = ""  # of the observations, if they came as quantities
    behavior_ids: list[str] | None = None  # the columns that its decoders give

    @classmethod
    def untrained(cls, settings: ModelConfig, channels: int, inputs: int) -> "Observation":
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
        """The trials with the model's channels and inputs, in its order.

        Unless they had just those channels, it also gives the place of each of their own among the
        model's. Data that do not suit the model are refused.
        """
        places = self._places(trials)
        trials = self.suited(trials)
        if places is None:
            return self._with_counts_checked(trials), None
        y = np.full(
            (*trials.observations.shape[:2], self.channels), np.nan, trials.observations.dtype
        )
        heldout = np.zeros(self.channels, bool)
        y[..., places], heldout[places] = trials.observations, trials.heldout
        ids = np.array(self.channel_ids or range(self.channels))
        if (area := trials.area) is not None:
            area = np.zeros(self.channels, area.dtype)
            area[places] = trials.area
        matched = replace(trials, observations=y, channel_ids=ids, heldout=heldout, area=area)
        return self._with_counts_checked(matched), places

    def _with_counts_checked(self, trials: Trials) -> Trials:
        counted = self.likelihood.counted.cpu().numpy() > 0
        if counted.any() and not self.likelihood.counts:
            y = trials.observations[..., counted]
            check_not_rates(trials, counted)
            if (y < 0).any() or not are_whole(y):
                raise InputError(
                    f"{trials.name} has negative or fractional values in channels that are counts "
                    "in the model."
                )
        return trials

    def suited(self, trials: Trials) -> Trials:
        """Checked for all but their channels, and with their inputs in the model's order."""
        inputs, name = 0 if trials.inputs is None else trials.inputs.shape[2], trials.name
        if inputs != self.inputs:
            raise InputError(
                f"{name} has {inputs} known inputs, but the model takes {self.inputs}."
            )
        if self.unit and trials.notes.get("unit", self.unit) != self.unit:
            from quantities import Quantity

            y = in_unit(name, Quantity(trials.observations, str(trials.notes["unit"])), self.unit)
            trials = replace(trials, observations=y, notes=trials.notes | {"unit": self.unit})
        if self.likelihood.counts:
            check_not_rates(trials)
        if self.likelihood.counts and not trials.could_be_counts:
            raise InputError(
                f"{name} has negative or fractional values, but the model is of counts."
            )
        if lacking := next(filter(None, map(self.likelihood.needs, trials.observations)), ""):
            raise InputError(f"{name} does not suit the model, whose likelihood needs {lacking}.")
        ours, theirs = self.bin_size, trials.bin_size
        if ours and theirs and not math.isclose(ours, theirs, rel_tol=1e-3):
            raise InputError(f"{name} has bins of {theirs:g} s, and the model {ours:g} s.")
        return self._with_inputs_in_order(trials).with_behavior_as(self.behavior_ids)

    def _with_inputs_in_order(self, trials: Trials) -> Trials:
        if not (self.input_ids and trials.input_names and trials.inputs is not None):
            return trials
        wanted, found = _folded(self.input_ids), _folded(trials.input_names)
        if wanted == found:
            return trials
        if sorted(wanted) != sorted(found):
            raise InputError(
                f"{trials.name} has the inputs {listing(trials.input_names, 5)}, but the model "
                f"takes {listing(self.input_ids, 5)}."
            )
        inputs = trials.inputs[..., [found.index(name) for name in wanted]]
        return replace(trials, inputs=inputs, notes=trials.notes | {"input_ids": self.input_ids})

    def _places(self, trials: Trials) -> list[int] | None:
        count, name = trials.observations.shape[2], trials.name
        # Units that are counted from 0 on both sides may have been counted again without one.
        recounted = (
            self.channel_ids == [str(place) for place in range(self.channels)]
            and trials.channel_names is None
            and not trials.notes.get("heldout_last")
        )
        if self.channel_ids is None or trials.known_ids is None or recounted:
            if count != self.channels:
                raise InputError(
                    f"{name} has {count} channels, but the model has {self.channels}, and their "
                    "ids do not show which are which."
                )
            return None
        wanted, found = _folded(self.channel_ids), _folded(trials.known_ids)
        if wanted == found:
            return None
        place = {channel: index for index, channel in enumerate(wanted)}
        absent = [self.channel_ids[place[channel]] for channel in sorted(place.keys() - found)]
        if others := [n for n in trials.known_ids if n.casefold() not in place]:
            raise InputError(
                f"{name} has other channels than the model's: {listing(others, 5)}. "
                f"It lacks: {listing(absent, 5)}. If they are new neurons, use `xfads adapt`."
            )
        if len(set(found)) < len(found) or len(place) < len(wanted):
            raise InputError(f"{name} has other channels than the model's, and their ids repeat.")
        if absent:
            note(
                f"{name} lacks {len(absent)} of the model's channels, which are taken as missing: "
                f"{listing(absent, 5)}."
            )
        return [place[channel] for channel in found]


def _folded(names: list[str]) -> list[str]:
    return [name.casefold() for name in names]
