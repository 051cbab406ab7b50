"""From sweep files to runs and their signatures, without Ray."""

import math
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
import torch
from helpers import write_sweep

import xfads
from sweeps.planning.checks import checked_metric, shortfalls
from sweeps.planning.plan import Planner
from sweeps.planning.sweep_file import load_sweep, load_sweeps, searched_keys
from xfads.config import flatten
from xfads.methods.forms import label_of
from xfads.methods.recipes import method_of
from xfads.training.optimisers.adam import Adam
from xfads.training.steps import take_step

CHANNELS = {"botev_pendulum": 256, "fast_ball": 256, "mc_maze_all": 182, "dmfc_rsg_all": 54}


@pytest.fixture(autouse=True)
def empty_project(tmp_path, monkeypatch):
    """The planner reads data/ and params.yaml, which `make repro` changes in a checkout."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def plan(tmp_path, circling):
    def runs(trials=circling, **sections):
        path = tmp_path / write_sweep(tmp_path, trials, **sections)
        planner, sweep = Planner(tmp_path), load_sweep(str(path), "quick")
        checked_metric(planner, sweep, planner.runs(sweep))
        return planner.runs(sweep)

    return runs


def test_keys_can_be_tied_and_combinations_excluded(plan):
    grid = {"model.latents, model.rank_local": [[2, 1], [4, 2]], "model.samples": [2, 8]}
    runs = plan(grid=grid, exclude=[{"model.latents": 4, "model.samples": [2]}])
    assert [tuple(run.values.values()) for run in runs] == [(2, 1, 2), (2, 1, 8), (4, 2, 8)]


def test_a_key_of_another_grid_is_blank_only_where_the_method_ignores_it(plan):
    runs = plan(grid=[{"model.rank_local": [1]}, {"model.method": ["xfads", "dkf"]}])
    found = [(run.value("model.method"), run.value("model.rank_local")) for run in runs]
    assert found == [("xfads", 1), ("xfads", 3), ("dkf", None)]


def test_a_signature_follows_the_settings_and_the_data_alone(plan, circling):
    (usual,) = (run.signature for run in plan())
    same = {
        "train.device": "cpu",
        "train.threads": 2,
        "model.readout_latents": 3,
        "model.solver_steps": 9,
    }
    assert plan(name="other", base=same)[0].signature == usual
    assert plan(base={"train.seed": 1})[0].signature != usual
    assert plan(xfads.make_trials(circling.observations))[0].signature != usual


@pytest.mark.parametrize(
    ("sections", "encoders"),
    [
        ({"grid": {"model.latents": [4, 128]}}, {"likelihood"}),
        ({"grid": {"model.latents": [4, 129]}}, {"network"}),
        (
            {"grid": {"model.latents": [4, 129]}, "exclude": [{"model.latents": 129}]},
            {"likelihood"},
        ),
        ({"grid": [{"model.latents": [4]}, {"model.samples": [2]}]}, {"network"}),
        ({"grid": {"model.readout": ["linear", "mlp"]}}, {"network"}),
        ({"search": {"trials": 9, "space": {"model.latents": {"randint": [2, 129]}}}}, {"network"}),
        ({"grid": [{}, {"model.method": ["dkf"], "model.samples": [2]}]}, {"likelihood", "auto"}),
        ({"grid": {"model.encoder": ["likelihood", "network"]}}, {"likelihood", "network"}),
        (
            {
                "base": {"model.encoder": "network"},
                "grid": {"model.objective": ["predictive", "elbo"]},
            },
            {"network"},
        ),
    ],
)
def test_a_sweeps_runs_share_their_recipe_and_their_encoder(plan, sections, encoders):
    models = [run.config.model for run in plan(**sections)]
    assert {model.encoder for model in models} == encoders
    assert {(model.recipe, model.dynamics) for model in models} == {("default", models[0].dynamics)}


def test_a_dry_run_says_why_it_takes_the_encoder_network(tmp_path, circling, launch_here):
    sweep = write_sweep(tmp_path, circling, grid={"model.latents": [4, 200]})
    output = launch_here(tmp_path, sweep, "--dry-run")
    assert "because in some runs of this sweep the default filter is too slow" in output


@pytest.mark.usefixtures("plugins")
def test_an_option_multiplies_only_the_runs_of_its_class(tmp_path):
    runs = Planner(tmp_path).runs(load_sweep("mine.yaml", "quick"))
    assert [run.value("model.dynamics_options.width") for run in runs] == [None, 8, 16] * 2
    assert [label_of(method_of(run.config.model), run.config.model) for run in runs] == [
        "XFADS (default)"
    ] * 3 + ["Blend"] * 3
    assert runs[0].dataset.load().digest == runs[0].data_digest
    Path("mine.yaml").write_text(Path("mine.yaml").read_text().replace("width", "widht"))
    with pytest.raises(xfads.InputError, match=r"Did you mean 'model\.dynamics_options\.width'"):
        Planner(tmp_path).runs(load_sweep("mine.yaml", "quick"))


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"grid": {"model.rank_locl": [1]}}, "Did you mean 'model.rank_local'"),
        ({"grid": {"model.latents": [0]}}, "at least 1"),
        ({"grid": {"model.latents": 4}}, "must be a list"),
        ({"gird": {}}, "Did you mean 'grid'"),
        ({"data": "absent.npz"}, "no such file"),
        ({"metric": "test/forecast_r2"}, "validation metrics"),
        ({"metric": "valid/context_bps"}, "rewards copying"),
        ({"base": {"train.device": "${oc.env:HOME}"}}, "not expanded"),
        (
            {"search": {"trials": 2, "space": {"train.lr": {"randint": [1, 2]}}}},
            "cannot be randint",
        ),
        (
            {"grid": {f"model.{k}": [*range(1, 60)] for k in ("latents", "samples", "hidden")}},
            "limit",
        ),
    ],
)
def test_a_bad_sweep_is_refused_with_its_cause(plan, sections, message):
    with pytest.raises(xfads.InputError, match=message):
        plan(**sections)


def test_bad_input_exits_with_2_before_anything_is_made(tmp_path, launch_here):
    (tmp_path / "a.yaml").write_text("name: ../outside\ndata: pendulum\n")
    assert "cannot be a folder's" in launch_here(tmp_path, "a.yaml", status=2)
    assert "Did you mean 'pendulum'" in launch_here(tmp_path, "pendulm", status=2)
    assert [path.name for path in tmp_path.iterdir()] == ["a.yaml"]


def test_the_papers_grid_is_listed_without_making_or_downloading_anything(tmp_path, launch_here):
    output = launch_here(tmp_path, "--profile", "paper", "--dry-run")
    for line in (
        "pendulum: 24 runs",
        "reaching: 24 runs",
        "ranks: 60 runs",
        "mc_maze_all is not on",
    ):
        assert line in output
    assert not list(tmp_path.iterdir())


def test_each_of_the_papers_models_takes_a_training_step(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    planner, seen = Planner(tmp_path, build=False), set()
    for run in (run for sweep in load_sweeps([], "paper") for run in planner.runs(sweep)):
        name, config = run.dataset.name, run.config
        config.train.seed = 0
        if (key := (name, *flatten(config).values())) in seen:
            continue
        seen.add(key)
        channels = CHANNELS.get(name) or int(name.split("_")[-1])
        config.model.likelihood = (
            "poisson" if name in ("mc_maze_all", "dmfc_rsg_all") else "gaussian"
        )
        model, y = xfads.build_model(config, channels), torch.poisson(torch.ones(2, 3, channels))
        assert math.isfinite(take_step(model, Adam(model), y)), run.name
    assert len(seen) > 100


@pytest.mark.parametrize(
    ("name", "latents", "ranks", "epochs"),
    [
        ("pendulum", 4, (4, 4), 5000),
        ("ball", 8, (8, 4), 5000),
        ("reaching", 40, (15, 5), 1000),
        ("timing", 40, (15, 5), 1000),
    ],
)
def test_the_paper_profile_has_the_appendixs_settings(name, latents, ranks, epochs, tmp_path):
    runs = Planner(tmp_path, build=False).runs(load_sweep(name, "paper"))
    model, train = runs[0].config.model, runs[0].config.train
    assert (model.latents, model.readout_latents, model.hidden) == (latents, latents, 128)
    assert (model.encoder, (model.rank_local, model.rank_backward)) == ("network", ranks)
    assert {run.config.train.seed for run in runs} == {0, 1, 2}
    for run in runs:
        model, train = run.config.model, run.config.train
        assert (train.epochs, train.batch_size, train.weight_decay) == (epochs, 128, 0)
        assert (train.lr, train.schedule, train.lr_decay) == (0.001, "exponential", 1)
        assert (model.objective, model.mask_bins, model.mask_stretch) == ("elbo", 0, 0)
        assert model.method_options.get("form", "paper") == "paper"


@pytest.mark.parametrize("name", ["pendulum", "ball"])
def test_two_cores_run_the_papers_models_for_the_authors_4000_steps(name, tmp_path):
    planner = Planner(tmp_path, build=False)
    full, shorter = (
        [flatten(run.config) for run in planner.runs(load_sweep(name, profile))]
        for profile in ("paper", "paper_cpu")
    )
    assert len(shorter) == 5
    for config in shorter:
        assert (config["train.epochs"], config["train.batch_size"]) == (2000, 256)
        (same,) = [c for c in full if c["model.method"] == config["model.method"]][:1]
        changed = {key.partition(".")[2] for key in config if config[key] != same[key]}
        assert changed <= {"epochs", "batch_size", "likelihood_samples", "samples"}


@pytest.mark.parametrize("name", ["pendulum", "ball", "reaching", "timing", "m1", "recordings"])
def test_every_method_tries_the_same_settings_and_long_uses_one_of_them(name, tmp_path):
    def settings(profile):
        found, keys = defaultdict(set), searched_keys(name)
        for run in Planner(tmp_path, build=False).runs(load_sweep(name, profile)):
            model, flat = run.config.model, flatten(run.config)
            kind = run.dataset.name, model.method, model.encoder, model.dynamics
            found[*kind, model.method_options.get("form")].add(tuple(flat[key] for key in keys))
        return found

    tried, used = settings("tune"), settings("long")
    (common,) = set(map(frozenset, tried.values()))
    assert len(common) == 4 and tried.keys() >= used.keys()
    assert all(len(found) == 1 and found <= common for found in used.values())


def planned(folder, trials, **sections):
    sweep = load_sweep(str(folder / write_sweep(folder, trials, **sections)), "quick")
    return sweep, Planner(folder)


@pytest.mark.parametrize(
    ("metric", "sections"),
    [
        ("valid/forecast_r2", {"grid": {"dataset": ["data.npz", "bare.npz"]}}),
        ("valid/filter_r2", {"grid": {"model.method": ["xfads_causal", "dkf"]}}),
        ("valid/co_bps", {"grid": {"model.likelihood": ["poisson", "gaussian"]}}),
        (
            "valid/filter_r2",
            {
                "search": {
                    "algorithm": "optuna",
                    "trials": 2,
                    "space": {"model.method": {"choice": ["svae", "dkf"]}},
                }
            },
        ),
    ],
)
def test_the_metric_is_checked_for_every_dataset_and_method(metric, sections, tmp_path, circling):
    np.savez(tmp_path / "bare.npz", observations=circling.observations)
    sweep, planner = planned(tmp_path, circling, metric=metric, **sections)
    with pytest.raises(xfads.InputError, match=f"does not define '{metric}'"):
        checked_metric(planner, sweep, planner.runs(sweep))


@pytest.mark.parametrize(("trials", "runs"), [(4, 4), (9, 5)])
def test_a_random_search_has_as_many_distinct_runs_as_it_can(trials, runs, tmp_path, circling):
    search = {"trials": trials, "space": {"model.latents": {"randint": [1, 8]}}}
    sweep, planner = planned(
        tmp_path, circling, search=search, exclude=[{"model.latents": [1, 2, 3]}]
    )
    latents = [run.config.model.latents for run in planner.runs(sweep)]
    assert len(set(latents)) == len(latents) == runs and min(latents) > 3
    assert len(list(shortfalls(planner, sweep))) == (runs < trials)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"base": {"train.device": "mps"}}, "Use cpu"),
        ({"population": {"space": {"model.latents": {"randint": [2, 8]}}}}, "cannot change"),
    ],
)
def test_what_cannot_be_trained_is_refused_in_planning(sections, message, tmp_path, circling):
    with pytest.raises(xfads.InputError, match=message):
        sweep, planner = planned(tmp_path, circling, **sections)
        planner.runs(sweep)


def test_an_option_of_the_default_dynamics_can_be_swept(tmp_path, circling):
    grid = {"model.dynamics_options.gain": [0.2, 0.8]}
    sweep, planner = planned(tmp_path, circling, grid=grid)
    assert [run.config.model.dynamics_options["gain"] for run in planner.runs(sweep)] == [0.2, 0.8]
