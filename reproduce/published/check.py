"""`--check`: whether the runs in this folder agree with the published ones."""

import math
import statistics
from collections import Counter
from collections.abc import Iterable

from scipy import stats

from reproduce.published.records import (
    ENDED,
    TEST,
    Record,
    by_cell,
    is_scored,
    record,
    scores_of,
    unfit,
)
from reproduce.tables.formats import plus_minus
from sweeps.analysis.results import SweepResults
from xfads.support.errors import InputError

AGREES, DIFFERS, UNKNOWN = "agrees", "differs", "cannot tell"
LEVEL = 0.05
PRINTED = 0.001  # the manual's precision: seeds that spread by less do not make a difference matter


def compare(yours: list[float], published: list[float]) -> str:
    """By Student's test, with the spread of both sets of seeds."""
    if not yours or not published:
        return DIFFERS if yours or published else AGREES  # every seed of one side diverged
    gap = abs(statistics.fmean(yours) - statistics.fmean(published))
    if gap <= PRINTED:
        return AGREES
    if not (freedom := len(yours) + len(published) - 2):
        return UNKNOWN
    squares = sum(len(seeds) * statistics.pvariance(seeds) for seeds in (yours, published))
    error = math.sqrt(squares / freedom * (1 / len(yours) + 1 / len(published)))
    return AGREES if gap <= stats.t.isf(LEVEL / 2, freedom) * error else DIFFERS


def check(sweeps: Iterable[SweepResults], published: list[Record]) -> int:
    """The exit status is 1 if more settings differ than chance explains, 99 times in 100."""
    cells, signatures = by_cell(published), {one.signature for one in published}
    verdicts: Counter[str] = Counter()
    for sweep in filter(is_scored, sweeps):
        ended = [record(sweep, r) for r in sweep.runs if r.status in ENDED]
        yours = {cell: runs for cell, runs in by_cell(ended).items() if cell in cells}
        if reason := unfit(sweep) or ("" if yours else "none of its ended runs is published"):
            print(f"{sweep.name} is left out: {reason}.")
            continue
        metric = TEST + sweep.metric.partition("/")[2]
        print(f"{sweep.name} in {sweep.profile}, by {metric}:")
        for cell, runs in yours.items():
            mine, theirs = scores_of(runs, metric), scores_of(cells[cell], metric)
            verdicts[verdict := compare(mine, theirs)] += 1
            name = " ".join(filter(None, cell[2:]))
            print(f"  {verdict:11}  {plus_minus(mine)}, published {plus_minus(theirs)}  {name}")
        if other := sum(one.signature not in signatures for one in ended):
            print(f"  {other} of its runs have other code, data or settings than those published.")
        if len(ended) < len(sweep.runs):
            print(f"  {len(sweep.runs) - len(ended)} of its runs have not ended.")
    if not verdicts:
        have = sorted({f"{cell.sweep} in {cell.profile}" for cell in cells})
        raise InputError(f"No run here can be compared. Published are: {', '.join(have)}.")
    chance = int(stats.binom.isf(0.01, verdicts[AGREES] + verdicts[DIFFERS], LEVEL))
    print(f"{verdicts[AGREES]} agree and {verdicts[DIFFERS]} differ. Chance explains {chance}.")
    if verdicts[UNKNOWN]:
        print(f"{verdicts[UNKNOWN]} cannot be told: one seed on each side has no spread.")
    return int(verdicts[DIFFERS] > chance)
