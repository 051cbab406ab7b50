"""The rules that judge claims. Each has a margin below which a difference does not matter."""

from collections.abc import Callable, Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from reproduce.intervals import Interval, Score, lead
from reproduce.measures import by_rank, system_size, timings
from reproduce.sources import Sources, UnavailableError
from reproduce.style import METRIC_NAMES
from reproduce.trial_scores import EXACT, mean_of, trial_score
from sweeps.analysis.results import RunResult, SweepResults

SUPPORTED, CONTRADICTED, INCONCLUSIVE = "supported", "contradicted", "inconclusive"
OURS = ("xfads", "xfads_causal")
SLOPES, TOO_STEEP = (0.8, 1.15), 1.5
MARGINS = {"forecast_r2": 0.01, "forecast_bps": 0.005}
RANK_MARGIN = 0.01  # nats a channel and bin
FILTER_MARGIN = 0.03
MAZE_R2 = {"context_r2": 0.89, "filter_r2": 0.88, "forecast_r2": 0.74}
MAZE_MARGIN = 0.02


class Finding(NamedTuple):
    status: str
    evidence: str


Rule = Callable[[Sources, SweepResults], Finding]


def linear_time(_: Sources, sweep: SweepResults) -> Finding:
    _all_finished(sweep)
    slopes = {
        dense: [t.slope for t in timings(sweep) if t.dense == dense and t.slope is not None]
        for dense in (False, True)
    }
    if not slopes[False]:
        raise UnavailableError("There are too few sizes to fit a slope.")
    least, most = min(slopes[False]), max(slopes[False])
    evidence = f"Slopes from {least:.2f} to {most:.2f}."
    evidence += "".join(f" The dense filter's is {slope:.2f}." for slope in slopes[True])
    if SLOPES[0] <= least and most <= SLOPES[1]:
        return Finding(SUPPORTED, evidence)
    return Finding(CONTRADICTED if most > TOO_STEEP else INCONCLUSIVE, evidence)


def low_rank_matches(sources: Sources, sweep: SweepResults) -> Finding:
    _all_finished(sweep)
    findings = []
    for name, ranks in by_rank(sweep).items():
        latents, channels = system_size(name)
        low = [rank for rank in ranks if 0 < rank <= latents / 4]
        if not low or 0 not in ranks or latents not in ranks:
            raise UnavailableError(f"{name} lacks a low-rank, a full-rank or a diagonal run.")
        valid = {rank: _mean(_scored(sources, ranks[rank], EXACT, "valid")) for rank in low}
        best = max(valid, key=valid.__getitem__)
        ours = _scored(sources, ranks[best], EXACT)
        for rank, label in ((latents, "full rank"), (0, "diagonal")):
            found = lead(ours, _scored(sources, ranks[rank], EXACT))
            evidence = f"L = {latents}, N = {channels}: rank {best} less {label} is {found}."
            findings.append(Finding(_level(found, RANK_MARGIN, len(ours)), evidence))
    return _together(findings)


def forecasts_best(metric: str, baselines: Sequence[str]) -> Rule:
    def rule(sources: Sources, sweep: SweepResults) -> Finding:
        # The rival is picked on test, so that no baseline which is ahead there goes unjudged.
        ours, rival = (
            _best(sweep, OURS, f"valid/{metric}"),
            _best(sweep, baselines, f"test/{metric}"),
        )
        sides = [_scored(sources, _runs(sweep, method), metric) for method in (ours, rival)]
        found, margin, seeds = lead(*sides), MARGINS[metric], min(map(len, sides))
        evidence = (
            f"Test {METRIC_NAMES[metric]} is {_mean(sides[0]):.3f} for {sweep.methods[ours]} and "
            f"{_mean(sides[1]):.3f} for {sweep.methods[rival]}: {found}, with "
            f"{'one seed' if seeds == 1 else f'{seeds} seeds'}."
        )
        return Finding(_status(found, margin, -margin, margin * (seeds == 1)), evidence)

    return rule


def filtering_suffices(sources: Sources, sweep: SweepResults) -> Finding:
    runs = _runs(sweep, "xfads_causal")
    filtered, smoothed = (_scored(sources, runs, metric) for metric in ("filter_r2", "context_r2"))
    found = lead(filtered, smoothed)
    evidence = (
        f"Test R² is {_mean(filtered):.3f} filtered, and {_mean(smoothed):.3f} smoothed: {found}."
    )
    return Finding(_level(found, FILTER_MARGIN, len(filtered)), evidence)


def maze_numbers(sources: Sources, sweep: SweepResults) -> Finding:
    findings = []
    for metric, published in MAZE_R2.items():
        ours = _scored(sources, _runs(sweep, "xfads_causal"), metric)
        found = lead(ours, [mean_of(np.full(ours[0].trials, published))])
        evidence = f"Test {METRIC_NAMES[metric]} is {_mean(ours):.3f}: {found} from the paper's."
        findings.append(Finding(_level(found, MAZE_MARGIN, len(ours)), evidence))
    return _together(findings)


def _status(found: Interval, above: float, below: float, widening: float) -> str:
    """One seed shows nothing of the luck of seeds, so its interval comes with a `widening`."""
    if found.low - widening > above:
        return SUPPORTED
    return CONTRADICTED if found.high + widening < below else INCONCLUSIVE


def _level(found: Interval, margin: float, seeds: int) -> str:
    """For a claim of being at most `margin` behind."""
    return _status(found, -margin, -margin, margin * (seeds == 1))


def _together(findings: list[Finding]) -> Finding:
    statuses = {finding.status for finding in findings}
    worst = next(status for status in (CONTRADICTED, INCONCLUSIVE, SUPPORTED) if status in statuses)
    return Finding(worst, " ".join(finding.evidence for finding in findings))


def _runs(sweep: SweepResults, method: str) -> list[RunResult]:
    """Every seed. A mean over those that happened to finish would flatter the method."""
    runs = [run for run in sweep.runs if run.method == method]
    finished = sum(run.status == "finished" for run in runs)
    if not runs or finished < len(runs):
        label = sweep.methods.get(method, method)
        raise UnavailableError(f"{label} has {finished} of {len(runs)} runs finished.")
    return runs


def _best(sweep: SweepResults, methods: Iterable[str], metric: str) -> str:
    return max(methods, key=lambda m: fmean(run.metrics[metric] for run in _runs(sweep, m)))


def _scored(
    sources: Sources, runs: list[RunResult], metric: str, split: str = "test"
) -> list[Score]:
    return [trial_score(sources, run, metric, split) for run in runs]


def _mean(seeds: list[Score]) -> float:
    return fmean(seed.value for seed in seeds)


def _all_finished(sweep: SweepResults) -> None:
    if lacking := len(sweep.runs) - len(sweep.finished):
        raise UnavailableError(f"{lacking} runs of '{sweep.name}' did not finish.")
