"""The real `dvc repro` on the smoke profile, in a copy of the project."""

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
    ".dvcignore",
    ".gitignore",
)


def repro(project):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return finish(start(project, "-m", "dvc", "repro", env={"PATH": path, "PYTHONPATH": ""}))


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
    subprocess.run(["git", "init", "--quiet", folder], check=True)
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


def test_a_deleted_store_is_rebuilt_with_the_same_results(project):
    before = read_csv(project / "results/timing/runs.csv")
    (project / "mlflow.db").unlink()
    # One sweep is enough to show it. The report must then say that the others' runs are gone.
    replace_in(project / "params.yaml", 'launch: ""', "launch: timing")
    assert "0 runs are done already; 8 to train" in repro(project)
    after = read_csv(project / "results/timing/runs.csv")
    assert [row["test/loss"] for row in after] == [row["test/loss"] for row in before]
    assert "no longer in the store" in (project / "report/index.html").read_text()
