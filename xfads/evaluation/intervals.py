"""The one 95% interval, for a score or for the difference between two.

A score is uncertain because of the trials that it was taken on, the folds, and the seeds that were
trained. Each gives a variance, with as many degrees of freedom as it has draws, less one. They are
added up as in Welch's test, so that few trials or few seeds widen the interval as they should.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from xfads.evaluation.terms import Terms

RESAMPLES = 2000
LEAST_ERROR = 1e-12  # of 1 − R², so that a perfect score has a logarithm

Folds = Sequence[Sequence[Terms]]  # for each fold, the score of each seed
Scale = Callable[[Any], Any]


class Variance(NamedTuple):
    """An estimate, with its degrees of freedom. It has none if there was only one draw."""

    value: float = 0.0
    freedom: float = 0.0

    @classmethod
    def within(cls, groups: Iterable[Sequence[float]]) -> "Variance":
        """Of single draws around their own group's mean, pooled over the groups."""
        found = [(np.var(group) * len(group), len(group) - 1) for group in groups if len(group)]
        freedom = sum(count for _, count in found)
        return cls(float(sum(squares for squares, _ in found)) / max(freedom, 1), freedom)

    def over(self, count: float) -> "Variance":
        """That of a mean of so many."""
        return Variance(self.value / count, self.freedom)


class Interval(NamedTuple):
    """Both ends are NaN where nothing shows how far the value may be off."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:+.3f} ({self.low:+.3f} to {self.high:+.3f})"

    @property
    def ends(self) -> tuple[float, float] | None:
        return None if math.isnan(self.low) else (self.low, self.high)


class Uncertain(NamedTuple):
    """A value, its standard error, and that error's degrees of freedom."""

    value: float
    error: float
    freedom: float

    def interval(self) -> Interval:
        reach = float(stdtrit(self.freedom, 0.975)) * self.error if self.freedom else math.nan
        return Interval(self.value, self.value - reach, self.value + reach)

    def p_value(self) -> float:
        """The chance of so high a value, if the truth is zero."""
        return float(stdtr(self.freedom, -self.value / (self.error + 1e-12)))


def uncertain(
    ours: Folds,
    theirs: Folds | None = None,
    *,
    same_runs: bool = False,
    usual: Variance | None = None,
    scale: Scale = lambda score: score,
) -> Uncertain:
    """The mean score over seeds and folds, less that of `theirs` on the same trials.

    With one seed this holds for the fitted model, and says nothing of another training.

    Parameters
    ----------
    ours, theirs
        For each fold, the score of each seed.
    same_runs
        Whether both are scores of the same runs, whose luck with seeds then cancels.
    usual
        The variance between seeds over a whole sweep. A few seeds can agree by chance, so no side
        is taken to be steadier than that.
    scale
        What is done to each score before the means are taken.
    """
    sides = [ours] if theirs is None else [ours, theirs]
    values = [[np.array([scale(t.value) for t in fold]) for fold in side] for side in sides]
    if same_runs:
        values = [[first - second for first, second in zip(*values, strict=True)]]
    by_fold = _lead([np.array([seeds.mean() for seeds in side]) for side in values])
    parts = [
        _over_trials(seeds, place, scale).over(len(ours) ** 2)
        for place, seeds in enumerate(zip(*sides, strict=True))
    ]
    parts.append(Variance.within([by_fold.tolist()]).over(len(by_fold)))
    for side in values:
        own = Variance.within(seeds.tolist() for seeds in side)
        if usual and usual.freedom:
            own = Variance(max(own.value, usual.value), usual.freedom)
        parts.append(own.over(sum(map(len, side))))
    known = [part for part in parts if part.freedom]
    total = sum(part.value for part in known)
    spread = sum(part.value**2 / part.freedom for part in known)
    freedom = total**2 / spread if spread else max((part.freedom for part in known), default=0)
    return Uncertain(float(by_fold.mean()), math.sqrt(total), freedom)


def interval(ours: Folds, theirs: Folds | None = None, **how: Any) -> Interval:
    """The 95% interval of what `uncertain` gives for the same arguments."""
    return uncertain(ours, theirs, **how).interval()


def interval_of(terms: Terms, minus: Terms | None = None) -> Interval:
    """For one fitted model, or for its lead over another on the same trials."""
    return interval([[terms]], None if minus is None else [[minus]])


def error_ratio(ours: Folds, theirs: Folds) -> Interval:
    """Of 1 − R², as geometric means over seeds. Unlike a lead, it can be large near the ceiling."""
    logs = interval(ours, theirs, scale=lambda score: np.log(np.maximum(1 - score, LEAST_ERROR)))
    with np.errstate(over="ignore"):
        return Interval(*map(float, np.exp(logs)))


def _lead(sides: Sequence[np.ndarray]) -> np.ndarray:
    return sides[0] - sides[1] if len(sides) > 1 else sides[0]


def _over_trials(sides: Sequence[Sequence[Terms]], fold: int, scale: Scale) -> Variance:
    """By a paired bootstrap: every run is scored on the same resampled trials."""
    count = max(terms.trials for seeds in sides for terms in seeds)
    if count < 2:
        return Variance()
    counts = np.random.default_rng(fold).multinomial(count, np.full(count, 1 / count), RESAMPLES)

    def resampled(terms: Terms) -> np.ndarray:
        return terms.weighted(counts) if terms.trials > 1 else np.full(RESAMPLES, terms.value)

    draws = _lead([np.mean([scale(resampled(t)) for t in seeds], 0) for seeds in sides])
    draws = draws[np.isfinite(draws)]
    return (
        Variance(float(draws.var()) * count / (count - 1), count - 1) if len(draws) else Variance()
    )
