"""The verdicts, on made-up scores."""

from types import SimpleNamespace

import numpy as np
import pytest

from reproduce.claims import judge_claims
from reproduce.sources import UnavailableError
from reproduce.trial_scores import mean_of
from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.datasets import Dataset
from xfads.methods import METHODS
from xfads.methods.forms import FORM_KEY


@pytest.fixture(autouse=True)
def even_trials(monkeypatch):
    """Every trial has its run's score, so that only seeds spread an interval."""

    def trial_score(sources, run, metric, split):
        return mean_of(np.full(10, run.metrics[f"{split}/{metric}"]))

    monkeypatch.setattr("reproduce.rules.trial_score", trial_score)


def result(dataset, method, metrics, params=None):
    traits = {"label": METHODS[method].label, "cubic": method == "svae"}
    status, data = "finished" if metrics else "diverged", Dataset.named(dataset, "long")
    return RunResult(
        "", method, {}, data, "", status, "", "", "", metrics, params or {}, {}, **traits
    )


def verdict(words, name, runs, profile="long"):
    def need(wanted):
        if wanted != name:
            raise UnavailableError
        return SweepResults(name, True, profile, {}, "", [], runs)

    (found,) = (v for v in judge_claims(SimpleNamespace(need=need)) if words in v.claim.text)
    return found.status


def comparison(dataset, form="paper", **seeds):
    keys = [
        f"{split}/{k}_r2" for split in ("valid", "test") for k in ("forecast", "context", "filter")
    ]
    return [
        result(dataset, method, dict.fromkeys(keys, score) if score else {}, {FORM_KEY: form})
        for method in METHODS
        for score in seeds.get(method, [0.5, 0.5])
    ]


@pytest.mark.parametrize(
    ("dkf", "expected"),
    [
        ([0.80, 0.81], "supported"),
        ([0.95, 0.96], "contradicted"),
        ([0.80, 0.98], "inconclusive"),  # behind on average, but within its spread
        ([0.899, 0.899], "inconclusive"),  # behind every seed, by less than matters
        ([0.80, None], "not tested"),
    ],
)
def test_forecasting_best_needs_a_clear_win_over_every_seed(dkf, expected):
    runs = comparison("botev_pendulum", xfads=[0.90, 0.91], dkf=dkf)
    assert verdict("best on the pendulum", "pendulum", runs) == expected
    assert verdict("best on the pendulum", "pendulum", runs, "smoke") == "not tested"


@pytest.mark.parametrize(
    ("dkf", "expected"), [(0.85, "supported"), (0.885, "inconclusive"), (0.95, "contradicted")]
)
def test_one_seed_decides_only_a_wide_difference(dkf, expected):
    runs = comparison("botev_pendulum", xfads=[0.9], dkf=[dkf])
    assert verdict("best on the pendulum", "pendulum", runs) == expected


def test_a_baseline_that_the_paper_lacks_is_judged_apart():
    runs = comparison("botev_pendulum", xfads=[0.9, 0.9], lfads=[0.95, 0.95])
    assert verdict("best on the pendulum", "pendulum", runs) == "supported"
    assert verdict("of all methods on the pendulum", "pendulum", runs) == "contradicted"


@pytest.mark.parametrize(("dataset", "form"), [("pendulum", "paper"), ("botev_pendulum", "ours")])
def test_easier_videos_or_stronger_baselines_judge_only_our_own_comparison(dataset, form):
    runs = comparison(dataset, form, xfads=[0.9, 0.9], dvbf=[0.95, 0.95])
    assert verdict("best on the pendulum", "pendulum", runs) == "not tested"
    assert verdict("of all methods on the pendulum", "pendulum", runs) == "contradicted"


@pytest.mark.parametrize(
    ("filtered", "expected"),
    [((0.85, 0.86), "supported"), ((0.78, 0.86), "inconclusive"), ((0.7, 0.71), "contradicted")],
)
def test_the_filter_is_compared_with_its_own_smoother(filtered, expected):
    runs = comparison("m1", xfads_causal=[0.86, 0.86], xfads=[0.99, 0.99])
    for run, score in zip((r for r in runs if r.method == "xfads_causal"), filtered, strict=True):
        run.metrics["test/filter_r2"] = score
    assert verdict("Filtering decodes", "m1", runs) == expected


@pytest.mark.parametrize("claim", ["best on MC_Maze", "Filtering decodes", "0.74 predicted"])
def test_a_stand_in_supports_no_claim_about_real_data(claim):
    for dataset, expected in (("mc_maze", "supported"), ("simulated_reaching", "not tested")):
        assert verdict(claim, "reaching", comparison(dataset, xfads_causal=[0.9, 0.9])) == expected


@pytest.mark.parametrize(
    ("power", "expected"),
    [(1, "supported"), (0.3, "inconclusive"), (1.3, "inconclusive"), (2, "contradicted")],
)
def test_linear_time_is_judged_by_the_slope(power, expected):
    sizes = [{"model.samples": "5", "model.latents": str(size)} for size in (100, 200, 400, 800)]
    runs = [
        result("linear_20_20", "xfads", {"step_seconds": int(p["model.latents"]) ** power}, p)
        for p in sizes
    ]
    assert verdict("linear in L", "complexity", runs) == expected


@pytest.mark.parametrize(("low", "expected"), [(-1.505, "supported"), (-1.525, "contradicted")])
def test_low_rank_is_judged_against_full_rank_and_diagonal(low, expected):
    keys = ("valid/exact_likelihood", "test/exact_likelihood")
    runs = [
        result("linear_20_20", "xfads", dict.fromkeys(keys, v), {"model.rank_local": r})
        for r, v in (("0", -1.55), ("2", low), ("20", -1.5))
    ]
    assert verdict("A rank of L/4", "ranks", 2 * runs) == expected
