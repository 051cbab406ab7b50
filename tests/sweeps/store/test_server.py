import socket

import psutil
import pytest
from helpers import finish, launch, start, start_slowed, stored_runs, wait_for, write_sweep

import xfads


class Server:
    def __init__(self, folder):
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            self.address = free.getsockname()
        self.folder, self.uri = folder, f"http://127.0.0.1:{self.address[1]}"

    def start(self):
        arguments = f"-m mlflow server --workers 1 --host 127.0.0.1 --port {self.address[1]}"
        light = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
        with (self.folder / "log").open("w") as log:
            self.process = start(self.folder, *arguments.split(), env=light, stdout=log)
        wait_for(self.answers, self.process)

    def answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(self.address) == 0

    def kill(self):
        for child in psutil.Process(self.process.pid).children(recursive=True):
            child.kill()
        self.process.kill()
        self.process.wait()


pytestmark = pytest.mark.ray


@pytest.fixture
def server(tmp_path_factory):
    (server := Server(tmp_path_factory.mktemp("server"))).start()
    yield server
    if server.process.poll() is None:
        server.kill()


def test_a_sweep_goes_on_after_its_tracking_server_has_died(server, tmp_path, circling):
    env = {"MLFLOW_TRACKING_URI": server.uri, "no_proxy": "127.0.0.1"}
    sections = {"base": {"train.checkpoint_seconds": 0}, "grid": {"train.epochs": [2, 60]}}
    sweep = write_sweep(tmp_path, circling, **sections)
    process = start_slowed(tmp_path, sweep, "--cpus", 1, env=env)

    def statuses():
        return sorted(run.info.status for run in stored_runs(server.uri)[1])

    wait_for(lambda: statuses() == ["FINISHED", "RUNNING"], process)
    server.kill()
    assert f"The MLflow store {server.uri} failed" in finish(process, 1)

    server.start()
    assert "1 runs are done already" in launch(tmp_path, sweep, env=env)
    assert statuses() == ["FINISHED"] * 2 and not (tmp_path / "mlflow.db").exists()
    launch(tmp_path, sweep, "--export", "best", env=env)
    assert xfads.load_model(tmp_path / "best").config.train.epochs == 60
