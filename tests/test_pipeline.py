"""The real `dvc repro` on the smoke profile, in a copy of the project."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import METHODS, ROOT, finish, read_csv, start, stored_runs

from sweeps.planning.sweep_file import load_sweeps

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
    folder = tmp_path_factory.mktemp("whole") / "project"
    (folder / ".dvc").mkdir(parents=True)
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
    assert "In our published runs: supported" in page and "--profile paper reaching" in page
    assert "did not finish" not in page and 'src="http' not in page


def test_the_collated_table_has_mlflows_numbers(project):
    rows, runs = read_csv(project / "report/tables/collated.csv"), stored_runs(project)[1]
    assert list(rows[0]) == ["dataset", "method", "metric", "mean", "std", "seeds"]
    assert {row["method"] for row in rows} == set(METHODS) - {"lds"}
    for row in (row for row in rows if row["dataset"] in ("pendulum", "simulated_timing")):
        scores = [
            run.data.metrics[f"test/{row['metric']}"]
            for run in runs
            if (run.data.tags["dataset"], run.data.tags["method"])
            == (row["dataset"], row["method"])
        ]
        assert (float(row["mean"]), row["std"], row["seeds"]) == (np.mean(scores), "", "1")


def copy_of(project, folder):
    return shutil.copytree(project, folder / "project", symlinks=True)


def set_launch(project, words):
    replace_in(
        project / "params.yaml", "launch: timing --serial", f"launch: timing --serial {words}"
    )


def test_a_second_run_does_nothing(project, tmp_path):
    output = repro(copy_of(project, tmp_path))
    assert "; 0 to train" in output and "Stage 'report' didn't change" in output


@pytest.fixture(scope="module")
def pushed(project, tmp_path_factory):
    """The project with one of its sweeps, whose report is quick, after a commit and `dvc push`."""
    small = copy_of(project, folder := tmp_path_factory.mktemp("small"))
    for results in (small / "results").iterdir():
        if results.name != "timing":
            shutil.rmtree(results)
    replace_in(small / "params.yaml", 'launch: ""', "launch: timing --serial")
    repro(small)
    dvc(small, "remote", "add", "--default", "lab", folder / "remote")
    dvc(small, "push")
    for key, value in (("user.name", "test"), ("user.email", "test@localhost")):
        git(small, "config", key, value)
    git(small, "add", ".")
    git(small, "commit", "-m", "Run")
    return small


@pytest.fixture
def small(pushed, tmp_path):
    return copy_of(pushed, tmp_path)


def test_editing_a_figure_redraws_it_and_trains_nothing(small):
    before = (figure := small / "report/figures/sweep_timing.png").read_bytes()
    replace_in(small / "reproduce/figures/swept_keys.py", "ms=3.5", "ms=5")
    assert "; 0 to train" in repro(small) and figure.read_bytes() != before


def test_one_line_adds_a_sweep_of_ones_own_whose_data_no_profile_shrinks(small):
    base = "base: {model: {latents: 2, hidden: 8}, train: {epochs: 1, batch_size: 500}}"
    (small / "idea.yaml").write_text(f"data: linear_20_4\n{base}\n")
    with (small / "params.yaml").open("a") as params:
        params.write("sweeps: [idea.yaml]\n")
    with contextlib.chdir(small):
        assert [sweep.name for sweep in load_sweeps([], None)][-2:] == ["complexity", "idea"]
    replace_in(small / "params.yaml", "launch: timing", "launch: idea.yaml")
    shutil.rmtree(small / "results/timing")
    repro(small)
    (run,) = json.loads((small / "results/idea/sweep.json").read_text())["runs"]
    assert run["status"] == "finished" and not run["dataset"]["tiny"]
    assert "idea, " in (small / "metrics/scores.json").read_text()


def test_a_colleague_rebuilds_the_report_and_trains_nothing(pushed, tmp_path):
    git(tmp_path, "clone", pushed, "clone")
    dvc(clone := tmp_path / "clone", "pull")
    assert "; 0 to train" in repro(clone)
    for name in ("report/tables/collated.csv", "report/figures/figure_2.png", "metrics/scores.csv"):
        assert (clone / name).read_bytes() == (pushed / name).read_bytes()
    (shown,) = json.loads(dvc(clone, "metrics", "show", "--json"))[""]["data"].values()
    rows = read_csv(clone / "results/timing/runs.csv")
    run = next(row for row in rows if row["model.method"] == "dkf")
    assert shown["data"]["simulated_timing"]["dkf"]["co_bps"] == round(float(run["test/co_bps"]), 4)
    assert "simulated_timing: dkf" in dvc(clone, "plots", "show", "--json")


def test_recordings_that_state_no_licence_are_never_pushed(pushed):
    from dvc.repo import Repo

    with Repo(str(pushed)) as repository:
        shared = {out.def_path: out.use_cache for out in repository.index.outs}
    assert shared["data/m1"] and not shared["data/recordings"]


def test_an_experiment_in_a_temporary_copy_keeps_its_runs(small):
    before = len(stored_runs(small)[1])
    setting = "launch='timing --serial model.method=dkf train.seed=7'"
    dvc(small, "exp", "run", "--temp", "-n", "one", "-S", setting)
    assert len(stored_runs(small)[1]) == before + 1
    assert "simulated_timing.dkf.score" in dvc(small, "metrics", "diff", "HEAD", "one")


def test_a_failed_run_fails_the_pipeline_after_the_report_is_built(small):
    set_launch(small, "model.method=dkf train.lr=1e12 train.epochs=20")
    assert "1 runs failed or diverged" in dvc(small, "repro", status=255)
    assert "Runs that did not finish" in (small / "report/index.html").read_text()


def test_deleted_runs_are_rebuilt_with_the_same_results(project, small):
    before = read_csv(small / "results/timing/runs.csv")
    (small / "mlflow.db").unlink()
    shutil.rmtree(small / "runs")
    # One method is enough to show it. The report must say that another sweep's runs are gone.
    shutil.copytree(project / "results/ball", small / "results/ball")
    set_launch(small, "model.method=xfads")
    assert "0 runs are done already; 1 to train" in repro(small)
    assert read_csv(small / "results/timing/runs.csv")[0]["test/loss"] == before[0]["test/loss"]
    assert "no longer in the store" in (small / "report/index.html").read_text()
