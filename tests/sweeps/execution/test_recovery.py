import contextlib
import re
import signal
from pathlib import Path

import psutil
import pytest
from helpers import (
    ROOT,
    assert_all_end,
    direct_weights,
    finish,
    read_csv,
    start,
    start_slowed,
    stored_runs,
    stored_weights,
    wait_for,
    write_sweep,
)

from reproduce.build import build
from xfads.training.checkpoint import Checkpoint

pytestmark = pytest.mark.ray

EPOCHS = 60
EVERY_EPOCH = {"train.checkpoint_seconds": 0}


def saved_epoch(folder):
    paths = list(folder.glob(".xfads/checkpoints/[!.]*"))
    return Checkpoint.from_bytes(paths[0].read_bytes(), "").epoch if paths else 0


def await_progress(folder, process):
    since = saved_epoch(folder)
    wait_for(lambda: saved_epoch(folder) > since + 3, process)


@pytest.fixture(scope="module")
def orphans():
    """Processes that must end by themselves. Ray's idle agents take over a minute to do so."""
    yield (processes := [])
    assert_all_end(processes)


def test_a_run_survives_a_killed_worker_ctrl_c_sigterm_and_a_killed_launcher(
    tmp_path, circling, orphans, launch_here
):
    sweep = write_sweep(tmp_path, circling, epochs=EPOCHS, base=EVERY_EPOCH)
    await_progress(tmp_path, process := start_slowed(tmp_path, sweep))
    family = psutil.Process(process.pid).children(recursive=True)
    (worker,) = (p for p in family if "ImplicitFunc" in " ".join(p.cmdline()))
    worker.kill()
    await_progress(tmp_path, process)
    process.send_signal(signal.SIGINT)
    assert "Run the same command to go on" in finish(process, 1)
    assert read_csv(tmp_path / "results/mine/runs.csv")[0]["status"] == "stopped"

    # SLURM sends its signal to every process of a job.
    (tmp_path / "results/mine/runs.csv").unlink()
    await_progress(tmp_path, process := start_slowed(tmp_path, sweep))
    for member in [process, *psutil.Process(process.pid).children(recursive=True)]:
        member.terminate()
    output = finish(process, 1)
    assert "Run the same command to go on" in output and "SIGTERM received" not in output
    assert read_csv(tmp_path / "results/mine/runs.csv")[0]["status"] == "stopped"

    await_progress(tmp_path, process := start_slowed(tmp_path, sweep))
    orphans += psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.wait()
    assert [run.info.status for run in stored_runs(tmp_path)[1]] == ["RUNNING"]

    launch_here(tmp_path, sweep, "--serial")
    client, (run,) = stored_runs(tmp_path)
    curve = client.get_metric_history(run.info.run_id, "train/loss")
    assert run.info.status == "FINISHED"
    assert [point.step for point in curve] == list(range(1, EPOCHS + 1))
    expected = direct_weights(tmp_path, f"train.epochs={EPOCHS}")
    assert stored_weights(tmp_path, run.info.run_id) == expected
    assert not saved_epoch(tmp_path)


def test_two_launchers_train_each_run_once(tmp_path, circling):
    sweep = write_sweep(tmp_path, circling, epochs=20, grid={"train.seed": list(range(6))})
    both = [start(tmp_path, ROOT / "sweeps/launch.py", sweep, "--serial") for _ in range(2)]
    assert sum(finish(process).count("] finished") for process in both) == 6
    assert [run.info.status for run in stored_runs(tmp_path)[1]] == ["FINISHED"] * 6


def test_a_full_disk_stops_the_sweep_and_keeps_finished_runs(tmp_path, circling):
    sweep = write_sweep(tmp_path, circling, grid={"train.seed": [0, 1, 2]})
    # The disk fills up for checkpoints as soon as one run has been stored.
    (tmp_path / "filling.py").write_text(
        "import os, sys\n"
        "from sweeps.launch import main\n"
        "from sweeps.store.recorder import Recorder\n"
        "def fsync(descriptor):\n"
        "    if os.fstat(descriptor).st_size > 8_000:\n"
        "        raise OSError(28, 'No space left on device')\n"
        "def finish(*arguments, store=Recorder.finish):\n"
        "    store(*arguments)\n"
        "    os.fsync = fsync\n"
        "Recorder.finish = finish\n"
        "sys.exit(main())\n"
    )
    output = finish(start(tmp_path, "filling.py", sweep, "--serial"), 1)
    assert "No space left on device" in output and "checkpoints are kept" in output
    statuses = {run.info.status for run in stored_runs(tmp_path)[1]}
    assert statuses == {"FINISHED", "KILLED"} and not list(tmp_path.rglob(".partial-*"))


def test_ordinary_names_work_and_nothing_is_left_behind(tmp_path, circling, launch_here):
    project, temporary = tmp_path / "50%20 off? #1", tmp_path / ("long" * 30)
    project.mkdir()
    temporary.mkdir()
    path, name = project / write_sweep(project, circling), "神经元" * 30
    path.write_text(f"name: {name}\n{path.read_text()}", "utf-8")
    process = start_slowed(project, path.name, env={"TMPDIR": str(temporary)})
    logs = Path(wait_for(lambda: ray_folder(process), process)[1])
    finish(process)
    launch_here(project, name, "--export", "best")
    build([], None)
    assert name in (project / "report/index.html").read_text("utf-8")
    assert set(tmp_path.iterdir()) == {project, temporary} and not logs.exists()
    assert len(list(project.glob("mlartifacts/*/artifacts/model/model.json"))) == 1


def ray_folder(process):
    with contextlib.suppress(psutil.Error):
        words = (
            word for child in psutil.Process(process.pid).children() for word in child.cmdline()
        )
        return re.search(r"=(\S+)/session_\d", " ".join(words))
