"""The paper's claims and our own further comparisons, each with the rule that judges it."""

from collections.abc import Container
from typing import NamedTuple

from reproduce import rules
from reproduce.measures import SLOPE_POINTS
from reproduce.sources import Sources, UnavailableError, data_label
from reproduce.style import METRIC_NAMES
from sweeps.analysis.results import SweepResults
from xfads.config.kinds import METHOD
from xfads.config.schema import PLACEMENT_KEYS
from xfads.methods.forms import FORM_KEY, PAPERS

NOT_TESTED = "not tested"
# What the paper says that XFADS beats. Of the latent SDE it says only that it is on a level.
ON_VIDEOS = ("dkf", "dvbf", "svae")
ON_SPIKES = (*ON_VIDEOS, "lfads")
EVERY_BASELINE = (*ON_SPIKES, "latent_sde")
TWO_FORMS = ("dkf", "dvbf")
MAZE, DMFC = ("mc_maze_all", "mc_maze"), ("dmfc_rsg_all", "dmfc_rsg")


class Claim(NamedTuple):
    text: str
    paper: str  # what the paper reports. Empty for a comparison that we add.
    rule: str
    sweeps: tuple[str, ...]  # the first that can test the claim is used
    judge: rules.Rule
    datasets: tuple[str, ...] = ()  # those that can test it, if not all
    papers_forms: tuple[str, ...] = ()  # the baselines that must be in the paper's form


class Verdict(NamedTuple):
    claim: Claim
    status: str
    evidence: str
    sweep: str


def _best(
    where: str, sweep: str, metric: str, baselines: tuple[str, ...], datasets: tuple[str, ...] = ()
) -> Claim:
    added, labels = baselines == EVERY_BASELINE, (METHOD.find(name).label for name in baselines)
    rule = (
        f"The XFADS variant that is better on validation leads the best of {', '.join(labels)} "
        f"by over {rules.MARGINS[metric]} of test {METRIC_NAMES[metric]}. To trail by as much "
        "contradicts it."
    )
    text = f"XFADS forecasts best{' of all methods' * added} on {where}."
    judge = rules.forecasts_best(metric, baselines)
    if added:
        return Claim(text, "", rule, (sweep,), judge, datasets)
    rule += " The DKF and the DVBF must be in the paper's forms."
    return Claim(text, "Best", rule, (sweep,), judge, datasets, TWO_FORMS)


CLAIMS = (
    Claim(
        "A training step takes time linear in L.",
        "O(L)",
        f"For every S and r, log time against log L has a slope from {rules.SLOPES[0]} to "
        f"{rules.SLOPES[1]} over the {SLOPE_POINTS} largest L. Below that, fixed costs hide the "
        f"growth. A slope above {rules.TOO_STEEP} contradicts it.",
        ("complexity",),
        rules.linear_time,
    ),
    Claim(
        "A rank of L/4 learns as good a system as full rank and the diagonal variant.",
        "",
        "On every linear system, the rank of at most L/4 that is best on validation learns a "
        f"system whose exact test log-likelihood is at most {rules.RANK_MARGIN} nats a channel "
        "and bin below both.",
        ("ranks",),
        rules.low_rank_matches,
    ),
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
        f"On the full MC_Maze, causal XFADS is at most {rules.MAZE_MARGIN} below each.",
        ("reaching",),
        rules.maze_numbers,
        MAZE,
    ),
    _best("the pendulum", "pendulum", "forecast_r2", EVERY_BASELINE),
    _best("the bouncing ball", "ball", "forecast_r2", EVERY_BASELINE),
    _best("real M1 reaches", "m1", "forecast_r2", EVERY_BASELINE, ("m1",)),
)


def _stand_in(claim: Claim, sweep: SweepResults) -> str:
    """What in a sweep is not what the claim is about, if anything."""
    if claim.datasets and any(run.dataset.name not in claim.datasets for run in sweep.runs):
        return "Other data than the paper's"
    rivals = (run for run in sweep.runs if run.method in claim.papers_forms)
    if any(run.params.get(FORM_KEY) != PAPERS for run in rivals):
        return "Our forms of the baselines"
    return ""


def _verdict(claim: Claim, sources: Sources, name: str) -> Verdict:
    try:
        sweep = sources.need(name)
        if sweep.profile == "smoke":
            raise UnavailableError("The smoke profile only checks that the pipeline runs.")
        if changed := sorted(sweep.overrides.keys() - PLACEMENT_KEYS - {"train.seed"}):
            raise UnavailableError(f"'{name}' was run with other settings: {', '.join(changed)}.")
        status, evidence = claim.judge(sources, sweep)
    except UnavailableError as error:
        return Verdict(claim, NOT_TESTED, str(error), name)
    evidence = f"{data_label(sweep)}, {sweep.profile} profile. {evidence}"
    if any(run.older_source for run in sweep.finished):
        evidence += " Some of these runs were made by older source."
    if stand_in := _stand_in(claim, sweep):
        status, evidence = NOT_TESTED, f"{stand_in} cannot test this. For interest: {evidence}"
    return Verdict(claim, status, evidence, name)


def judge_claims(sources: Sources, only: Container[str] | None = None) -> list[Verdict]:
    """`only` limits it to the claims that these sweeps bear on."""
    verdicts = []
    for claim in CLAIMS:
        names = [name for name in claim.sweeps if only is None or name in only]
        if tries := [_verdict(claim, sources, name) for name in names]:
            verdicts.append(next((v for v in tries if v.status != NOT_TESTED), tries[0]))
    return verdicts
