"""The paper's claims, each judged by a stated rule from the runs."""

import math
from collections.abc import Callable
from statistics import fmean, variance
from typing import NamedTuple

from reproduce.measures import SLOPE_POINTS, by_rank, system_size, timings
from reproduce.sources import Sources, UnavailableError, data_label, scores
from reproduce.style import METRIC_NAMES
from sweeps.analysis.results import SweepResults
from xfads.config.schema import PLACEMENT_KEYS

SUPPORTED, NOT_SUPPORTED, NOT_TESTED = "supported", "not supported", "not tested"
OURS = ("xfads", "xfads_causal")
BASELINES = ("dkf", "dvbf", "svae", "lfads", "latent_sde")
MAX_SLOPE = 1.15
RANK_TOLERANCE = 0.01  # nats a channel and bin
FILTER_TOLERANCE = 0.03
ONE_SEED_MARGIN = 0.02  # a smaller difference could be the luck of that seed
MAZE_R2 = {"context_r2": 0.89, "filter_r2": 0.88, "forecast_r2": 0.74}
MAZE_TOLERANCE = 0.02

Finding = tuple[bool | None, str]  # whether the rule holds, if the runs can tell, and the numbers


class Claim(NamedTuple):
    text: str
    paper: str
    rule: str
    sweeps: tuple[str, ...]  # the first that can test the claim is used
    judge: Callable[[SweepResults], Finding]
    datasets: tuple[str, ...] = ()  # the recordings that can test it, if it is about real data


class Verdict(NamedTuple):
    claim: Claim
    status: str
    evidence: str


def _seeds(sweep: SweepResults, method: str, metric: str) -> list[float]:
    """Every seed's score. A mean over those that happened to finish would flatter the method."""
    found, planned = scores(sweep, method, metric), sum(run.method == method for run in sweep.runs)
    if not found or len(found) < planned:
        raise UnavailableError(
            f"{sweep.methods[method]} has {len(found)} of {planned} runs finished."
        )
    return found


def _all_finished(sweep: SweepResults) -> None:
    if lacking := len(sweep.runs) - len(sweep.finished):
        raise UnavailableError(f"{lacking} runs of '{sweep.name}' did not finish.")


def linear_time(sweep: SweepResults) -> Finding:
    _all_finished(sweep)
    slopes = {
        dense: [t.slope for t in timings(sweep) if t.dense == dense and t.slope is not None]
        for dense in (False, True)
    }
    if not slopes[False]:
        raise UnavailableError("There are too few sizes to fit a slope.")
    evidence = f"Slopes from {min(slopes[False]):.2f} to {max(slopes[False]):.2f}."
    evidence += "".join(f" The dense filter's is {slope:.2f}." for slope in slopes[True])
    return max(slopes[False]) <= MAX_SLOPE, evidence


def low_rank_matches(sweep: SweepResults) -> Finding:
    _all_finished(sweep)
    holds, parts = True, []
    for name, ranks in by_rank(sweep).items():
        latents, channels = system_size(name)
        low = [rank for rank in ranks if 0 < rank <= latents / 4]
        if not low or 0 not in ranks or latents not in ranks:
            raise UnavailableError(f"{name} lacks a low-rank, a full-rank or a diagonal run.")
        loss = {
            (rank, split): fmean(run.metrics[f"{split}/loss"] for run in runs)
            for rank, runs in ranks.items()
            for split in ("valid", "test")
        }
        best = min((loss[rank, "valid"], rank) for rank in low)[1]
        full, diagonal = (
            (loss[best, "test"] - loss[rank, "test"]) / channels for rank in (latents, 0)
        )
        holds &= max(full, diagonal) <= RANK_TOLERANCE
        parts.append(
            f"L = {latents}, N = {channels}: rank {best} is {full:+.3f} from full rank and "
            f"{diagonal:+.3f} from diagonal."
        )
    return holds, " ".join(parts)


def forecasts_best(metric: str) -> Callable[[SweepResults], Finding]:
    def judge(sweep: SweepResults) -> Finding:
        ours = max(OURS, key=lambda method: fmean(_seeds(sweep, method, f"valid/{metric}")))
        test = {method: _seeds(sweep, method, f"test/{metric}") for method in (ours, *BASELINES)}
        mean = {method: fmean(seeds) for method, seeds in test.items()}
        error = {
            m: variance(seeds) / len(seeds) if len(seeds) > 1 else 0 for m, seeds in test.items()
        }
        holds = all(mean[ours] - mean[m] > math.sqrt(error[ours] + error[m]) for m in BASELINES)
        rival, single = max(BASELINES, key=mean.__getitem__), len(test[ours]) == 1
        close = single and abs(mean[ours] - mean[rival]) < ONE_SEED_MARGIN
        seeds = "one seed" if single else f"{len(test[ours])} seeds"
        seeds += ", which cannot tell them apart" * close
        return None if close else holds, (
            f"Test {METRIC_NAMES[metric]} is {mean[ours]:.3f} for {sweep.methods[ours]} and "
            f"{mean[rival]:.3f} for the best baseline, {sweep.methods[rival]} ({seeds})."
        )

    return judge


def _regimes(sweep: SweepResults) -> tuple[dict[str, float], str]:
    r2 = {name: fmean(_seeds(sweep, "xfads_causal", f"test/{name}")) for name in MAZE_R2}
    return r2, "R² is {:.3f} smoothed, {:.3f} filtered and {:.3f} predicted.".format(*r2.values())


def filtering_suffices(sweep: SweepResults) -> Finding:
    r2, evidence = _regimes(sweep)
    return r2["filter_r2"] >= r2["context_r2"] - FILTER_TOLERANCE, evidence


def maze_numbers(sweep: SweepResults) -> Finding:
    r2, evidence = _regimes(sweep)
    return all(r2[name] >= paper - MAZE_TOLERANCE for name, paper in MAZE_R2.items()), evidence


def _best(where: str, sweep: str, metric: str, *datasets: str, paper: str = "Best") -> Claim:
    rule = (
        f"The XFADS variant that is better on validation beats every baseline in test "
        f"{METRIC_NAMES[metric]}, by more than the standard error over seeds. One seed decides "
        f"only a difference of {ONE_SEED_MARGIN} or more."
    )
    text = f"XFADS forecasts best on {where}."
    return Claim(text, paper, rule, (sweep,), forecasts_best(metric), datasets)


CLAIMS = (
    Claim(
        "A training step takes time linear in L.",
        "O(L)",
        f"For every S and r, log time against log L has a slope of at most {MAX_SLOPE} over the "
        f"{SLOPE_POINTS} largest L.",
        ("complexity",),
        linear_time,
    ),
    Claim(
        "Low-rank updates match full-rank and diagonal ones.",
        "Comparable ELBO",
        "On every linear system, the rank of at most L/4 that is best on validation has a test "
        f"loss at most {RANK_TOLERANCE} nats a channel and bin above both.",
        ("ranks",),
        low_rank_matches,
    ),
    _best("the pendulum", "pendulum", "forecast_r2"),
    _best("the bouncing ball", "ball", "forecast_r2"),
    _best("MC_Maze", "reaching", "forecast_r2", "mc_maze"),
    _best("DMFC_RSG", "timing", "forecast_bps", "dmfc_rsg"),
    _best("real M1 reaches, which the paper lacks", "m1", "forecast_r2", "m1", paper="–"),
    Claim(
        "Filtering decodes hand velocity nearly as well as smoothing.",
        "0.88 against 0.89",
        f"On real data, causal XFADS loses at most {FILTER_TOLERANCE} of test R² by filtering.",
        ("reaching", "m1"),
        filtering_suffices,
        ("mc_maze", "mc_maze_small", "m1"),
    ),
    Claim(
        "On MC_Maze, velocity R² is 0.89 smoothed, 0.88 filtered and 0.74 predicted.",
        "0.89, 0.88, 0.74",
        f"On the full MC_Maze, causal XFADS is at most {MAZE_TOLERANCE} below each.",
        ("reaching",),
        maze_numbers,
        ("mc_maze",),
    ),
)


def _verdict(claim: Claim, sources: Sources, name: str) -> Verdict:
    try:
        sweep = sources.need(name)
        if sweep.profile == "smoke":
            raise UnavailableError("The smoke profile only checks that the pipeline runs.")
        if changed := sorted(sweep.overrides.keys() - PLACEMENT_KEYS - {"train.seed"}):
            raise UnavailableError(f"'{name}' was run with other settings: {', '.join(changed)}.")
        holds, evidence = claim.judge(sweep)
    except UnavailableError as error:
        return Verdict(claim, NOT_TESTED, str(error))
    evidence = f"{data_label(sweep)}, {sweep.profile} profile. {evidence}"
    if any(run.older_source for run in sweep.finished):
        evidence += " Some of these runs were made by older source."
    if claim.datasets and any(run.dataset.name not in claim.datasets for run in sweep.runs):
        return Verdict(claim, NOT_TESTED, f"A stand-in cannot test this. For interest: {evidence}")
    return Verdict(
        claim, {True: SUPPORTED, False: NOT_SUPPORTED, None: NOT_TESTED}[holds], evidence
    )


def judge_claims(sources: Sources) -> list[Verdict]:
    verdicts = []
    for claim in CLAIMS:
        tries = [_verdict(claim, sources, name) for name in claim.sweeps]
        verdicts.append(next((v for v in tries if v.status != NOT_TESTED), tries[0]))
    return verdicts
