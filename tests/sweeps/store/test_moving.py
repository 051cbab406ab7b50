"""A project that moves keeps its models, and a model can be served without the project."""

import json
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
from helpers import finish, start, stored_runs, write_sweep

import xfads

pytestmark = pytest.mark.slow


@pytest.fixture
def postgresql():
    """A real server on loopback. It refuses to run as root."""
    programs = [shutil.which("initdb"), *Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    if not (initdb := next(filter(None, programs), None)):
        pytest.skip("needs PostgreSQL's server")
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        user = None if os.geteuid() else "nobody"
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [Path(initdb).with_name(program), "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run("initdb", "--username=xfads", "--auth=trust", "--no-sync", "--encoding=UTF8")
        run("pg_ctl", "-l", "log", "-o", f"-F -h 127.0.0.1 -p {port} -k {folder}", "start")
        try:
            yield f"postgresql+psycopg://xfads@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "-m", "immediate", "stop")


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_moved_project_exports_trains_and_loads_its_registered_model(
    database, request, tmp_path, circling, launch_here, monkeypatch
):
    from mlflow import MlflowClient

    (first := tmp_path / "first").mkdir()
    if uri := database == "postgresql" and request.getfixturevalue(database):
        monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    launch_here(first, sweep := write_sweep(first, circling, epochs=1), "--serial")
    (run,) = stored_runs(uri or first)[1]
    client = MlflowClient(*[uri or f"sqlite:///{first}/mlflow.db"] * 2)
    client.create_registered_model("mine")
    client.create_model_version("mine", f"{run.info.artifact_uri}/model", run.info.run_id)

    second = first.rename(tmp_path / "second")
    launch_here(second, sweep, "--export", "best")
    launch_here(second, sweep, "--serial", "train.seed=1")
    client = MlflowClient(*[uri or f"sqlite:///{second}/mlflow.db"] * 2)
    place = client.get_model_version_download_uri("mine", "1")
    assert place == (second / "mlartifacts" / run.info.run_id / "artifacts/model").as_uri()
    assert not first.exists() and len(list(second.glob("mlartifacts/*/artifacts/model"))) == 2
    assert xfads.load_model(second / "best").latents == 3


def test_a_stored_model_predicts_from_its_own_wheel(tmp_path, circling, launch_here):
    from mlflow.pyfunc import get_model_dependencies

    launch_here(tmp_path, write_sweep(tmp_path, circling, epochs=1), "--serial")
    (model,) = tmp_path.glob("mlartifacts/*/artifacts/model")
    *pins, wheel = Path(get_model_dependencies(str(model))).read_text().split()
    assert not any(pin.startswith("xfads") for pin in pins)
    finish(
        start(
            model,
            *["-m", "pip", "install", "--no-index", "--no-compile", "--target"],
            tmp_path / "site",
            wheel,
        )
    )
    y = circling.observations[:2]
    script = (
        "import json, sys, mlflow.pyfunc.scoring_server as server, mlflow, xfads\n"
        "assert xfads.__file__.startswith(sys.argv[1])\n"
        "model = mlflow.pyfunc.load_model(sys.argv[2])\n"
        "print(server.invocations(sys.argv[3], 'application/json', model, None).response)"
    )
    body, env = json.dumps({"inputs": y.tolist()}), {"PYTHONPATH": str(tmp_path / "site")}
    output = finish(start(tmp_path, "-c", script, tmp_path / "site", model, body, env=env))
    found = json.loads(output.splitlines()[-1])["predictions"]["latents"]
    np.testing.assert_allclose(found, xfads.load_model(model).smooth(y).latents, atol=1e-5)
