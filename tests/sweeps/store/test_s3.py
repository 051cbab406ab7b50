"""Artifacts in a real S3-compatible server, on loopback."""

import contextlib
import json
import shutil
import socket
import subprocess

import boto3
import botocore.exceptions
import pytest
from helpers import launch, stored_runs, wait_for, write_sweep
from tracking_server import Server

import xfads

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("weed"), reason="needs SeaweedFS's `weed` on the path"),
]
KEYS = {"accessKey": "made-up", "secretKey": "made-up-too"}


@pytest.fixture
def s3(tmp_path_factory, monkeypatch):
    """A client of a server that has the bucket `runs`. Subprocesses reach it too."""
    folder = tmp_path_factory.mktemp("s3")
    names = [
        f"{part}.port{kind}"
        for part in ("s3", "master", "volume", "filer")
        for kind in ("", ".grpc")
    ]
    with contextlib.ExitStack() as stack:
        free = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in names]
        ports = {name: one.getsockname()[1] for name, one in zip(names, free, strict=True)}
    user = {"name": "test", "credentials": [KEYS], "actions": ["Admin", "Read", "Write", "List"]}
    (folder / "users.json").write_text(json.dumps({"identities": [user]}))
    # Without keys of its own, boto3 would ask a cloud's metadata address for some.
    for name, value in {
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_ACCESS_KEY_ID": KEYS["accessKey"],
        "AWS_SECRET_ACCESS_KEY": KEYS["secretKey"],
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_MAX_ATTEMPTS": "1",
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{ports['s3.port']}",
        "MLFLOW_S3_ENDPOINT_URL": f"http://127.0.0.1:{ports['s3.port']}",
        "no_proxy": "127.0.0.1",
    }.items():
        monkeypatch.setenv(name, value)
    options = (
        "-ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false -dir=. -s3 -s3.config=users.json "
        "-s3.port.iceberg=0 -master.volumeSizeLimitMB=16 -volume.max=32"
    )
    command = ["weed", "server", *options.split(), *(f"-{k}={v}" for k, v in ports.items())]
    with (folder / "log").open("w") as log:
        server = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
    client = boto3.Session().client("s3")

    def has_bucket():
        with contextlib.suppress(
            botocore.exceptions.BotoCoreError, botocore.exceptions.ClientError
        ):
            return client.create_bucket(Bucket="runs")

    try:
        wait_for(has_bucket, server)
        yield client
    finally:
        server.kill()
        server.wait()


def test_a_sweep_keeps_its_models_in_s3_and_a_wrong_key_trains_nothing(s3, tmp_path, circling):
    (server := Server(tmp_path)).start("--no-serve-artifacts", "--default-artifact-root=s3://runs")
    try:
        env, sweep = {"MLFLOW_TRACKING_URI": server.uri}, write_sweep(tmp_path, circling)
        wrong = env | {"AWS_SECRET_ACCESS_KEY": "wrong"}
        assert "cannot be stored" in launch(tmp_path, sweep, "--serial", env=wrong, status=1)
        assert not stored_runs(server.uri)[1]
        launch(tmp_path, sweep, "--serial", env=env)
        stored = [one["Key"] for one in s3.list_objects_v2(Bucket="runs")["Contents"]]
        assert any(key.endswith("model/model.safetensors") for key in stored)
        launch(tmp_path, sweep, "--export", "best", env=env)
        assert xfads.load_model(tmp_path / "best").config.model.latents == 3
    finally:
        server.kill()
