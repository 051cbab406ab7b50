"""A launch from Python, in this process, for a project that is not the working directory."""

import io

import pytest
from helpers import direct_weights, read_csv, stored_runs, stored_weights, write_sweep
from rich.console import Console

from sweeps.analysis.export import export
from sweeps.execution.display import Display
from sweeps.execution.driver import Driver
from sweeps.execution.serial import SerialExecutor
from sweeps.launching import launch
from sweeps.planning.plan import Planner
from sweeps.planning.project import Project
from sweeps.planning.sweep_file import load_sweep
from sweeps.store.recorder import Recorder


@pytest.fixture
def run(tmp_path, circling, monkeypatch, capsys):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(elsewhere)

    def launched(profile="quick", **sections):
        path, said = tmp_path / write_sweep(tmp_path, circling, **sections), io.StringIO()
        sweep = load_sweep(str(path), profile, project=Project(tmp_path))
        display = Display(Console(file=said, soft_wrap=True))
        launch(Driver([sweep], Planner(tmp_path / ".xfads"), SerialExecutor(), display=display))
        assert not capsys.readouterr().out
        return read_csv(tmp_path / "results/mine/runs.csv"), said.getvalue()

    yield launched
    assert not list(elsewhere.iterdir())


def test_all_of_it_stays_in_its_project(run, tmp_path):
    rows, said = run("smoke", data="simulated_timing", epochs=1)
    assert "mine: 1 finished" in said and (tmp_path / "data/timing").is_dir()
    assert rows[0]["run_id"] in export("mine", tmp_path / "best", False, project=Project(tmp_path))


def test_an_interrupt_keeps_the_checkpoint_and_the_run_goes_on(run, tmp_path, monkeypatch):
    def progress(recorder, claim, checkpoint, curves):
        usual(recorder, claim, checkpoint, curves)
        if curves[-1]["epoch"] == 3:
            raise KeyboardInterrupt

    usual, sections = Recorder.progress, {"epochs": 6, "base": {"train.checkpoint_seconds": 0}}
    monkeypatch.setattr(Recorder, "progress", progress)
    with pytest.raises(KeyboardInterrupt):
        run(**sections)
    assert read_csv(tmp_path / "results/mine/runs.csv")[0]["status"] == "stopped"
    (row,), _ = run(**sections)
    assert len(stored_runs(tmp_path)[1]) == 1
    assert stored_weights(tmp_path, row["run_id"]) == direct_weights(tmp_path, "train.epochs=6")


def test_asha_stops_a_poor_run(run):
    rows, _ = run(epochs=10, stopping="asha", grid={"train.lr": [0.02, 1e-6]})
    assert [row["status"] for row in rows] == ["finished", "stopped"]


def test_a_population_has_its_rounds(run):
    population = {"size": 2, "rounds": 2, "space": {"train.lr": {"loguniform": [1e-4, 0.03]}}}
    rows, _ = run(epochs=4, population=population)
    assert sorted(row["train.changes"][:11] for row in rows) == ["", "2: train.lr"]
