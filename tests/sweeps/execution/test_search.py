import numpy as np
import pytest
from helpers import launch, read_csv, stored_runs, write_sweep

import xfads
from sweeps.planning.auto import auto_sweep
from sweeps.planning.plan import Planner
from sweeps.planning.project import Project
from sweeps.planning.sweep_file import load_sweep
from xfads.io.save import save_trials

SPACE = {"train.lr": {"loguniform": [0.001, 0.03]}, "model.latents": {"randint": [1, 3]}}


def test_more_random_trials_only_add_points(tmp_path, circling):
    def points(trials):
        name = write_sweep(tmp_path, circling, search={"trials": trials, "space": SPACE})
        runs = Planner(tmp_path).runs(load_sweep(str(tmp_path / name), "quick"))
        return [(run.config.train.lr, run.config.model.latents) for run in runs]

    rates, ranks = zip(*points(30), strict=True)
    assert points(30)[:5] == points(5)
    assert 0.001 <= min(rates) < max(rates) <= 0.03 and set(ranks) == {1, 2, 3}


@pytest.fixture(scope="module")
def launches(tmp_path_factory, circling):
    """The rows of a search and of an early-stopped grid, and of both once they ask for more."""
    folder, rows = tmp_path_factory.mktemp("search"), []
    few = {"algorithm": "optuna", "space": {"model.latents": {"randint": [1, 6]}}}
    for trials, stopping in ((2, "asha"), (3, None)):
        search = {"algorithm": "optuna", "trials": trials, "space": SPACE}
        rates = {"train.lr": [0.02, 1e-6]}
        grids = [rates, {"model.method": ["dkf"], "train.lr": [1e-6]}]
        sweeps = [
            write_sweep(folder, circling, "optuna", search=search, grid={"train.seed": [0, 1]}),
            write_sweep(
                folder, circling, "asha", 20, stopping=stopping, grid=grids, metric="valid/co_bps"
            ),
            write_sweep(
                folder,
                circling,
                "few",
                search=few | {"trials": trials + 1},
                exclude=[{"model.latents": [1, 2, 3]}],
            ),
        ]
        output = launch(folder, *sweeps, *(("--cpus", 1) if stopping else ("--serial",)))
        rows.append(
            {n: read_csv(folder / f"results/{n}/runs.csv") for n in ("optuna", "asha", "few")}
        )
        rows[-1]["output"] = output
    assert len(stored_runs(folder)[1]) == 12
    return rows


@pytest.mark.ray
def test_optuna_goes_on_from_its_earlier_trials_and_repeats_them_over_seeds(launches):
    first, second = (rows["optuna"] for rows in launches)
    assert [row["status"] for row in second] == ["finished"] * 6
    assert {row["run_id"] for row in first} < {row["run_id"] for row in second}
    assert len({row["train.lr"] for row in second}) == 3


@pytest.mark.ray
def test_a_run_that_asha_stops_is_never_taken_for_finished(launches):
    early, whole = (rows["asha"] for rows in launches)
    assert [row["status"] for row in early] == [
        "finished",
        "stopped",
        "finished",
    ]  # the DKF has no peer
    assert "ASHA" in early[1]["reason"] and not early[1]["valid/loss"]
    assert [(r["status"], r["run_id"]) for r in whole] == [("finished", r["run_id"]) for r in early]


@pytest.mark.ray
def test_proposals_that_are_excluded_or_repeated_do_not_count(launches):
    for launched in launches:
        assert sorted(row["model.latents"] for row in launched["few"]) == ["4", "5", "6"]
    assert "used up" not in launches[0]["output"]
    assert "used up, with 3 distinct runs of the 4" in launches[1]["output"]


def test_auto_goes_from_a_recording_to_a_model_that_is_no_worse_than_the_defaults(
    tmp_path, circling, launch_here
):
    np.save(tmp_path / "spikes.npy", circling.observations.transpose(2, 1, 0))
    reading = "--axes", "channels,time,trials"
    small = "model.latents=3", "model.hidden=16", "train.epochs=10"
    budget = "--budget", 0.1, "--serial"
    launch_here(tmp_path, "--auto", "spikes.npy", *reading, *budget, "--export", "best", *small)
    default, *_ = rows = read_csv(tmp_path / "results/auto-spikes/runs.csv")
    trials = xfads.load_trials(tmp_path / "spikes.npy", axes=reading[1])
    score = xfads.evaluate(xfads.load_model(tmp_path / "best"), trials)["valid/score"]
    assert default.get("train.seed", "0") == "0" and score >= float(default["valid/score"]) - 1e-6
    assert len(rows) < 400


def test_auto_tries_a_guide_for_a_decoder_and_exports_the_best(tmp_path, circling, launch_here):
    save_trials(circling, tmp_path / "a.npz")
    small = "model.latents=2", "model.hidden=16", "train.epochs=3", "--serial", "--budget", 0.1
    arguments = "--auto", "a.npz", "--aim", "decoder", "--export", "best", *small
    assert "valid/decoded_r2" in launch_here(tmp_path, *arguments)
    rows = read_csv(tmp_path / "results/auto-a/runs.csv")
    project = Project(tmp_path)
    sweep = auto_sweep(tmp_path / "a.npz", {}, [], Planner(tmp_path), project, True)
    assert {0, 1} < {point["model.guide"] for point in sweep.grids[1][0]}
    best = max(float(row["valid/decoded_r2"]) for row in rows if row["valid/decoded_r2"])
    found = xfads.evaluate(xfads.load_model(tmp_path / "best"), circling)["valid/decoded_r2"]
    assert found == pytest.approx(best, abs=1e-4)
