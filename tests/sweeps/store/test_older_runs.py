import shutil
import sqlite3
from contextlib import closing

from helpers import ROOT, read_csv


def test_the_first_releases_runs_are_reused_when_older_source_is_accepted(tmp_path, launch_here):
    project = shutil.copytree(ROOT / "tests/formats/v1", tmp_path / "project")
    with closing(sqlite3.connect(project / "mlflow.db")) as database:
        database.executescript((project / "mlflow.sql").read_text())
    (before,) = read_csv(project / "results/sample/runs.csv")
    assert "1 runs to train" in launch_here(project, "sample.yaml", "--dry-run")
    assert "0 to train" in launch_here(project, "sample.yaml", "--accept-older-source")
    assert read_csv(project / "results/sample/runs.csv") == [before]
