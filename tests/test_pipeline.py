"""The real `dvc repro` on the smoke profile, in a copy of the project."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, finish, read_csv, start, stored_runs

from xfads.methods import METHODS

pytestmark = pytest.mark.ray

PROJECT = (
    "xfads",
    "sweeps",
    "reproduce",
    "dvc.yaml",
    "dvc.lock",
    "params.yaml",
    ".dvc/config",
    ".dvc/.gitignore",
    ".dvcignore",
    ".gitignore",
)


def dvc(project, *arguments, status=0):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = {"PATH": path, "PYTHONPATH": "", "DVC_SITE_CACHE_DIR": str(project.parent / "dvc")}
    return finish(start(project, "-m", "dvc", *arguments, env=env), status)


def repro(project):
    return dvc(project, "repro")


def git(project, *arguments):
    subprocess.run(["git", *map(str, arguments)], cwd=project, check=True, capture_output=True)


def replace_in(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    (folder / ".dvc").mkdir()
    for name in PROJECT:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    git(folder, "init")
    (folder / "params.yaml").write_text(
        'profile: smoke\nreaching: auto\ntiming: auto\npython: python\nlaunch: ""\n'
    )
    repro(folder)
    return folder


def test_every_figure_and_table_is_built_and_no_claim_is_supported(project):
    report = project / "report"
    for number in range(1, 8):
        assert (report / f"figures/figure_{number}.png").read_bytes().startswith(b"\x89PNG")
        assert (report / f"figures/figure_{number}.pdf").read_bytes().startswith(b"%PDF")
    for suffix in ("csv", "md", "tex"):
        assert "lfads" in (report / f"tables/collated.{suffix}").read_text().lower()
        assert "model.latents" in (report / f"tables/settings.{suffix}").read_text()
    page = (report / "index.html").read_text()
    assert page.count("verdict not-tested") == page.count('class="verdict') > 5
    assert "did not finish" not in page and 'src="http' not in page


def test_the_collated_table_has_mlflows_numbers(project):
    rows, runs = read_csv(project / "report/tables/collated.csv"), stored_runs(project)[1]
    assert list(rows[0]) == ["dataset", "method", "metric", "mean", "std", "seeds"]
    assert {row["method"] for row in rows} == set(METHODS)
    for row in (row for row in rows if row["dataset"] in ("pendulum", "simulated_timing")):
        scores = [
            run.data.metrics[f"test/{row['metric']}"]
            for run in runs
            if (run.data.tags["dataset"], run.data.tags["method"])
            == (row["dataset"], row["method"])
        ]
        assert (float(row["mean"]), row["std"], row["seeds"]) == (np.mean(scores), "", "1")


def test_a_second_run_does_nothing(project):
    output = repro(project)
    assert "; 0 to train" in output and "Stage 'report' didn't change" in output


def test_editing_a_figure_redraws_it_and_trains_nothing(project):
    before = (figure := project / "report/figures/figure_1.png").read_bytes()
    replace_in(project / "reproduce/figures/videos.py", 'color="red"', 'color="blue"')
    assert "; 0 to train" in repro(project) and figure.read_bytes() != before


@pytest.fixture(scope="module")
def clone(project, tmp_path_factory):
    """A colleague's, after `dvc pull`."""
    folder = tmp_path_factory.mktemp("colleague")
    dvc(project, "remote", "add", "--default", "lab", folder / "remote")
    dvc(project, "push")
    git(project, "add", ".")
    git(project, "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Run")
    git(folder, "clone", project, "clone")
    for key, value in (("user.name", "test"), ("user.email", "test@localhost")):
        git(folder / "clone", "config", key, value)
    dvc(folder / "clone", "pull")
    return folder / "clone"


def test_a_colleague_rebuilds_the_report_and_trains_nothing(project, clone):
    assert "; 0 to train" in repro(clone)
    for name in ("report/tables/collated.csv", "report/figures/figure_2.png", "metrics/scores.csv"):
        assert (clone / name).read_bytes() == (project / name).read_bytes()
    (shown,) = json.loads(dvc(clone, "metrics", "show", "--json"))[""]["data"].values()
    run = next(
        row for row in read_csv(clone / "results/ball/runs.csv") if row["model.method"] == "dkf"
    )
    assert shown["data"]["ball"]["dkf"]["forecast_r2"] == round(float(run["test/forecast_r2"]), 4)
    assert "ball: dkf" in dvc(clone, "plots", "show", "--json")


def test_an_experiment_in_a_temporary_copy_keeps_its_runs(clone):
    before = len(stored_runs(clone)[1])
    dvc(
        clone,
        "exp",
        "run",
        "--temp",
        "-n",
        "one",
        "-S",
        "launch='timing model.method=dkf train.seed=7'",
    )
    assert len(stored_runs(clone)[1]) == before + 1
    assert "simulated_timing.dkf.score" in dvc(clone, "metrics", "diff", "HEAD", "one")


def test_a_failed_run_fails_the_pipeline_after_the_report_is_built(clone):
    diverging = "timing model.method=dkf train.lr=1e12 train.epochs=20"
    replace_in(clone / "params.yaml", 'launch: ""', f"launch: {diverging}")
    assert "1 runs failed or diverged" in dvc(clone, "repro", status=255)
    assert "Runs that did not finish" in (clone / "report/index.html").read_text()


def test_deleted_runs_are_rebuilt_with_the_same_results(project):
    before = read_csv(project / "results/timing/runs.csv")
    (project / "mlflow.db").unlink()
    shutil.rmtree(project / "runs")
    # One sweep is enough to show it. The report must then say that the others' runs are gone.
    replace_in(project / "params.yaml", 'launch: ""', "launch: timing")
    assert "0 runs are done already; 8 to train" in repro(project)
    after = read_csv(project / "results/timing/runs.csv")
    assert [row["test/loss"] for row in after] == [row["test/loss"] for row in before]
    assert "no longer in the store" in (project / "report/index.html").read_text()
