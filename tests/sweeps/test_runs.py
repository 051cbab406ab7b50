"""`xfads-runs`, and what a launch does with runs that others have touched."""

import contextlib
import shutil
import sqlite3
from dataclasses import replace
from pathlib import Path

import mlflow
import numpy as np
import pytest
from helpers import (
    IDEAS,
    finish,
    launch,
    read_csv,
    start,
    stored_runs,
    stored_weights,
    wait_for,
    write_sweep,
)

import sweeps
import xfads

pytestmark = pytest.mark.usefixtures("plugins")

TINY = {"model.latents": 3, "model.hidden": 8, "train.epochs": 2}


@pytest.fixture
def swept(circling, launch_here):
    """A serial launch in the working directory. Returns its rows, and what it printed."""
    Path("ideas.py").write_text(IDEAS)

    def run(*arguments, trials=circling, name="mine", **sections):
        sweep = write_sweep(Path(), trials, name, **sections)
        said = launch_here(Path.cwd(), sweep, "--serial", "--allow-failures", *arguments)
        return read_csv(f"results/{name}/runs.csv"), said

    return run


@pytest.mark.slow
def test_a_log_has_the_runs_own_prints_warnings_and_traceback(circling, runs_command):
    Path("ideas.py").write_text(IDEAS)
    grid = {"model.method": ["ideas:Broken", "ideas:Talking"], "train.seed": [0, 1]}
    launch(Path(), write_sweep(Path(), circling, grid=grid), "--serial", "--allow-failures")
    rows = runs_command("list", "mine", "--csv")
    failed, last = (runs_command("logs", row["signature"][:8]) for row in (rows[0], rows[-1]))
    assert all(word in failed for word in ("a line of my own", "ideas.py", "KeyError: 'oops'"))
    assert "seed 1" in last and "a warning of my own" in last
    assert "seed 0" not in last and "[3/4]" not in last
    stored = stored_runs(Path.cwd())[0].download_artifacts(rows[0]["run_id"], "log.txt", ".")
    assert "KeyError" in Path(stored).read_text()


@pytest.mark.slow
def test_runs_that_are_cancelled_or_deleted_end_and_the_sweep_goes_on(
    circling, runs_command, launch_here
):
    grid = {"train.epochs": [10**6, 10**6 + 1, 10**6 + 2, 2]}
    sweep = write_sweep(Path(), circling, grid=grid, base={"train.patience": 0})
    process = start(Path(), "-m", "sweeps.launch", sweep, "--serial")

    def running(place):
        row = runs_command("list", sweep, "--csv")[place]
        return row["time_left"] and row

    wait_for(lambda: list(Path().glob(".xfads/plans/*/sweep.json")), process)
    first = wait_for(lambda: running(0), process)
    waiting = runs_command("list", "mine", "--csv")[2]
    assert waiting["status"] == "not started" and int(first["epoch"]) > 0 and first["node"]
    runs_command("cancel", waiting["signature"], first["run_id"])
    stored_runs(Path.cwd())[0].delete_run(wait_for(lambda: running(1), process)["run_id"])
    finish(process)
    statuses = [row["status"] for row in runs_command("list", "mine", "--csv")]
    assert statuses == ["cancelled", "not started", "cancelled", "finished"]
    assert "1 runs to train" in launch_here(Path.cwd(), sweep, "--dry-run")
    assert "3 runs to train" in launch_here(Path.cwd(), sweep, "--dry-run", "--retry-cancelled")


def test_a_cancelled_run_is_taken_up_again_only_if_asked(swept, runs_command):
    (row,), _ = swept(base={"model.method": "ideas:Broken"})
    runs_command("cancel", row["run_id"])
    assert swept(base={"model.method": "ideas:Broken"})[0][0]["status"] == "cancelled"
    again = swept("--retry-cancelled", base={"model.method": "ideas:Broken"})[0]
    assert again[0]["status"] == "failed"


@pytest.mark.slow
def test_an_exported_run_is_trained_again_from_its_folder_alone(swept, runs_command, tmp_path):
    (began,), _ = swept(name="first")
    base = {"model.method": "ideas:Talking", "train.init_from": began["run_id"]}
    (row,), _ = swept(base=base)
    Path("ideas.py").write_text("raise SystemExit(9)")  # the run's own source was kept
    runs_command("export", row["run_id"], "away/run", "--with-data")
    assert "not empty" in runs_command("export", row["run_id"], "away/run", status=2)
    shutil.rmtree(".xfads")
    assert "--trust-code" in launch(tmp_path / "away", "--verify", "run", status=2)
    assert "weights: match" in launch(tmp_path / "away", "--verify", "run", "--trust-code")


def test_a_warm_start_is_signed_by_its_weights_and_not_its_place(swept, circling):
    def signature(folder, seed):
        xfads.save_model(
            xfads.fit(circling, latents=3, hidden=16, epochs=1, seed=seed), folder, True
        )
        return swept(base={"train.init_from": folder})[0][0]["signature"]

    assert signature("a", 0) == signature("b", 0) != signature("b", 1)


def test_deleting_leaves_nothing_behind_and_spares_what_others_have(swept, runs_command):
    rows, _ = swept("--archive", "kept", grid={"train.seed": [0, 1, 2]})
    swept("--archive", "kept", name="other")
    client = stored_runs(Path.cwd())[0]
    client.create_registered_model("used")
    client.create_model_version("used", f"runs:/{rows[2]['run_id']}/model", rows[2]["run_id"])
    assert "registered models used" in runs_command("delete", "mine", status=2)
    assert "nothing was deleted" in runs_command("delete", rows[1]["run_id"], "mien", status=2)
    client.delete_registered_model("used")
    assert "2 runs are deleted.\n1 runs are kept" in runs_command("delete", "mine")
    names = [path.name for path in Path().rglob("*")]
    assert not [row for row in rows[1:] if {row["run_id"], row["signature"]} & set(names)]
    assert "1 runs are done already" in swept("--archive", "kept", name="other")[1]
    assert len(stored_runs(Path.cwd())[1]) == 1 and not Path("results/mine").exists()


def test_the_wheel_is_stored_once(swept):
    swept(grid={"train.seed": [0, 1]})
    wheels = list(Path("mlartifacts").rglob("*.whl"))
    assert len(wheels) == 3 and len({wheel.stat().st_ino for wheel in wheels}) == 1


def test_an_export_never_takes_a_trial_launch(swept, launch_here):
    grid, here = {"train.lr": [0.02, 0.03]}, Path.cwd()
    swept("train.lr=0.001", grid=grid)
    assert "train.lr=0.001" in launch_here(here, "mine.yaml", "--export", "early", status=2)
    swept("train.threads=1", grid=grid)
    swept("train.lr=0.001", grid=grid)
    for name, words, rates in (
        ("mine", [], grid["train.lr"]),
        ("mine.yaml", ["train.lr=1e-3"], [1e-3]),
    ):
        launch_here(here, name, "--export", "best", "--overwrite", *words)
        assert xfads.load_model("best").config.train.lr in rates


def test_corrected_names_reach_the_stored_model_without_training(swept, circling):
    for names in (["sound", "laser"], ["laser", "sound"]):
        y, inputs = circling.observations, circling.behavior
        (row,), said = swept(trials=xfads.make_trials(y, inputs=inputs, input_names=names))
    stored = xfads.load_model(f"mlartifacts/{row['run_id']}/artifacts/model")
    assert "0 to train" in said and row["status"] == "finished" and stored.input_ids == names


def test_new_metrics_are_worked_out_from_the_stored_weights(swept):
    (before,), _ = swept()
    (after,), said = swept(
        base={"evaluation.metrics": "gentle:metrics"}, metric="valid/uncertainty"
    )
    assert "0 to train" in said and float(after["test/uncertainty"]) > 0
    assert after["valid/score"] == before["valid/score"]
    first, second = (stored_weights(Path(), row["run_id"]) for row in (before, after))
    curve = stored_runs(Path.cwd())[0].get_metric_history(after["run_id"], "train/kl")
    assert first == second and len(curve) == 3


def test_a_study_keeps_the_trials_that_lie_in_its_new_space(swept):
    def signatures(trials, choices):
        space = {"model.hidden": {"choice": choices}, "train.lr": {"loguniform": [0.001, 0.01]}}
        rows, _ = swept(epochs=1, search={"algorithm": "optuna", "trials": trials, "space": space})
        return {row["signature"]: int(row["model.hidden"]) for row in rows}

    assert signatures(2, [4, 5]).items() < signatures(3, [4, 5, 6]).items()
    assert set(signatures(1, [7]).values()) == {7}


def test_an_experiment_of_the_users_own_is_left_alone(circling):
    client = mlflow.MlflowClient(f"sqlite:///{Path.cwd()}/mlflow.db")
    own = client.create_experiment("pilot")
    with contextlib.redirect_stdout(None):
        results = sweeps.run({"name": "pilot", "data": circling, "base": TINY}, serial=True)
    assert results.best().latents == 3 and not client.search_runs([own])


def test_a_dicts_datasets_may_be_trials_or_files_that_its_rules_name(circling):
    np.savez("file.npz", observations=circling.observations[:20])
    grid = {"dataset": [replace(circling, behavior=None), "file.npz"]}
    rules = [{"when": {"dataset": "file.npz"}, "set": {"model.latents": 2}}]
    results = sweeps.run({"base": TINY, "grid": grid, "rules": rules}, serial=True)
    assert [results.load(run).latents for run in results.runs.run_id] == [3, 2]


def test_a_store_of_a_newer_mlflow_is_called_that(swept, runs_command, tmp_path, monkeypatch):
    swept()
    (tmp_path / "later").mkdir()
    with contextlib.closing(sqlite3.connect(shutil.copy("mlflow.db", "later"))) as store, store:
        store.execute("UPDATE alembic_version SET version_num = 'ffffffffff01'")
    monkeypatch.chdir("later")
    assert "newer MLflow" in runs_command("list", status=1)
