"""The paper's claims and our own further comparisons, each with the rule that judges it."""

from collections.abc import Container
from typing import NamedTuple

from reproduce import rules
from reproduce.measures import SLOPE_POINTS
from reproduce.sources import Sources, UnavailableError, data_label
from reproduce.style import METRIC_NAMES
from sweeps.analysis.results import SweepResults, papers
from xfads.config.kinds import METHOD
from xfads.config.schema import PLACEMENT_KEYS

NOT_TESTED = "not tested"
# What the paper says that XFADS beats. Of the latent SDE it says only that it is on a level.
ON_VIDEOS = ("dkf", "dvbf", "svae")
ON_SPIKES = (*ON_VIDEOS, "lfads")
EVERY_BASELINE = (*ON_SPIKES, "latent_sde")
TWO_FORMS = ("dkf", "dvbf")
MAZE, DMFC = ("mc_maze_all", "mc_maze"), ("dmfc_rsg_all", "dmfc_rsg")
ALL_OBSERVED, A_FIFTH = ("linear_50_50", "linear_100_100"), ("linear_50_10", "linear_100_20")


class Claim(NamedTuple):
    text: str
    paper: str  # what the paper reports. Empty for a comparison that we add.
    rule: str
    sweeps: tuple[str, ...]  # the first that can test the claim is used
    judge: rules.Rule
    datasets: tuple[str, ...] = ()  # those that can test it, if not all
    papers_forms: tuple[str, ...] = ()  # the baselines that must be in the paper's form
    profile: str = "long"  # the cheapest that can test it
    bars: str = "Each bar is a 95% interval over the test trials and the seeds."

    @property
    def command(self) -> str:
        """That launches the runs which would test it."""
        return f"python sweeps/launch.py --profile {self.profile} {self.sweeps[-1]}"

    def rests_on(self, sweep: SweepResults) -> set[str]:
        """The datasets of a sweep whose runs the verdict needs."""
        names = {run.dataset.name for run in sweep.runs}
        return names.intersection(self.datasets) or names


class Verdict(NamedTuple):
    claim: Claim
    status: str
    evidence: str
    sweep: str
    summary: str
    finding: rules.Finding | None = None


def _best(
    where: str, sweep: str, metric: str, baselines: tuple[str, ...], datasets: tuple[str, ...] = ()
) -> Claim:
    added, labels = baselines == EVERY_BASELINE, (METHOD.find(name).label for name in baselines)
    test = (
        f"has a test error, 1 − forecast R², that is {rules.ERROR_RATIO} times smaller than that of"
        if metric.endswith("r2")
        else f"is over {rules.BPS_MARGIN} of test {METRIC_NAMES[metric]} ahead of"
    )
    rule = (
        f"The XFADS variant that is better on validation {test} each of {', '.join(labels)}. "
        "One of them that is as far ahead contradicts it. "
    )

    def rivals(sweep: SweepResults) -> list[str]:
        forms = [[m for m in (papers(n), n) if m in sweep.methods] or [n] for n in baselines]
        return [name for found in forms for name in (found if added else found[:1])]

    text = f"XFADS forecasts best{' of all methods' * added} on {where}."
    judge = rules.forecasts_best(metric, rivals)
    if added:
        return Claim(text, "", rule + "Every form of a baseline counts.", (sweep,), judge, datasets)
    profile = "quick" if baselines == ON_VIDEOS else "paper"
    rule += "The DKF and the DVBF are in the paper's forms."
    return Claim(text, "Best", rule, (sweep,), judge, datasets, TWO_FORMS, profile)


def _low_rank(all_observed: bool) -> Claim:
    return Claim(
        f"A low rank is comparable to full rank at N = L{'/5' * (not all_observed)}.",
        "Comparable, and can match diagonal",
        "Every run is trained to a plateau: in the last third of its epochs, its validation loss "
        f"falls by at most {rules.PLATEAU} nats per channel and bin. At L = 50 and L = 100, the "
        "rank of at most L/2 that is best on validation has a test ELBO that is at most "
        f"{rules.RANK_MARGIN} nats per channel and bin below those of full rank and of the "
        "diagonal variant, in the paper's form. The ELBO is no bound, so the learned systems' "
        "exact likelihood is given too, with any other verdict that it would give.",
        ("ranks",),
        rules.low_rank_suffices(all_observed),
        ALL_OBSERVED if all_observed else A_FIFTH,
        ("xfads_diagonal",),
        "paper_cpu",
    )


CLAIMS = (
    Claim(
        "A training step's cost is linear in L.",
        "O(L)",
        "For every S and r, the counted operations and the memory of a step grow with a slope of "
        f"at most {rules.LINEAR} in logarithms, over the {SLOPE_POINTS} largest L. A slope above "
        f"{rules.TOO_STEEP} contradicts it. Wall times are shown, and not judged: they depend on "
        "the machine's caches and load.",
        ("complexity",),
        rules.linear_cost,
        profile="quick",
        bars="Each bar is the range of the slopes over S and r, and no interval of confidence.",
    ),
    _low_rank(True),
    _low_rank(False),
    _best("the pendulum", "pendulum", "forecast_r2", ON_VIDEOS, ("botev_pendulum",)),
    _best("the bouncing ball", "ball", "forecast_r2", ON_VIDEOS, ("fast_ball",)),
    _best("MC_Maze", "reaching", "forecast_r2", ON_SPIKES, MAZE),
    _best("DMFC_RSG", "timing", "forecast_bps", ON_SPIKES, DMFC),
    Claim(
        "Filtering decodes hand velocity nearly as well as smoothing.",
        "0.88 against 0.89",
        f"On real data, causal XFADS's filter is at most {rules.FILTER_MARGIN} of test R² behind "
        "its own smoother.",
        ("reaching", "m1"),
        rules.filtering_suffices,
        (*MAZE, "mc_maze_small", "m1"),
    ),
    Claim(
        "On MC_Maze, velocity R² is 0.89 smoothed, 0.88 filtered and 0.74 predicted.",
        "0.89, 0.88, 0.74",
        f"On the full MC_Maze, causal XFADS is at most {rules.MAZE_MARGIN} below each. As in the "
        "authors' script, the last is over whole trials, their filtered bins included.",
        ("reaching",),
        rules.maze_numbers,
        MAZE,
        profile="paper",
    ),
    _best("the pendulum", "pendulum", "forecast_r2", EVERY_BASELINE),
    _best("the bouncing ball", "ball", "forecast_r2", EVERY_BASELINE),
    _best("real M1 reaches", "m1", "forecast_r2", EVERY_BASELINE, ("m1",)),
)


def _stand_in(claim: Claim, sweep: SweepResults) -> str:
    """What in a sweep is not what the claim is about, if anything."""
    # One sweep holds both regimes of ranks. Any other data in it would be pooled with the claim's.
    papers_data = {name for one in CLAIMS if one.sweeps == claim.sweeps for name in one.datasets}
    mixed = any(run.dataset.name not in papers_data for run in sweep.runs)
    if claim.datasets and (mixed or claim.rests_on(sweep).isdisjoint(claim.datasets)):
        return f"These data ({data_label(sweep)})"
    if any(papers(method) not in sweep.methods for method in claim.papers_forms):
        return "Our forms of the baselines"
    return ""


def _verdict(claim: Claim, sources: Sources, name: str) -> Verdict:
    try:
        sweep = sources.need(name)
        if sweep.profile == "smoke":
            raise UnavailableError("The smoke profile only checks that the pipeline runs.")
        if changed := sorted(sweep.overrides.keys() - PLACEMENT_KEYS - {"train.seed"}):
            raise UnavailableError(f"'{name}' was run with other settings: {', '.join(changed)}.")
        found = claim.judge(sources, sweep)
    except UnavailableError as error:
        return Verdict(claim, NOT_TESTED, str(error), name, str(error))
    evidence = f"{data_label(sweep)}, {sweep.profile} profile. {found.evidence}"
    if any(run.older_source for run in sweep.finished):
        evidence += " Some of these runs were made by older source."
    seeds = {run.params.get("train.seed") for run in found.runs if "valid/loss" in run.metrics}
    if len(seeds) == 1:
        found = found._replace(summary=f"{found.summary} One seed gives no verdict.")
    if stand_in := _stand_in(claim, sweep):
        aside = f"{stand_in} cannot test this. For interest: "
        return Verdict(claim, NOT_TESTED, aside + evidence, name, aside + found.summary, found)
    return Verdict(claim, found.status, evidence, name, found.summary, found)


def judge_claims(sources: Sources, only: Container[str] | None = None) -> list[Verdict]:
    """`only` limits it to the claims that these sweeps bear on."""
    verdicts = []
    for claim in CLAIMS:
        names = [name for name in claim.sweeps if only is None or name in only]
        if tries := [_verdict(claim, sources, name) for name in names]:
            verdicts.append(next((v for v in tries if v.status != NOT_TESTED), tries[0]))
    return verdicts
