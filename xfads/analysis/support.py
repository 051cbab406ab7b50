"""How much of a model's dynamics the data support: how many directions, and whether any curve."""

import functools
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import block_diag

from xfads.analysis.directions import Directions, Linear, Surface, balanced
from xfads.analysis.measured import Correction, Measured
from xfads.analysis.remembering import shared_results
from xfads.analysis.unrecorded import shows_unrecorded_input
from xfads.analysis.visits import MOST_BINS, Visits
from xfads.data.subsets import some_of
from xfads.evaluation.estimates import estimate

ORIGINS, MOST_AHEAD = 16, 20  # forecasts in each trial, and their bins
GROUPS, SHORTEST = 60, 5  # few trials are cut into so many parts, of at least so many bins
# A little is a share of what the model gains by its dynamics, or if that is less, of its own error.
STANDARD_ERRORS, OF_GAIN, OF_ERROR = 3, 0.03, 0.25
FREE = 0.5  # of a direction's variance, which must be no function of those that are seen

# From states and the next bins' inputs, and each trial's level, to the next states.
Advance = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


class Forecasts:
    """From several bins of each `valid` trial. Where there are none, other trials stand in."""

    def __init__(self, visits: Visits) -> None:
        self.visits, trials, bins = visits, visits.trials, visits.bins
        choices = trials.indices("valid"), trials.indices("test"), visits.rows
        rows = next((rows for rows in choices if len(rows) > 2), visits.rows)
        rows = some_of(rows, max(3, MOST_BINS // (8 * bins)))
        self.origins = np.unique(np.linspace(1, max(1, bins - 1), ORIGINS).astype(int))
        pasts = (estimate(visits.model, trials, rows, "smooth", origin) for origin in self.origins)
        self.starts = np.nan_to_num(np.stack([past.latents[:, -1] for past in pasts], 1))
        self.levels = visits.levels_at(rows)[:, None]
        times = self.origins[:, None] + np.arange(min(MOST_AHEAD, max(1, bins // 2)))
        self.inputs = visits.known_at(rows)[:, times.clip(max=bins - 1)]
        y = visits.values_at(rows)[:, times.clip(max=bins - 1)]
        self.y = np.where((times < bins)[..., None], y, np.nan)
        self.targets = np.arange(len(rows))[:, None, None], times.clip(max=bins - 1)
        self.part = max(SHORTEST, -(-bins // -(-GROUPS // len(rows))))
        self.own = self.errors(lambda z: z, lambda z, u, _: visits.step(z, u))
        self.without_dynamics = self.errors(lambda z: 0 * z + self.levels, lambda z, *_: z)

    def errors(self, begin: Callable[[np.ndarray], np.ndarray], advance: Advance) -> np.ndarray:
        """(trials, origins, bins ahead, channels), in units of the noise."""
        z, predicted = begin(self.starts), []
        for ahead in range(self.y.shape[2]):
            z = advance(z, self.inputs[:, :, ahead], self.levels).clip(-1e3, 1e3)
            predicted.append(self.visits.expected(z))
        errors = (self.y - np.stack(predicted, 2)) / self.visits.noise
        # These are paths without noise, whose mean rate may be off whatever their dynamics.
        known = ~np.isnan(self.y)
        errors -= np.sum(errors, (0, 1, 2), where=known) / np.maximum(known.sum((0, 1, 2)), 1)
        return np.where(known, errors, 0)

    def as_good(self, errors: np.ndarray, other: np.ndarray, part: int = 0) -> bool:
        """Unless it loses more than a little, and the data bear out where the other differs.

        Chance is judged from how that varies between parts of trials, of this many bins.
        """
        trial, time = self.targets
        groups = (trial * self.visits.bins + time // (part or self.part)).ravel()
        with np.errstate(over="ignore", invalid="ignore"):
            pairs = (errors, errors), (other, other), (errors, errors - other)
            ours, theirs, along = (np.bincount(groups, (a * b).sum(-1).ravel()) for a, b in pairs)
            gain = np.square(self.without_dynamics).sum() - theirs.sum()
            slight = max(0, min(OF_GAIN * gain, OF_ERROR * theirs.sum()))
            # As ratios, so that one wild trial does not hide a loss in all the others.
            used = ours + theirs > 0
            borne_out = along[used] / (ours + theirs)[used]
            chance = STANDARD_ERRORS * borne_out.std() * np.sqrt(len(borne_out))
            return bool(ours.sum() - theirs.sum() <= slight or borne_out.sum() <= chance)

    def of_model(self, down: np.ndarray, lift: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Where its state is rebuilt from some coordinates at every step."""

        def kept(z: np.ndarray) -> np.ndarray:
            return self.levels + lift((z - self.levels) @ down)

        return self.errors(kept, lambda z, u, _: kept(self.visits.step(z, u)))

    def of_linear(self, directions: Directions, system: Linear) -> np.ndarray:
        down, up = directions
        return self.errors(lambda z: z, lambda z, u, at: at + system((z - at) @ down, u) @ up)


class Support(NamedTuple):
    measured: Measured | None  # None if no dynamics forecast better than none
    correction: Correction | None
    is_linear: bool  # whether a linear system forecasts as well as the model


class Supported(Visits):
    """Visits, with what the data support of the dynamics worked out once."""

    @cached_property
    def shared(self) -> dict[Any, Any]:
        return shared_results(self.model, self.trials)

    @property
    def support(self) -> Support:
        if "support" not in self.shared:
            self.shared["support"] = _fewest(self)
        return self.shared["support"]

    @cached_property
    def unrecorded_input(self) -> bool:
        if (measured := self.support.measured) is None:
            return False
        directions, count = measured.seen()
        return shows_unrecorded_input(self, directions.down[:, : min(count, 3)])


def _fewest(visits: Visits) -> Support:
    """The fewest directions that forecast as well as the whole model."""
    directions, forecasts = balanced(visits), Forecasts(visits)
    # If there are no dynamics, each bin is independent of the others.
    if not directions.size or forecasts.as_good(forecasts.without_dynamics, forecasts.own, part=1):
        return Support(None, None, True)

    @functools.cache
    def linear(count: int) -> tuple[Support, np.ndarray]:
        measured = Measured(visits, directions.first(count))
        systems, correction = [measured.system], measured.of_linear()
        if correction is not None:
            systems.append(Linear(*map(np.add, measured.system, correction.system)))
        errors = _best(forecasts.of_linear(measured.directions, one) for one in systems)
        return Support(measured, correction, True), errors

    for count in range(1, directions.size + 1):
        (found, errors), some = linear(count), directions.first(count)
        if forecasts.as_good(errors, forecasts.own):
            # A model can itself be worse than a linear system with one more direction.
            if count == directions.size or forecasts.as_good(errors, linear(count + 1)[1]):
                return found
            continue
        curved = _best(
            forecasts.of_model(some.down, lift) for lift in (some.flat, Surface(visits, some))
        )
        if forecasts.as_good(curved, forecasts.own) and not forecasts.as_good(errors, curved):
            break
    measured = Measured(visits, _without_functions(Measured(visits, some)))
    return Support(measured, measured.of_linear(), False)


def _best(errors: Iterable[np.ndarray]) -> np.ndarray:
    return min(errors, key=lambda one: np.linalg.norm(one))


def _without_functions(measured: Measured) -> Directions:
    """A fit keeps functions of its state in further latents. Those are no directions of their own.

    So of what the readout does not see, only that stays which does not follow from what it sees.
    """
    visits, (directions, count) = measured.visits, measured.seen()
    centred, seen = visits.centred[visits.inside], directions.first(count)
    left = (centred - Surface(visits, seen)(centred @ seen.down)) @ directions.down[:, count:]
    variances, axes = np.linalg.eigh(left.T @ left / len(left))
    return directions.turned(block_diag(np.eye(count), axes[:, variances > FREE]))
