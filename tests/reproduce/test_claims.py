"""The verdicts, on made-up scores."""

import dataclasses
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import METHODS

from reproduce.claims import judge_claims
from reproduce.figures.verdict import picture
from reproduce.sources import UnavailableError
from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.datasets import Dataset
from xfads.benchmark.counting import Cost
from xfads.config.kinds import METHOD
from xfads.evaluation.terms import Terms


@pytest.fixture(autouse=True)
def even_trials(monkeypatch):
    """Every trial has its run's score, so that only seeds spread an interval."""

    def scored_on_test(sources, run, metric):
        return Terms.of_values(np.full(10, run.metrics[f"test/{metric}"]))

    monkeypatch.setattr("reproduce.rules.scored_on_test", scored_on_test)


def result(dataset, method, metrics, params=None, form=None):
    traits = {"label": METHOD.find(method).label, "cubic": method == "svae", "form": form}
    status, data = "finished" if metrics else "diverged", Dataset.named(dataset, "long")
    return RunResult(
        "", method, {}, data, "", status, "", "", "", metrics, params or {}, {}, **traits
    )


def verdict(words, name, runs, profile="long", losses=(80, 70, 70)):
    def need(wanted):
        if wanted != name:
            raise UnavailableError
        return SweepResults(name, True, profile, {}, "", [], runs)

    store = SimpleNamespace(curve=lambda run_id, key: dict(enumerate(losses, 1)))
    sources = SimpleNamespace(
        need=need, store=store, step_cost=lambda run: Cost(*run.metrics["cost"])
    )
    (found,) = (v for v in judge_claims(sources) if words in v.claim.text)
    assert found.status == "not tested" or picture(found.finding).startswith(b"\x89PNG")
    return found.status


def comparison(dataset, form="paper", **seeds):
    names = ("forecast_r2", "context_r2", "filter_r2", "whole_r2", "forecast_bps")
    keys = [f"{split}/{name}" for split in ("valid", "test") for name in names]
    forms = {"dkf": form, "dvbf": form}
    return [
        result(dataset, method, dict.fromkeys(keys, score) if score else {}, form=forms.get(method))
        for method in METHODS
        for score in seeds.get(method, [0.5, 0.5])
    ]


@pytest.mark.parametrize(
    ("dkf", "expected"),
    [
        ([0.80, 0.81, 0.80], "supported"),
        ([0.95, 0.96, 0.955], "contradicted"),
        ([0.80, 0.98], "inconclusive"),  # behind on average, but within its spread
        ([0.899, 0.899], "inconclusive"),  # behind every seed, by less than matters
        ([0.80, None], "not tested"),
    ],
)
def test_forecasting_best_needs_a_clear_win_over_every_seed(dkf, expected):
    runs = comparison("botev_pendulum", xfads=[0.90, 0.91, 0.905], dkf=dkf)
    assert verdict("best on the pendulum", "pendulum", runs) == expected
    assert verdict("best on the pendulum", "pendulum", runs, "smoke") == "not tested"


def test_a_rival_with_a_lower_mean_and_a_lucky_seed_leaves_it_open():
    steady = {"xfads": [0.9, 0.91, 0.905], "dkf": [0.8, 0.81, 0.8]}
    runs = comparison("botev_pendulum", **steady, dvbf=[0.3, 0.4, 0.95])
    assert verdict("best on the pendulum", "pendulum", runs) == "inconclusive"


@pytest.mark.parametrize("dkf", [0.6, 0.885, 0.99])
def test_one_seed_decides_nothing(dkf):
    runs = comparison("botev_pendulum", xfads=[0.9], dkf=[dkf])
    assert verdict("best on the pendulum", "pendulum", runs) == "inconclusive"


def test_a_baseline_that_the_paper_lacks_is_judged_apart():
    runs = comparison("botev_pendulum", xfads=[0.9, 0.9], lfads=[0.95, 0.95])
    assert verdict("best on the pendulum", "pendulum", runs) == "supported"
    assert verdict("of all methods on the pendulum", "pendulum", runs) == "contradicted"


@pytest.mark.parametrize(("dataset", "form"), [("pendulum", "paper"), ("botev_pendulum", "ours")])
def test_easier_videos_or_stronger_baselines_judge_only_our_own_comparison(dataset, form):
    runs = comparison(dataset, form, xfads=[0.9, 0.9], dvbf=[0.95, 0.95])
    assert verdict("best on the pendulum", "pendulum", runs) == "not tested"
    assert verdict("of all methods on the pendulum", "pendulum", runs) == "contradicted"


def test_other_data_beside_the_papers_judge_none_of_its_claims():
    runs = [r for name in ("fast_ball", "ball") for r in comparison(name, xfads=[0.9, 0.9])]
    assert verdict("best on the bouncing ball", "ball", runs) == "not tested"
    runs = ranks("linear_50_50", [-1.5] * 2) + ranks("linear_20_20", [-1.5] * 2)
    assert verdict("at N = L.", "ranks", runs) == "not tested"


@pytest.mark.parametrize(
    ("filtered", "expected"),
    [((0.855, 0.856), "supported"), ((0.78, 0.86), "inconclusive"), ((0.7, 0.71), "contradicted")],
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


def test_a_forecast_can_win_near_the_ceiling():
    runs = comparison("botev_pendulum", xfads=[0.999, 0.999], dkf=[0.997, 0.997])
    assert verdict("best on the pendulum", "pendulum", runs) == "supported"


def test_with_both_forms_the_papers_judges_its_claim_and_the_stronger_judges_ours():
    runs = comparison("fast_ball", xfads=[0.8, 0.8], dvbf=[0.6, 0.6])
    runs += [r for r in comparison("fast_ball", None, dvbf=[0.9, 0.9]) if r.method == "dvbf"]
    assert verdict("best on the bouncing ball", "ball", runs) == "supported"
    assert verdict("of all methods on the bouncing ball", "ball", runs) == "contradicted"


@pytest.mark.parametrize(
    ("ours", "expected"), [(0.51, "supported"), (0.502, "inconclusive"), (0.49, "contradicted")]
)
def test_bits_per_spike_have_no_ceiling_and_are_compared_by_their_difference(ours, expected):
    runs = comparison("dmfc_rsg", xfads=[ours, ours], xfads_causal=[0.1, 0.1])
    assert verdict("best on DMFC_RSG", "timing", runs) == expected


@pytest.mark.parametrize(
    ("seeds", "expected"),
    [([0.88, 0.88], "supported"), ([0.85, 0.9], "inconclusive"), ([0.8, 0.8], "contradicted")],
)
def test_the_mazes_numbers_must_each_be_reached(seeds, expected):
    runs = comparison("mc_maze", xfads_causal=seeds)
    assert verdict("0.74 predicted", "reaching", runs) == expected


@pytest.mark.parametrize(
    ("powers", "expected"),
    [((1, 1), "supported"), ((1.3, 1), "inconclusive"), ((1, 2), "contradicted")],
)
def test_linear_cost_is_judged_by_counts_whatever_the_clock_says(powers, expected):
    runs = [
        result(
            "linear_20_20",
            "xfads",
            {"step_seconds": size**2, "cost": [size**power for power in powers]},
            {"model.samples": "5", "model.latents": str(size)},
        )
        for size in (100, 200, 400, 800)
    ]
    assert verdict("linear in L", "complexity", runs) == expected


def ranks(dataset, low, form="paper"):
    return [
        result(
            dataset,
            "xfads" if rank else "xfads_diagonal",
            {"valid/loss": -v, "test/elbo": v, "test/exact_likelihood": 0},
            {"model.rank_local": str(rank)},
            None if rank else form,
        )
        for rank, seeds in ((0, [-1.55] * 2), (5, [-2] * 2), (25, low), (50, [-1.5] * 2))
        for v in seeds
    ]


@pytest.mark.parametrize(
    ("low", "expected"),
    [([-1.505] * 2, "supported"), ([-1.5, -1.53], "inconclusive"), ([-1.53] * 2, "contradicted")],
)
def test_low_rank_is_judged_by_the_elbo_in_each_regime_apart(low, expected):
    runs = ranks("linear_50_50", low) + ranks("linear_50_10", [-1.5] * 2)
    assert verdict("at N = L.", "ranks", runs) == expected
    assert verdict("at N = L/5", "ranks", runs) == "supported"


@pytest.mark.parametrize(
    ("losses", "expected"),
    [
        ([80, 70, 69.7, 69.63, 69.61, 69.60], "supported"),  # its last epoch is still its best
        ([80, 70, 69.7, 69.63, 69.55, 69.50], "not tested"),
        ([80], "not tested"),
        ([], "not tested"),
    ],
)
def test_low_rank_is_judged_only_at_a_plateau(losses, expected):
    runs = ranks("linear_50_50", [-1.5] * 2)
    assert verdict("at N = L.", "ranks", runs, losses=losses) == expected


def test_low_rank_is_not_judged_without_the_larger_system():
    waiting = [dataclasses.replace(r, status="stopped") for r in ranks("linear_100_100", [-1.5])]
    runs = ranks("linear_50_50", [-1.5] * 2) + waiting + ranks("linear_50_10", [-1.5] * 2)
    assert verdict("at N = L.", "ranks", runs) == "not tested"
    assert verdict("at N = L/5", "ranks", runs) == "supported"


def test_low_rank_is_not_judged_against_our_diagonal():
    runs = ranks("linear_50_50", [-1.5] * 2, form=None)
    assert verdict("at N = L.", "ranks", runs) == "not tested"
