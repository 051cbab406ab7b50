"""Earlier releases' stores: `formats/v1` to `v4` are from 7340ad9, 715b9ba, 8ee72e1 and 5f882c4."""

import json

import pytest
import yaml
from helpers import read_csv, stored_sample

from sweeps.planning.project import Project
from sweeps.store.runs import Store
from xfads.config.load import stored
from xfads.evaluation.terms import Terms
from xfads.methods.contract import Method
from xfads.methods.cubature import CubatureXfads
from xfads.methods.dkf import DeepKalmanFilter

# The settings under which today's defaults are those of 715b9ba.
AS_RELEASED = {"model.dynamics": "semilinear", "model.reject_below": 0, "train.patience": 0}
ADAM = "train.optimizer=adam"


@pytest.fixture(autouse=True)
def committed(monkeypatch):
    monkeypatch.setattr("xfads.provenance.identity.local_edit", lambda: "")


@pytest.fixture
def project(tmp_path, monkeypatch):
    """The sample of 715b9ba, with its settings, as if the default model had not changed since."""
    monkeypatch.delattr(CubatureXfads, "version")
    monkeypatch.setattr(Method, "version", 1)
    path = stored_sample("v2", tmp_path) / "sample.yaml"
    sweep = yaml.safe_load(path.read_text())
    sweep["rules"] = [{"when": {"model.objective": "auto"}, "set": AS_RELEASED}]
    sweep["base"]["train.optimizer"] = "adam"
    path.write_text(yaml.safe_dump(sweep))
    return path.parent


def test_the_first_releases_runs_are_reused_when_older_source_is_accepted(tmp_path, launch_here):
    project = stored_sample("v1", tmp_path)
    (before,) = read_csv(project / "results/sample/runs.csv")
    (record,) = project.rglob("record.json")
    settings = stored(json.loads(record.read_text())["config"], "")
    (project / "sample.yaml").write_text(yaml.safe_dump({"data": "data.npz", "base": settings}))
    assert "1 runs to train" in launch_here(project, "sample.yaml", "--dry-run")
    assert "0 to train" in launch_here(project, "sample.yaml", "--accept-older-source")
    (after,) = read_csv(project / "results/sample/runs.csv")
    assert (after["run_id"], after["test/loss"]) == (before["run_id"], before["test/loss"])


@pytest.mark.parametrize(
    ("version", "sweep"),
    [("v3", "sample"), ("v3", "study"), ("v3", "population"), ("v4", "sample")],
)
def test_a_sweep_finds_later_releases_runs_and_trains_nothing(
    version, sweep, tmp_path, launch_here
):
    project = stored_sample(version, tmp_path)
    if (project / "state").exists():
        (project / "state").rename(project / ".xfads")
    before, held = read_csv(project / f"results/{sweep}/runs.csv"), Store(Project(project)).runs()
    arguments = f"{sweep}.yaml", ADAM, "--accept-older-source"  # training has changed since
    assert "0 runs to train." in launch_here(project, *arguments, "--dry-run")
    launch_here(project, *arguments)
    after = read_csv(project / f"results/{sweep}/runs.csv")
    assert [row["run_id"] for row in after] == [row["run_id"] for row in before]
    assert len(Store(Project(project)).runs()) == len(held)


def test_its_store_is_reused_with_no_flag_and_a_new_metric_is_added(project, launch_here):
    before = read_csv(project / "results/sample/runs.csv")
    output = launch_here(project, "sample.yaml", "--archive", "runs")
    assert "3 runs are done already; 0 to train" in output and "3 stored runs are scored" in output
    after = read_csv(project / "results/sample/runs.csv")
    for old, new in zip(before, after, strict=True):
        assert (old["run_id"], old["train_seconds"]) == (new["run_id"], new["train_seconds"])
        assert float(new["test/score"]) == pytest.approx(float(old["test/score"]), rel=1e-3)
    assert [bool(row["test/filter_r2"]) for row in after] == [True, False, True]
    assert "scored" not in launch_here(project, "sample.yaml")


def test_a_change_of_a_metric_reaches_the_store_the_archive_and_the_export(
    project, launch_here, monkeypatch
):
    arguments = ("sample.yaml", "--archive", "runs")
    launch_here(project, *arguments)
    weights = {path: path.read_bytes() for path in project.rglob("model.safetensors")}
    for module in ("store.holdings", "store.recorder", "analysis.results"):
        monkeypatch.setattr(f"sweeps.{module}.SCORED", "a later one")
    card = {"valid/score": Terms.of_values([7.0])}
    monkeypatch.setattr("sweeps.execution.rescoring.scorecard", lambda *_, **__: card)
    assert "3 stored runs are scored again" in launch_here(project, *arguments)

    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{project}/other.db")
    assert "scored" not in launch_here(project, *arguments)
    for row in read_csv(project / "results/sample/runs.csv"):
        assert row["valid/score"] == "7.0" and "test/score" not in row
    launch_here(project, "sample.yaml", "--export", "best")
    assert json.loads((project / "best/metrics.json").read_text()) == {"valid/score": 7.0}
    assert weights == {path: path.read_bytes() for path in weights}


def test_a_change_of_the_weights_is_said_and_another_torch_is_noted(
    project, launch_here, monkeypatch
):
    store = Store(Project(project))
    for run in store.runs():
        store.tag(run.id, {"packages.torch": "1.9.0+cpu"})
    monkeypatch.setattr(DeepKalmanFilter, "version", 99)
    output = launch_here(project, "sample.yaml", "--dry-run")
    assert "1 runs to train" in output and "1 stored runs are trained again" in output
    assert "2 reused runs were trained with torch 1.9.0," in output
