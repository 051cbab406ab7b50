"""The rules that judge claims. Each has a margin below which a difference does not matter."""

import math
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from reproduce.measures import (
    ELBO,
    EXACT,
    WHOLE_R2,
    by_rank,
    growths,
    late_gain,
    scored_on_test,
    seconds,
    system_size,
)
from reproduce.sources import Sources, UnavailableError
from reproduce.style import METRIC_NAMES
from sweeps.analysis.results import RunResult, SweepResults
from xfads.evaluation.intervals import Interval, error_ratio, interval
from xfads.evaluation.terms import Terms

SUPPORTED, CONTRADICTED, INCONCLUSIVE = "supported", "contradicted", "inconclusive"
OURS = ("xfads", "xfads_causal")

LINEAR, TOO_STEEP = 1.1, 1.5  # slopes
ERROR_RATIO = 1.1
BPS_MARGIN = 0.005
RANK_MARGIN = 0.01  # nats a channel and bin
PLATEAU = 0.002  # in the same unit
FILTER_MARGIN = 0.03
MAZE_R2 = {
    "smoothed": ("context_r2", 0.89),
    "filtered": ("filter_r2", 0.88),
    "predicted": (WHOLE_R2, 0.74),
}
MAZE_MARGIN = 0.02


class Finding(NamedTuple):
    status: str
    summary: str  # one plain sentence
    evidence: str
    intervals: dict[str, Interval]
    axis: str  # what they are of
    limits: tuple[float, ...]  # the values that they are judged against
    runs: Sequence[RunResult] = ()  # that it rests on


Rule = Callable[[Sources, SweepResults], Finding]


def linear_cost(sources: Sources, sweep: SweepResults) -> Finding:
    _all_finished(sweep.runs, sweep)
    costs: dict[str, Callable[[RunResult], float]] = {
        "operations": lambda run: sources.step_cost(run).operations,
        "memory": lambda run: sources.step_cost(run).bytes,
        "wall time": seconds,
    }
    ranges, evidence = {}, []
    for name, cost in costs.items():
        lines = [(line.dense, line.slope) for line in growths(sweep, cost)]
        if not (ours := [slope for dense, slope in lines if not dense and slope is not None]):
            raise UnavailableError("There are too few sizes to fit a slope.")
        ranges[name] = Interval(fmean(ours), min(ours), max(ours))
        dense = "".join(f" (dense filter: {s:.2f})" for dense, s in lines if dense and s)
        evidence.append(f"{name} {min(ours):.2f} to {max(ours):.2f}{dense}")
    most = max(ranges["operations"].high, ranges["memory"].high)
    return Finding(
        SUPPORTED if most <= LINEAR else CONTRADICTED if most > TOO_STEEP else INCONCLUSIVE,
        f"Doubling L multiplies a step's operations and memory by at most {2**most:.2f}.",
        f"Slopes: {'; '.join(evidence)}.",
        ranges,
        "Slope of log cost against log L: mean and range over S and r",
        (LINEAR, TOO_STEEP),
        sweep.runs,
    )


def low_rank_suffices(all_observed: bool) -> Rule:
    """In one of the paper's two regimes: N = L, or else N = L/5."""

    def rule(sources: Sources, sweep: SweepResults) -> Finding:
        intervals, statuses, evidence, used, disagreements = {}, [], [], [], []
        systems = by_rank(sweep)
        for name in dict.fromkeys(run.dataset.name for run in sweep.runs):
            (latents, channels), ranks = system_size(name), systems[name]
            if (channels == latents) != all_observed:
                continue
            _all_finished([run for run in sweep.runs if run.dataset.name == name], sweep)
            low = [rank for rank in ranks if 0 < rank <= latents / 2]
            if not low or 0 not in ranks or latents not in ranks:
                raise UnavailableError(f"{name} lacks a low-rank, a full-rank or a diagonal run.")
            ids = [run.run_id for runs in ranks.values() for run in runs]
            gain = max(late_gain(sources.store.curve(one, "curve/valid_loss")) for one in ids)
            if gain / channels > PLATEAU:
                raise UnavailableError(f"Some runs on {name} were not trained to a plateau.")
            best = min(low, key=lambda r: fmean(run.metrics["valid/loss"] for run in ranks[r]))
            for rank, label in ((latents, "full rank"), (0, "diagonal")):
                elbo, exact = (
                    interval(*([_scored(sources, ranks[r], metric)] for r in (best, rank)))
                    for metric in (ELBO, EXACT)
                )
                intervals[title := f"L = {latents}: rank {best} against {label}"] = elbo
                seeds = min(len(ranks[best]), len(ranks[rank]))
                statuses.append(_level(elbo, RANK_MARGIN, seeds))
                used += ranks[best] + ranks[rank]
                if (other := _level(exact, RANK_MARGIN, seeds)) != statuses[-1]:
                    disagreements.append(f"{title} would be {other} by the exact likelihood.")
                evidence.append(f"{title}, {elbo} in the ELBO and {exact} in the exact likelihood.")
        if not intervals:
            raise UnavailableError("The sweep has no system of this regime.")
        worst = min(found.value for found in intervals.values())
        return Finding(
            _worst(statuses),
            f"At its worst, the low rank's ELBO is {_gap(worst)} its rival's, per channel and bin.",
            " ".join(evidence + disagreements),
            intervals,
            "The low rank's lead in the ELBO (nats per channel and bin)",
            (-RANK_MARGIN,),
            used,
        )

    return rule


def forecasts_best(metric: str, baselines: Callable[[SweepResults], Sequence[str]]) -> Rule:
    def rule(sources: Sources, sweep: SweepResults) -> Finding:
        """To be best is to beat every rival, so the worst verdict holds.

        That may be against a rival with a lower mean, whose seeds vary more.
        """
        ours = _best(sweep, OURS, f"valid/{metric}")
        rivals = sorted(baselines(sweep), key=lambda m: -_mean_of(sweep, m, f"test/{metric}"))
        findings = [against(sources, sweep, ours, rival) for rival in rivals]
        status = _worst(finding.status for finding in findings)
        return next(finding for finding in findings if finding.status == status)

    def against(sources: Sources, sweep: SweepResults, ours: str, rival: str) -> Finding:
        sides = [_scored(sources, _runs(sweep, method), metric) for method in (ours, rival)]
        own, other, seeds = sweep.methods[ours], sweep.methods[rival], min(map(len, sides))
        if metric.endswith("r2"):
            found, margin = error_ratio(sides[:1], sides[1:]), math.log(ERROR_RATIO)
            gain = Interval(
                *(-math.log(max(x, 1e-300)) for x in (found.value, found.high, found.low))
            )
            summary = f"{own} has {found.value:.2f} times the error of {other}, its closest rival."
            axis, limits = "Ratio of forecast errors", (1 / ERROR_RATIO, ERROR_RATIO)
            told = "a ratio of errors of {:.2f} ({:.2f} to {:.2f})".format(*found)
        else:
            gain = found = interval(sides[:1], sides[1:])
            summary = f"{own} forecasts {_gap(found.value)} {other}, in bits per spike."
            axis, limits, margin = "Lead in bits per spike", (-BPS_MARGIN, BPS_MARGIN), BPS_MARGIN
            told = str(found)
        evidence = (
            f"Test {METRIC_NAMES[metric]} is {_mean(sides[0]):.3f} for {own} and "
            f"{_mean(sides[1]):.3f} for {other}: {told}, with "
            f"{'one seed' if seeds == 1 else f'{seeds} seeds'}."
        )
        status, runs = (
            _status(gain, margin, -margin, seeds),
            _runs(sweep, ours) + _runs(sweep, rival),
        )
        intervals = {f"{own} against {other}": found}
        return Finding(status, summary, evidence, intervals, axis, limits, runs)

    return rule


def filtering_suffices(sources: Sources, sweep: SweepResults) -> Finding:
    runs = _runs(sweep, "xfads_causal")
    filtered, smoothed = (_scored(sources, runs, metric) for metric in ("filter_r2", "context_r2"))
    found = interval([filtered], [smoothed], same_runs=True)
    return Finding(
        _level(found, FILTER_MARGIN, len(filtered)),
        f"The filter's R² is {_gap(found.value)} that of the same model's smoother.",
        f"Test R² is {_mean(filtered):.3f} filtered, and {_mean(smoothed):.3f} smoothed: {found}.",
        {"Filter against smoother": found},
        "The filter's lead in R²",
        (-FILTER_MARGIN,),
        runs,
    )


def maze_numbers(sources: Sources, sweep: SweepResults) -> Finding:
    runs, intervals, means = _runs(sweep, "xfads_causal"), {}, []
    for name, (metric, published) in MAZE_R2.items():
        ours = _scored(sources, runs, metric)
        intervals[name] = interval([ours], [[Terms.of_values([published])]])
        means.append(f"{_mean(ours):.2f} {name}")
    return Finding(
        _worst(_level(found, MAZE_MARGIN, len(runs)) for found in intervals.values()),
        f"Test R² is {', '.join(means)}.",
        " ".join(f"{name.capitalize()}: {found}." for name, found in intervals.items()),
        intervals,
        "Our R² minus the paper's",
        (-MAZE_MARGIN,),
        runs,
    )


def _gap(difference: float) -> str:
    return f"{abs(difference):.3f} {'above' if difference >= 0 else 'below'}"


def _status(found: Interval, above: float, below: float, seeds: int) -> str:
    """One seed shows nothing of the luck of seeds, and so gives no verdict."""
    if seeds < 2:
        return INCONCLUSIVE
    if found.low > above:
        return SUPPORTED
    return CONTRADICTED if found.high < below else INCONCLUSIVE


def _level(found: Interval, margin: float, seeds: int) -> str:
    """For a claim of being at most `margin` behind."""
    return _status(found, -margin, -margin, seeds)


def _worst(statuses: Iterable[str]) -> str:
    return min(statuses, key=(CONTRADICTED, INCONCLUSIVE, SUPPORTED).index)


def _runs(sweep: SweepResults, variant: str) -> list[RunResult]:
    """Every seed. A mean over those that happened to finish would flatter the method."""
    runs = [run for run in sweep.runs if run.variant == variant]
    finished = sum(run.status == "finished" for run in runs)
    if not runs:
        raise UnavailableError(f"This profile has no runs of {variant}.")
    if finished < len(runs):
        label = sweep.methods[variant]
        raise UnavailableError(f"{label} has {finished} of {len(runs)} runs finished.")
    return runs


def _best(sweep: SweepResults, variants: Iterable[str], metric: str) -> str:
    return max(variants, key=lambda variant: _mean_of(sweep, variant, metric))


def _mean_of(sweep: SweepResults, variant: str, metric: str) -> float:
    return fmean(run.metrics[metric] for run in _runs(sweep, variant))


def _scored(sources: Sources, runs: list[RunResult], metric: str) -> list[Terms]:
    return [scored_on_test(sources, run, metric) for run in runs]


def _mean(seeds: list[Terms]) -> float:
    return fmean(seed.value for seed in seeds)


def _all_finished(runs: list[RunResult], sweep: SweepResults) -> None:
    if lacking := sum(run.status != "finished" for run in runs):
        raise UnavailableError(f"{lacking} runs of '{sweep.name}' did not finish.")
