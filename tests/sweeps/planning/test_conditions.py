"""A sweep does what its file says, or is refused."""

from pathlib import Path

import numpy as np
import pytest
from helpers import IDEAS, write_sweep

import xfads
from sweeps.planning.checks import checked_metric
from sweeps.planning.plan import Planner
from sweeps.planning.sweep_file import load_sweep, load_sweeps, read_overrides
from xfads.config import flatten
from xfads.io.save import save_trials

pytestmark = pytest.mark.usefixtures("plugins")

TWO = {"model.latents": 2}


@pytest.fixture
def plan(circling):
    def runs(*overrides, **sections):
        name = write_sweep(Path(), circling, **sections)
        planner, sweep = Planner(Path(".xfads")), load_sweep(name, None, read_overrides(overrides))
        checked_metric(planner, sweep, planner.runs(sweep))
        return planner.runs(sweep)

    save_trials(xfads.make_trials(np.sin(circling.observations)), Path("signals.npz"))
    return runs


@pytest.mark.parametrize(
    "when",
    [
        {"dataset": "./signals.npz"},
        {"model.likelihood": "gaussian"},
        {"evaluation.decode_from": "latents"},
    ],
)
def test_a_rule_holds_for_what_a_name_or_an_open_setting_comes_to(when, plan):
    runs = plan(grid={"dataset": ["data.npz", "signals.npz"]}, rules=[{"when": when, "set": TWO}])
    assert [run.config.model.latents for run in runs] == [3, 2]


def test_an_exclusion_sees_rounding_open_settings_and_only_keys_that_are_read(plan):
    grid = {"model.mask_bins": [0.1, 0.1 + 0.2, float(np.float32(0.3))]}
    assert len(plan(grid=grid, exclude=[{"model.mask_bins": 0.3}])) == 1
    grid = {"model.method": ["xfads", "dkf", "svae"]}
    runs = plan(grid=grid, exclude=[{"train.optimizer": "soap"}, {"model.rank_local": 3}])
    assert [run.config.model.method for run in runs] == ["dkf"]


@pytest.mark.parametrize(
    "sections",
    [
        {"rules": [{"when": {"dataset": "absent.npz"}, "set": TWO}]},
        {"rules": [{"when": {"model.method": "dkf"}, "set": TWO}]},
        {"rules": [{"when": {"arm": "ours"}, "set": TWO}], "arms": {"Ours": {}}},
        {"exclude": [{"model.latents": 4}]},
        {
            "exclude": [{"model.hidden": 9}],
            "search": {"trials": 2, "space": {"model.hidden": {"randint": [2, 8]}}},
        },
    ],
)
def test_a_condition_that_no_run_meets_is_refused(sections, plan):
    with pytest.raises(xfads.InputError, match="matches none of its runs"):
        plan(**sections)


def test_an_override_may_leave_a_rule_idle(plan):
    rules = [{"when": {"model.method": "dkf"}, "set": TWO}]
    (run,) = plan("model.method=xfads", grid={"model.method": ["xfads", "dkf"]}, rules=rules)
    assert run.config.model.latents == 3


@pytest.mark.parametrize("base", [{}, {"model.rank_local": 2}, {"model.recipe": "paper"}])
def test_xfads_and_its_subclass_have_the_same_settings(base, plan):
    Path("ideas.py").write_text(IDEAS)
    ours, theirs = plan(base=base, grid={"model.method": ["ideas:Copy", "xfads"]})
    assert flatten(ours.config) | {"model.method": "xfads"} == flatten(theirs.config)


def test_a_search_draws_the_same_whatever_the_order_of_its_keys_and_for_every_arm(plan):
    space = {"train.lr": {"loguniform": [0.001, 0.01]}, "model.hidden": {"choice": [4, 8, 9]}}
    arms = {"A": {}, "B": {"model.method": "dkf"}}
    first, then = (
        plan(arms=arms, search={"trials": 3, "space": one})
        for one in (space, dict(sorted(space.items())))
    )
    assert [run.signature for run in first] == [run.signature for run in then]
    assert [run.config.train.lr for run in first[:3]] == [run.config.train.lr for run in first[3:]]


def test_a_random_search_skips_draws_that_cannot_work_but_not_a_whole_choice(plan):
    space = {"model.readout_latents": {"randint": [1, 6]}, "train.lr": {"uniform": [0.01, 0.02]}}
    runs = plan(search={"trials": 6, "space": space})
    assert len(runs) == 6 and max(run.config.model.readout_latents for run in runs) <= 3
    for space in ({"choice": [2, 7]}, {"randint": [5, 9]}):
        with pytest.raises(xfads.InputError, match="cannot exceed"):
            plan(search={"trials": 2, "space": {"model.readout_latents": space}})


def test_an_arm_cannot_fix_what_the_others_search(plan):
    with pytest.raises(xfads.InputError, match="the arm 'A' sets it too"):
        plan(arms={"A": {"train.lr": 0.1}}, grid={"train.lr": [0.01, 0.02]})


def test_a_metric_of_ones_own_is_tried_before_any_training(plan):
    base = {"evaluation.metrics": "gentle:metrics"}
    assert plan(base=base, metric="valid/uncertainty")
    with pytest.raises(xfads.InputError, match="Did you mean 'valid/uncertainty'"):
        plan(base=base, metric="valid/uncertain")
    Path("bad.py").write_text("def of(model): return {}")
    with pytest.raises(xfads.InputError, match="failed on an untrained model"):
        plan(base={"evaluation.metrics": "bad:of"})


@pytest.mark.parametrize("text", ["simulate: {T: 2, t: 1}", "profile: production", "[1, 2]"])
def test_a_params_file_of_the_users_own_is_left_alone(text, plan):
    Path("params.yaml").write_text(text)
    assert len(plan()) == 1


def test_a_profile_shrinks_only_the_data_of_a_sweep_that_lists_it():
    Path("params.yaml").write_text("profile: smoke\nsweeps: [plain.yaml, listed.yaml]\n")
    Path("plain.yaml").write_text("data: pendulum")
    Path("listed.yaml").write_text("data: pendulum\nprofiles: {smoke: {}}")
    assert [one.dataset("pendulum").tiny for one in load_sweeps([], None)[-2:]] == [False, True]
