import pytest
from helpers import launch, read_csv, stored_runs, write_sweep

from sweeps.planning.plan import Planner
from sweeps.planning.sweep_file import load_sweep

pytestmark = pytest.mark.ray

SPACE = {"train.lr": {"loguniform": [0.001, 0.03]}, "model.rank_local": {"randint": [1, 3]}}


def test_more_random_trials_only_add_points(tmp_path, circling):
    def points(trials):
        name = write_sweep(tmp_path, circling, search={"trials": trials, "space": SPACE})
        runs = Planner(tmp_path).runs(load_sweep(str(tmp_path / name), "quick"))
        return [(run.config.train.lr, run.config.model.rank_local) for run in runs]

    rates, ranks = zip(*points(30), strict=True)
    assert points(30)[:5] == points(5)
    assert 0.001 <= min(rates) < max(rates) <= 0.03 and set(ranks) == {1, 2, 3}


@pytest.fixture(scope="module")
def launches(tmp_path_factory, circling):
    """The rows of a search and of an early-stopped grid, and of both once they ask for more."""
    folder, rows = tmp_path_factory.mktemp("search"), []
    for trials, stopping in ((2, "asha"), (3, None)):
        search = {"algorithm": "optuna", "trials": trials, "space": SPACE}
        rates = {"train.lr": [0.02, 1e-6]}
        sweeps = [
            write_sweep(folder, circling, "optuna", search=search, grid={"train.seed": [0, 1]}),
            write_sweep(folder, circling, "asha", 20, stopping=stopping, grid=rates),
        ]
        launch(folder, *sweeps, "--cpus", 1)
        rows.append({n: read_csv(folder / f"results/{n}/runs.csv") for n in ("optuna", "asha")})
    assert len(stored_runs(folder)[1]) == 8
    return rows


def test_optuna_goes_on_from_its_earlier_trials_and_repeats_them_over_seeds(launches):
    first, second = (rows["optuna"] for rows in launches)
    assert [row["status"] for row in second] == ["finished"] * 6
    assert {row["run_id"] for row in first} < {row["run_id"] for row in second}
    assert len({row["train.lr"] for row in second}) == 3


def test_a_run_that_asha_stops_is_never_taken_for_finished(launches):
    early, whole = (rows["asha"] for rows in launches)
    assert [row["status"] for row in early] == ["finished", "stopped"]
    assert "ASHA" in early[1]["reason"] and not early[1]["valid/loss"]
    assert [(r["status"], r["run_id"]) for r in whole] == [("finished", r["run_id"]) for r in early]
