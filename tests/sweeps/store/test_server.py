import pytest
from helpers import finish, start_slowed, stored_runs, wait_for, write_sweep
from tracking_server import Server

import xfads

pytestmark = pytest.mark.slow


@pytest.fixture
def server(tmp_path_factory):
    (server := Server(tmp_path_factory.mktemp("server"))).start()
    yield server
    if server.process.poll() is None:
        server.kill()


def test_a_sweep_waits_through_an_outage_and_goes_on_after_a_longer_one(
    server, tmp_path, circling, launch_here, monkeypatch
):
    env = {"MLFLOW_TRACKING_URI": server.uri, "no_proxy": "127.0.0.1"}
    sections = {"base": {"train.checkpoint_seconds": 0}, "grid": {"train.epochs": [2, 60]}}
    sweep = write_sweep(tmp_path, circling, **sections)
    # The patience runs out once the file `impatient` exists.
    prelude = (
        "from sweeps.store.runs import Store, OUTAGE_SECONDS\n"
        "assert OUTAGE_SECONDS > 120\n"
        "Store.patience = property(lambda _: 600 * (not os.path.exists('impatient')), lambda *_: 0)"
    )
    process = start_slowed(tmp_path, sweep, "--serial", env=env, prelude=prelude)

    def statuses():
        return sorted(run.info.status for run in stored_runs(server.uri)[1])

    wait_for(lambda: statuses() == ["FINISHED", "RUNNING"], process)
    server.kill()
    while "Waiting for it" not in (line := process.stdout.readline()):
        assert line
    server.start()
    client, runs = stored_runs(server.uri)
    (running,) = (run.info.run_id for run in runs if run.info.status == "RUNNING")
    logged = len(client.get_metric_history(running, "train/loss"))
    wait_for(lambda: len(client.get_metric_history(running, "train/loss")) > logged + 2, process)

    (tmp_path / "impatient").touch()
    server.kill()
    assert f"The MLflow store {server.uri} failed" in finish(process, 1)

    server.start()
    for name, value in env.items():
        monkeypatch.setenv(name, value)
    assert "1 runs are done already" in launch_here(tmp_path, sweep, "--serial")
    assert statuses() == ["FINISHED"] * 2 and not (tmp_path / "mlflow.db").exists()
    launch_here(tmp_path, sweep, "--export", "best")
    assert xfads.load_model(tmp_path / "best").config.train.epochs == 60


def test_launchers_in_two_folders_share_the_work_and_remove_no_live_run(server, tmp_path, circling):
    env = {"MLFLOW_TRACKING_URI": server.uri, "no_proxy": "127.0.0.1"}
    sections = {"base": {"train.checkpoint_seconds": 0}, "grid": {"train.epochs": [900, 2, 3]}}
    first, second = folders = tmp_path / "first", tmp_path / "second"
    for folder in folders:
        folder.mkdir()
        sweep = write_sweep(folder, circling, **sections)
    quick = "import sweeps.store.claims as c; c.BEAT_SECONDS = 1; c.LEASE_SECONDS = 12"
    slow = start_slowed(first, sweep, "--serial", env=env, prelude=quick)
    (live,) = wait_for(lambda: stored_runs(server.uri)[1], slow)
    other = start_slowed(second, sweep, "--serial", env=env, prelude=quick)
    while "Waiting for 1 runs of another launcher" not in (line := other.stdout.readline()):
        assert line
    client, runs = stored_runs(server.uri)
    assert sorted(run.info.status for run in runs) == ["FINISHED", "FINISHED", "RUNNING"]

    # Once the heartbeat stops the other takes over, and still leaves that run in the store.
    slow.kill()
    slow.wait()
    wait_for(lambda: client.get_run(live.info.run_id).info.status == "KILLED", other)
    other.terminate()
    finish(other, 1)
    assert len(stored_runs(server.uri)[1]) == 4
