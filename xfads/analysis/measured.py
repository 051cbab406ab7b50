"""Holding a system to the data, in a few directions, by instrumental variables.

A fit's dynamics may be biased by how it was trained, and its smoothed states agree with them by
construction. So each bin's state is measured afresh, with no prior. That is noisy, but
its noise is unrelated to what the earlier bins predict, which therefore serves as the instrument.
"""

from typing import NamedTuple

import numpy as np

from xfads.analysis.directions import Directions, Linear
from xfads.analysis.visits import SmoothedTrials

STEP = 1e-2  # of a finite difference, in units of the states' spread
FAINT = 0.1  # of the usual information, below which a bin measures nothing
FEWEST_GROUPS, ENOUGH_GROUPS = 8, 30  # of bins, from whose spread the errors come


class Correction(NamedTuple):
    """What the data add to a system."""

    system: Linear
    # Each independent group's share in the error of the transition, (groups, size, size).
    errors: np.ndarray

    def shrunk_estimate(self) -> np.ndarray:
        """The change of the transition, with each entry shrunk by as much as it may be noise."""
        change, noise = self.system.transition, np.square(self.errors).sum(0) + 1e-18
        real = max(0.0, np.average(change**2 - noise, weights=1 / (noise + np.median(noise))))
        return change * real / (real + noise)

    def in_latents(self, directions: Directions) -> "Correction":
        down, up = directions
        lifted = self.system._replace(transition=up.T @ self.system.transition @ down.T)
        return Correction(lifted, up.T @ self.errors @ down.T)

    def less(self, change: np.ndarray) -> "Correction":
        """What is left of it, once the transition has had this change."""
        return self._replace(
            system=self.system._replace(transition=self.system.transition - change)
        )


class Measured:
    """Every array is (trials, bins, ...). `system` is the model's closest, in these directions."""

    def __init__(self, visits: SmoothedTrials, directions: Directions) -> None:
        self.visits, self.directions, moves = visits, directions, visits.moves
        self.centre, self.smoothed = visits.states.mean(0), visits.centred @ directions.down
        x = moves.centred @ directions.down
        self.system = Linear.closest(x, moves.inputs, x + moves.flow @ directions.down)
        self.information, self.pull = self._likelihood()
        self.steps = np.zeros_like(self.smoothed)
        expected = self.system(self.smoothed[:, :-1], visits.known[:, 1:])
        self.steps[:, 1:] = self.smoothed[:, 1:] - expected
        self.states, self.usable = self._without_prior()
        self.predicted = self._from_the_past()

    def _likelihood(self) -> tuple[np.ndarray, np.ndarray]:
        """Each bin's curvature and slope, at its smoothed state."""
        visits, up, parts = self.visits, self.directions.up, []
        for place, (x, y) in enumerate(zip(self.smoothed, visits.values, strict=True)):
            around = np.r_[np.zeros_like(up[:1]), STEP * up]
            rates = visits.expected_in(place, (self.centre + x @ up)[:, None] + around)
            slopes, rates = (rates[:, 1:] - rates[:, :1]) / STEP, rates[:, 0]
            noise = np.maximum(rates, 1e-6) if visits.model.likelihood.counts else visits.noise**2
            weighted = slopes * (~np.isnan(y) / noise)[:, None]
            errors = np.nan_to_num(y - rates)[..., None]
            parts.append((weighted @ slopes.swapaxes(1, 2), (weighted @ errors)[..., 0]))
        information, pull = map(np.stack, zip(*parts, strict=True))
        return information, pull

    def _without_prior(self) -> tuple[np.ndarray, np.ndarray]:
        """From as many bins as tell the most for each: one, if that shows every direction."""
        A, (_, bins, size) = self.system.transition, self.smoothed.shape
        information, pull, found = 0 * self.information, 0 * self.pull, []
        power, moved = np.eye(size), 0 * self.smoothed
        for lag in range(max(1, min(size + 1, bins // 4))):
            own, count = self.information[:, lag:], bins - lag
            if lag:
                power, moved = A @ power, moved[:, :count] @ A.T + self.steps[:, lag:]
            information = information[:, :count] + power.T @ own @ power
            pull = pull[:, :count] + (self.pull[:, lag:] + (own @ moved[..., None])[..., 0]) @ power
            usual = np.linalg.eigvalsh(information[self.visits.inside[:, :count]].mean(0))
            found.append((np.log(usual.clip(min=1e-12) / (lag + 1)).sum(), information, pull))
        _, information, pull = max(found, key=lambda one: one[0])
        least, inside = (
            np.linalg.eigvalsh(information)[..., 0],
            self.visits.inside[:, : pull.shape[1]],
        )
        usable = inside & (least > max(FAINT * np.median(least[inside]), 1e-9))
        solvable = np.where(usable[..., None, None], information, np.eye(size))
        shifts = np.linalg.solve(solvable, pull[..., None])[..., 0]
        return self.smoothed[:, : pull.shape[1]] + shifts, usable

    def _from_the_past(self) -> np.ndarray:
        """By a Kalman filter. A poor instrument adds variance, not bias."""
        A, (trials, bins, size) = self.system.transition, self.smoothed.shape
        steps, eye = self.steps[self.visits.inside], np.eye(size)
        noise = 2 * steps.T @ steps / len(steps) + 1e-4 * eye  # smoothing hides about half of it
        mean, covariance, found = np.tile(self.smoothed[:, 0].mean(0), (trials, 1)), eye, []
        for t in range(bins):
            if t:
                mean, covariance = (
                    self.system(mean, self.visits.known[:, t]),
                    A @ covariance @ A.T + noise,
                )
            found.append(mean)
            own = self.information[:, t]
            covariance = np.linalg.inv(np.linalg.inv(covariance) + own)
            pull = self.pull[:, t, :, None] + own @ (self.smoothed[:, t] - mean)[..., None]
            mean = mean + (covariance @ pull)[..., 0]
        return np.stack(found, 1)

    def of_linear(self) -> Correction | None:
        count = self.states.shape[1]
        return self._correction(
            self.system(self.states[:, :-1], self.visits.known[:, 1:count]), 1.0
        )

    def near(self, point: np.ndarray, width: float) -> Correction | None:
        """Of the model's own dynamics, around a place in these coordinates."""
        visits, (down, up), count = self.visits, self.directions, self.states.shape[1]
        z = self.centre + visits.centred[:, : count - 1]
        offsets = (self.states - self.smoothed[:, :count])[:, :-1] @ up
        here, beside = (visits.step(at, visits.known[:, 1:count]) for at in (z, z + STEP * offsets))
        expected = (here + (beside - here) / STEP - self.centre) @ down
        gaps = np.square(self.predicted[:, : count - 1] - point).mean(-1)
        return self._correction(
            expected, np.exp((gaps.min(initial=np.inf) - gaps) / (2 * width**2))
        )

    def _correction(self, expected: np.ndarray, weights: np.ndarray | float) -> Correction | None:
        """None where the trials are too few or too short."""
        visits, pairs = self.visits, self.usable[:, :-1] & self.usable[:, 1:]
        trial, time = np.nonzero(pairs)
        parts = -(-ENOUGH_GROUPS // len(pairs))  # few trials are cut up, into ten bins or more
        groups = np.unique(
            trial * pairs.shape[1] + time // max(10, -(-pairs.shape[1] // parts)),
            return_inverse=True,
        )[1]
        if not time.any() or groups.max() + 1 < FEWEST_GROUPS:
            return None
        root = np.sqrt(np.broadcast_to(weights, pairs.shape)[pairs])[:, None]
        x, errors = self.states[trial, time] * root, (self.states[:, 1:] - expected)[pairs] * root
        given = np.c_[visits.known[trial, time + 1], np.ones(len(trial))] * root
        inverse = np.linalg.pinv(given, rcond=1e-6)
        instruments = self.predicted[trial, time] * root
        instruments -= given @ (inverse @ instruments)
        if np.linalg.cond(shared := x.T @ instruments) > 1e10:
            return None
        instruments = instruments @ np.linalg.inv(shared)
        change = errors.T @ instruments
        rest = inverse @ (errors := errors - x @ change.T)
        shares = np.zeros((groups.max() + 1, *change.shape))
        np.add.at(shares, groups, (errors - given @ rest)[:, :, None] * instruments[:, None])
        drive, (offset,) = np.split(rest, [visits.known.shape[-1]])
        system = Linear(change, drive.T, offset)
        return Correction(system, shares * np.sqrt(len(shares) / (len(shares) - 1)))
