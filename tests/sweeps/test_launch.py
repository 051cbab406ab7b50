"""One sweep through the real MLflow, and all that can be done with its results."""

import json
import re
import shutil
from urllib.parse import parse_qs

import numpy as np
import pytest
from helpers import (
    direct_weights,
    finish,
    launch,
    read_csv,
    start,
    stored_runs,
    stored_weights,
    write_sweep,
)

import xfads
from reproduce.build import build
from xfads.cli import main

NAME = "<b>50% & $x_1$"
GRID = [
    {"model.method": ["xfads", "lfads"], "model.dynamics_hidden": [4, 8], "train.seed": [0, 1]},
    {"train.lr": [1e12]},
    {
        "model.method": ["dkf"],
        "model.samples, model.likelihood_samples, model.latents": [[100_000] * 2 + [10_000]],
    },
]


@pytest.fixture(scope="module")
def launched(tmp_path_factory, circling):
    folder = tmp_path_factory.mktemp("launched")
    write_sweep(folder, circling, "other", 8, grid={"model.method": ["lfads"]})
    write_sweep(folder, circling, epochs=8, grid=GRID)
    path = folder / "mine.yaml"
    path.write_text(f"name: '{NAME}'\n{path.read_text()}")
    (folder / "output").write_text(output := launch(folder, "mine.yaml", "--serial", status=1))
    assert "2 runs failed or diverged" in output
    return folder


@pytest.fixture
def project(launched, tmp_path):
    """A copy, which is the test's own to change."""
    return shutil.copytree(launched, tmp_path / "projet é")


@pytest.fixture
def rows(project):
    return read_csv(project / "results" / NAME / "runs.csv")


def test_each_distinct_run_has_a_row_and_failures_have_reasons(rows):
    assert [row["status"] for row in rows] == ["finished"] * 6 + ["diverged", "failed"]
    assert [row["model.dynamics_hidden"] for row in rows[:6]] == ["4", "4", "8", "8", "", ""]
    assert "train.lr" in rows[6]["reason"] and "Out of memory" in rows[7]["reason"]
    assert rows[5]["test/forecast_r2"] and not rows[6]["test/forecast_r2"]


def test_mlflow_holds_the_settings_curves_provenance_and_picture(launched, rows):
    client, runs = stored_runs(launched)
    run = client.get_run(rows[3]["run_id"])
    assert len(runs) == 8 and run.info.run_name == "xfads dynamics_hidden=8 seed=1"
    assert run.data.params["train.seed"] == "1"
    assert {"git_commit", "dataset_hash", "packages.torch", "hardware.cpu"} <= run.data.tags.keys()
    assert run.data.metrics["valid/co_bps"] == float(rows[3]["valid/co_bps"])
    curve = client.get_metric_history(run.info.run_id, "train/loss")
    assert [point.step for point in curve] == list(range(1, 9))
    assert "model/overview.png" in {a.path for a in client.list_artifacts(run.info.run_id, "model")}


def test_a_trial_has_exactly_the_weights_of_xfads_fit(project, rows):
    expected = direct_weights(project, "train.epochs=8", "model.dynamics_hidden=8", "train.seed=1")
    assert stored_weights(project, rows[3]["run_id"]) == expected


def test_finished_runs_are_reused_by_another_sweep_without_ray(project, rows):
    output = finish(start(project, "-X", "importtime", "-m", "sweeps.launch", "other.yaml"))
    assert "0 to train" in output and "ray._private" not in output
    assert read_csv(project / "results/other/runs.csv")[0]["run_id"] == rows[4]["run_id"]


def test_only_trains_what_it_names_and_keeps_the_others_listed(tmp_path, circling, launch_here):
    write_sweep(tmp_path, xfads.make_trials(circling.observations + 1))
    (tmp_path / "data.npz").rename(tmp_path / "later.npz")
    grid = [{"dataset": ["later.npz", "data.npz"]}]
    grid += [{"dataset": ["later.npz"], "model.method": ["dkf"]}]
    sweep = write_sweep(tmp_path, circling, grid=grid)
    assert "later.npz" in launch_here(tmp_path, sweep, "--only", "later", status=2)
    assert "2 to train" in launch_here(tmp_path, sweep, "--only=data.npz", "--only=dkf", "--serial")
    found = [(row["status"], row["reason"]) for row in read_csv(tmp_path / "results/mine/runs.csv")]
    assert found == [("stopped", "not started"), ("finished", ""), ("finished", "")]


def test_a_dry_run_shows_what_a_wider_grid_lacks_and_an_estimate(project, launch_here):
    output = launch_here(project, "other.yaml", "train.seed=[0,1,2]", "--dry-run")
    assert "3 runs, 2 done, 1 left" in output and "Time estimate" in output


def test_the_best_run_is_exported_as_a_model_folder(project, rows, circling, launch_here):
    launch_here(project, "mine.yaml", "--export", "best")
    pairs = [[float(row["valid/score"]) for row in rows[i : i + 2]] for i in (0, 2, 4)]
    metrics = xfads.evaluate(xfads.load_model(project / "best"), circling)
    assert metrics["valid/score"] == max(max(pairs, key=sum))


def test_an_ensemble_averages_its_members_and_is_a_model_to_every_command(tmp_path, launch_here):
    """On noise, each barely trained seed errs in its own way, so their average must gain."""
    noise = xfads.make_trials(np.random.default_rng(0).poisson(2, (48, 12, 12)))
    grid = {"model.method": ["dkf"], "train.lr": [1e-4], "train.seed": [0, 1, 2]}
    jumpy = {"model.state_noise": 2, "model.inference_samples": 2, "model.samples": 2}
    sweep = write_sweep(tmp_path, noise, epochs=1, grid=grid, base=jumpy)
    launch_here(tmp_path, sweep, "--serial")
    launch_here(tmp_path, sweep, "--export", "mean", "--ensemble")
    model, y = xfads.load_model("mean"), noise.observations
    best = max(float(row["valid/score"]) for row in read_csv("results/mine/runs.csv"))
    assert len(model.members) > 1 and xfads.evaluate(model, noise)["valid/score"] > best
    assert main(["infer", "mean", "data.npz", "--out", "mean.npz"]) == 0
    expected = np.mean([member.smooth(y).predictions for member in model.members], 0)
    np.testing.assert_allclose(np.load("mean.npz")["predictions"], expected, rtol=1e-5)


def test_the_link_names_the_metric_and_the_swept_keys_and_the_dataset_is_an_input(project, rows):
    run = stored_runs(project)[0].get_run(rows[0]["run_id"])
    assert [given.dataset.name for given in run.inputs.dataset_inputs] == ["data.npz"]
    page, _, query = re.search(r"/#/(\S+)", (project / "output").read_text())[1].partition("?")
    assert page == f"experiments/{run.info.experiment_id}/runs"
    tags = stored_runs(project)[0].get_experiment(run.info.experiment_id).tags
    view = json.loads(tags["mlflow.sharedViewState." + parse_qs(query)["viewStateShareKey"][0]])
    assert (view["orderByKey"], view["orderByAsc"]) == ("metrics.`valid/score`", False)
    assert "params.`model.dynamics_hidden`" in view["selectedColumns"]
    scores = [column for column in view["selectedColumns"] if column.startswith("metrics")]
    assert scores == ["metrics.`valid/score`", "metrics.`test/score`"]


def test_the_status_fails_for_failed_runs_unless_they_are_allowed(project, launch_here):
    assert "2 runs failed" in launch_here(project, "mine.yaml", "--status", status=1)
    launch_here(project, "mine.yaml", "--status", "--allow-failures")
    said = launch_here(project, "other.yaml", "--status", status=2)
    assert "No launch of 'other' has ended here" in said


def test_verify_matches_and_then_names_what_has_changed(project, rows, circling, launch_here):
    output = launch_here(project, "--verify", rows[0]["run_id"][:10])
    assert "weights: match" in output and "metrics: match" in output
    write_sweep(project, xfads.make_trials(circling.observations + 1))
    path = project / "mlartifacts" / rows[0]["run_id"] / "artifacts/record.json"
    record = json.loads(path.read_text())
    record["source"]["inference/beliefs.py"], record["packages"]["torch"] = "other", "1.0"
    path.write_text(json.dumps(record))
    output = launch_here(project, "--verify", rows[0]["signature"], status=1)
    for line in ("weights: differ", "data: differ", "inference/beliefs.py", "torch: was 1.0"):
        assert line in output


def test_a_copy_trains_and_reports_without_touching_the_original(launched, project, launch_here):
    def contents():
        return {path: path.read_bytes() for path in launched.rglob("*") if path.is_file()}

    copy, before = project, contents()
    output = launch_here(copy, "other.yaml", "train.seed=[0,1,2]", "--serial")
    assert "2 runs are done already; 1 to train" in output
    build([], None)
    assert contents() == before

    page = (copy / "report/index.html").read_text()
    assert "&lt;b&gt;50% &amp;" in page and "<b>" not in page
    assert "Runs that did not finish" in page and "Out of memory" in page
    ranking = read_csv(copy / f"report/tables/ranking_{NAME}.csv")
    means = [float(row["valid/score mean"]) for row in ranking[:3]]
    assert means == sorted(means, reverse=True) and [r["seeds"] for r in ranking] == list("22200")
    assert (copy / f"report/figures/sweep_{NAME}.png").exists()
    shared = read_csv(copy / "report/tables/agreement.csv")
    assert len(shared) == 3 and all(0 < float(row["mean over pairs"]) <= 1 for row in shared)
