"""Sweeps from Python: folds, paired rankings, and exports that are never stale."""

import json
import os
import shutil
import signal
from dataclasses import replace
from pathlib import Path

import mlflow
import numpy as np
import psutil
import pytest
from helpers import assert_all_end, finish, read_csv, start, wait_for, write_sweep

import sweeps
import xfads
from reproduce.build import build
from sweeps.planning.metrics import defined_metrics
from sweeps.planning.project import Project
from sweeps.store.runs import Store
from xfads.data.folds import with_fold
from xfads.evaluation.scores import scorecard

BASE = {"model": {"latents": 3, "hidden": 8}, "train": {"epochs": 6}}


@pytest.mark.parametrize("kind", ["trials", "continuous", "overlapping"])
def test_folds_cover_train_and_valid_once_and_share_no_bin_with_training(kind):
    y = np.random.default_rng(0).normal(size=(60, 10, 2))
    starts = np.arange(60) * (4 if kind == "overlapping" else 10)
    trials = xfads.make_trials(y, start_times=starts, bin_size=1)
    if kind == "continuous":
        trials = replace(
            trials, split=np.repeat(["train", "valid", "test"], [40, 10, 10]), continuous=True
        )
    folds = [with_fold(trials, fold, 4) for fold in range(4)]
    scored = [fold.scored("valid") for fold in folds]
    assert sorted(np.concatenate(scored)) == list(
        np.flatnonzero(np.isin(trials.split, ["train", "valid"]))
    )
    for fold, rows in zip(folds, scored, strict=True):
        assert list(fold.indices("test")) == list(trials.indices("test")) and len(
            fold.indices("valid")
        )
        others = np.r_[fold.indices("train"), fold.indices("valid")]
        assert np.abs(starts[rows, None] - starts[others]).min() >= 10
        places = np.searchsorted(np.sort(np.concatenate(scored)), rows)
        assert (np.diff(places) == 1).all() == (kind != "trials")


def test_each_metrics_terms_add_up_to_it(circling):
    trials = with_fold(circling, 1, 3)
    model = xfads.fit(trials, latents=3, hidden=8, epochs=2)
    metrics, card = xfads.evaluate(model, trials), scorecard(model, trials, loss_in_blocks=True)
    for metric in defined_metrics(model.config, trials):
        assert card[metric].trials == len(trials.scored("valid"))
        assert card[metric].value == pytest.approx(metrics[metric], 1e-9)


@pytest.fixture(scope="module")
def launched(circling, tmp_path_factory):
    """A rate that is too low to learn, and widths that hardly matter."""
    folder = tmp_path_factory.mktemp("answers")
    grid = {"train.lr": [1e-6, 0.03], "model.hidden": [8, 10]}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        sweep = {"data": circling, "base": BASE, "grid": grid, "folds": 3}
        return folder, sweep, sweeps.run(sweep, serial=True)


def test_the_ranking_tells_a_real_difference_from_none(launched):
    results = launched[2]
    ranking = results.ranking()
    assert len(results.runs) == 12 and sorted(set(results.runs["fold"])) == [1, 2, 3]
    assert list(ranking["train.lr"]) == [0.03, 0.03, 1e-6, 1e-6]
    assert list(ranking["tied_with_best"]) == [True, True, False, False]
    assert list(ranking[ranking["smallest_tied"]]["model.hidden"]) == [8]
    # The pairing takes out the luck of the trials, which is most of a setting's own interval.
    assert (ranking.behind_high - ranking.behind_low)[1] < (ranking.high - ranking.low)[1] / 2
    assert "train.lr is the largest that was tried" in results.summary()
    assert results.best().config.train.lr == 0.03


def test_a_second_call_trains_nothing_and_the_report_opens_with_the_users_sweep(
    launched, monkeypatch, capsys
):
    monkeypatch.chdir(launched[0])
    assert sweeps.run(launched[1], serial=True).runs.equals(launched[2].runs)
    assert "12 runs are done already; 0 to train" in capsys.readouterr().out
    build([], None)
    page = Path("report/index.html").read_text()
    assert "cannot be told from it" in page and "<td>GPFA</td>" in page and "pendulum" not in page


def test_mlflow_loads_and_registers_a_runs_model(launched, circling, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{launched[0]}/mlflow.db")
    run_id, y = launched[2].runs["run_id"][0], circling.observations[:2]
    mlflow.register_model(f"runs:/{run_id}/model", "mine")
    for uri in (f"runs:/{run_id}/model", "models:/mine/1"):
        found = mlflow.pyfunc.load_model(uri).predict(y)
        np.testing.assert_array_equal(found["latents"], launched[2].load(run_id).smooth(y).latents)
        assert found["predictions"].shape == y.shape


def test_sessions_are_swept_exported_and_verified(circling, tmp_path, monkeypatch, launch_here):
    monkeypatch.chdir(tmp_path)
    days = {"a": circling[:24], "b": circling[24:]}
    results = sweeps.run({"data": {"sessions": days}, "base": BASE, "folds": 2}, serial=True)
    assert results.best().session_names == ("a", "b") and results.ranking()["low"].notna().all()
    assert "weights: match" in launch_here(tmp_path, "--verify", results.runs["run_id"][1])


@pytest.fixture(scope="module")
def exported(circling, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        sweeps.run(write_sweep(folder, circling, grid={"train.lr": [1e-6, 0.03]}), serial=True)
    return folder


@pytest.fixture
def project(exported, tmp_path):
    return shutil.copytree(exported, tmp_path / "project")


EXPORT = ("mine.yaml", "--export", "best")


def test_another_file_of_the_same_name_keeps_its_own_runs(project, circling, launch_here):
    own = read_csv(project / "results/mine/runs.csv")[1]["valid/score"]
    (project / "day2").mkdir()
    write_sweep(project / "day2", circling[:30])
    launch_here(project, "day2/mine.yaml", "--serial")
    launch_here(project, *EXPORT)
    assert json.loads((project / "best/metrics.json").read_text())["valid/score"] == float(own)


def test_changed_data_or_a_changed_file_is_refused(project, circling, launch_here):
    write_sweep(project, circling[:30], grid={"train.lr": [1e-6, 0.03]})
    assert "data.npz has changed" in launch_here(project, *EXPORT, status=2)
    write_sweep(project, circling, grid={"train.lr": [1e-6]})
    assert "mine.yaml has changed" in launch_here(project, *EXPORT, status=2)


def test_an_export_has_the_conditions_that_the_data_have_now(project, circling, launch_here):
    labelled = replace(circling, condition=np.resize(["left", "right"], len(circling.split)))
    write_sweep(project, labelled, grid={"train.lr": [1e-6, 0.03]})
    launch_here(project, *EXPORT)
    for model in xfads.load_model(project / "best"), sweeps.run("mine.yaml", serial=True).best():
        assert model.anchors.conditions == ["left", "right"]


@pytest.mark.parametrize("name", ["model.safetensors", "config.yaml"])
def test_a_damaged_best_run_is_named_and_trained_again(project, name, launch_here):
    best = read_csv(project / "results/mine/runs.csv")[1]
    os.truncate(project / "mlartifacts" / best["run_id"] / "artifacts/model" / name, 100)
    assert "The best run" in launch_here(project, *EXPORT, status=2)
    (project / ".xfads/checkpoints" / f"{best['signature']}.safetensors").write_bytes(b"cut short")
    assert "checkpoint was damaged" in launch_here(project, "mine.yaml", "--serial")
    launch_here(project, *EXPORT)
    assert xfads.load_model(project / "best").config.train.lr == 0.03


@pytest.mark.parametrize(
    "sections",
    [
        {"grid": {"data.forecast_from": [6, 11]}},
        {"grid": {"model.method": ["xfads", "dkf"]}, "metric": "valid/loss"},
    ],
)
def test_different_tasks_are_ranked_apart_and_never_exported(
    project, circling, sections, launch_here
):
    launch_here(project, write_sweep(project, circling, epochs=1, **sections), "--serial")
    assert "none is the best" in launch_here(project, *EXPORT, status=2)
    assert list(sweeps.run("mine.yaml", serial=True).ranking()["rank"]) == [1, 1]


NOTEBOOK = """
import signal, sweeps
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore it
endless = {"epochs": 100_000, "patience": 0, "checkpoint_seconds": 0}
sweep = {"data": "data.npz", "base": {"model.latents": 2, "train": endless}}
try:
    sweeps.run(sweep, cpus=1)
except KeyboardInterrupt:
    print("still alive")
sweep["base"]["train"]["epochs"] = 1
print(sweeps.run(sweep, cpus=1))
"""


@pytest.mark.ray
def test_an_interrupt_leaves_the_caller_alive_and_ray_can_start_again(circling, tmp_path):
    write_sweep(tmp_path, circling)
    process = start(tmp_path, "-c", NOTEBOOK)
    wait_for(lambda: list(tmp_path.glob(".xfads/checkpoints/*.safetensors")), process)
    process.send_signal(signal.SIGINT)
    output = finish(process)
    assert (
        "Checkpoints are kept" in output
        and "still alive" in output
        and "1 of 1 runs finished" in output
    )


@pytest.mark.ray
def test_the_training_stops_when_its_caller_is_killed(circling, tmp_path):
    write_sweep(tmp_path, circling)
    process = start(tmp_path, "-c", NOTEBOOK)
    wait_for(lambda: list(tmp_path.glob(".xfads/checkpoints/*.safetensors")), process)
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.communicate()
    assert len(family) > 2
    assert_all_end(family)
    assert list(tmp_path.glob(".xfads/checkpoints/*.safetensors"))
    assert [run.status for run in Store(Project(tmp_path)).runs()] == ["interrupted"]


def test_workers_that_cannot_start_give_an_error_and_no_wait(circling, tmp_path):
    name = write_sweep(tmp_path, circling)
    output = finish(start(tmp_path, "-m", "sweeps.launch", name, env={"PATH": str(tmp_path)}), 1)
    assert "bash, which is not on PATH" in output
