from helpers import launch, read_csv, stored_runs, write_sweep

from sweeps.plan import Planner
from sweeps.spec import load_sweep

SPACE = {"train.lr": {"loguniform": [0.001, 0.03]}, "model.rank_local": {"randint": [1, 3]}}


def test_more_random_trials_only_add_points(tmp_path, circling):
    def points(trials):
        name = write_sweep(tmp_path, circling, search={"trials": trials, "space": SPACE})
        jobs = Planner(tmp_path).jobs(load_sweep(str(tmp_path / name), "quick"))
        return [(job.config.train.lr, job.config.model.rank_local) for job in jobs]

    rates, ranks = zip(*points(30), strict=True)
    assert points(30)[:5] == points(5)
    assert 0.001 <= min(rates) < max(rates) <= 0.03 and set(ranks) == {1, 2, 3}


def test_optuna_goes_on_from_its_earlier_trials_and_repeats_them_over_seeds(tmp_path, circling):
    def run(trials):
        search = {"algorithm": "optuna", "trials": trials, "space": SPACE}
        sweep = write_sweep(tmp_path, circling, search=search, grid={"train.seed": [0, 1]})
        launch(tmp_path, sweep)
        return read_csv(tmp_path / "results/mine/runs.csv")

    first, second = run(2), run(3)
    assert [row["status"] for row in second] == ["finished"] * 6
    assert {row["run_id"] for row in first} < {row["run_id"] for row in second}
    assert len({row["train.lr"] for row in second}) == 3 and len(stored_runs(tmp_path)[1]) == 6


def test_a_run_that_asha_stops_is_never_taken_for_finished(tmp_path, circling):
    sections = {"epochs": 20, "grid": {"train.lr": [0.02, 0.01, 1e-6, 1e-7]}}
    launch(tmp_path, write_sweep(tmp_path, circling, stopping="asha", **sections))
    stopped = read_csv(tmp_path / "results/mine/runs.csv")
    assert (stopped[0]["status"], stopped[3]["status"]) == ("finished", "stopped")
    assert "ASHA" in stopped[3]["reason"] and not stopped[3]["valid/loss"]
    assert "0 to train" in launch(tmp_path, "mine.yaml")

    launch(tmp_path, write_sweep(tmp_path, circling, "whole", **sections))
    whole = read_csv(tmp_path / "results/whole/runs.csv")
    assert [(r["status"], r["run_id"]) for r in whole] == [
        ("finished", r["run_id"]) for r in stopped
    ]
