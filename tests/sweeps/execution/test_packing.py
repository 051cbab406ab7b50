"""Several runs in each worker, on a loopback cluster whose GPUs are emulated."""

import json

import pytest
from helpers import (
    TOKEN,
    direct_weights,
    finish,
    launch,
    loopback_cluster,
    read_csv,
    start,
    start_slowed,
    stored_runs,
    stored_weights,
    wait_for,
    write_sweep,
)

pytestmark = pytest.mark.ray

EMULATED = TOKEN | {"XFADS_NATIVE": "emulate"}
# What Ray's autoscaler tells a cluster when it starts: the kinds of node that it may add.
DECLARE = """
import sys, ray
from ray.core.generated.autoscaler_pb2 import ClusterConfig
config = ClusterConfig()
config.node_group_configs.add(name="gpus", max_count=2).resources.update({"CPU": 4, "GPU": 1})
ray._raylet.GcsClient(sys.argv[1]).report_cluster_config(config.SerializeToString())
"""
DEMAND = """
import sys, ray
from ray.autoscaler.v2.sdk import get_cluster_status
print(get_cluster_status(sys.argv[1]).resource_demands)
"""


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with loopback_cluster(tmp_path_factory.mktemp("nodes"), "a:1") as (found, _):
        yield found


def test_runs_of_any_shape_share_a_worker_and_outlive_the_launcher_and_each_other(
    address, circling, tmp_path, monkeypatch
):
    grid = {"model.latents": [2, 3], "train.lr": [0.01, 1e12]}
    sweep = write_sweep(
        tmp_path, circling, epochs=12, grid=grid, base={"train.checkpoint_seconds": 0}
    )
    process = start_slowed(tmp_path, sweep, "--cluster", address, env=EMULATED)
    wait_for(lambda: len(list(tmp_path.glob(".xfads/checkpoints/[!.]*"))) >= 3, process)
    process.kill()
    process.wait()
    assert len(stored_runs(tmp_path)[1]) == 4  # they were all under way, on one GPU and three CPUs
    launch(tmp_path, sweep, "--cluster", address, "--allow-failures", env=EMULATED)

    rows = read_csv(tmp_path / "results/mine/runs.csv")
    assert sorted(row["status"] for row in rows) == ["diverged"] * 2 + ["finished"] * 2
    finished = [run for run in stored_runs(tmp_path)[1] if run.info.status == "FINISHED"]
    assert len({run.data.tags["hardware.worker"] for run in finished}) == 1
    assert {run.data.tags["hardware.route"] for run in finished} == {
        "emulated graph, emulated kernel"
    }
    monkeypatch.setenv("XFADS_NATIVE", "emulate")
    (row,) = (r for r in rows if (r["status"], r["model.latents"]) == ("finished", "3"))
    alone = direct_weights(tmp_path, "train.epochs=12", "train.lr=0.01")
    assert stored_weights(tmp_path, row["run_id"]) == alone
    assert "kernel" in json.loads((tmp_path / "direct/model.json").read_text())["route"]


def test_stopping_ends_poor_runs_and_not_their_worker(address, circling, tmp_path):
    grid = {"train.lr": [0.02, 0.01, 1e-5, 1e-6, 1e-7]}
    sweep = write_sweep(
        tmp_path, circling, epochs=12, grid=grid, stopping={"grace": 0.25, "reduction": 2}
    )
    launch(tmp_path, sweep, "--cluster", address, "--gpus", 0.5, env=EMULATED)
    rows = {
        float(row["train.lr"]): row["status"]
        for row in read_csv(tmp_path / "results/mine/runs.csv")
    }
    assert (rows[0.02], rows[1e-7]) == ("finished", "stopped")
    assert set(rows.values()) == {"finished", "stopped"}


def test_a_population_evolves_inside_one_worker(address, circling, tmp_path):
    population = {"size": 4, "rounds": 3, "space": {"train.lr": {"loguniform": [1e-5, 0.03]}}}
    sweep = write_sweep(tmp_path, circling, epochs=6, population=population)
    launch(tmp_path, sweep, "--cluster", address, env=EMULATED)
    rows = read_csv(tmp_path / "results/mine/runs.csv")
    assert {row["status"] for row in rows} == {"finished"}
    assert any("train.lr=" in row["train.changes"] for row in rows)


def test_a_cluster_whose_gpus_are_all_switched_off_is_asked_for_one(circling, tmp_path):
    with loopback_cluster(tmp_path, "a:0") as (address, _):
        arguments = write_sweep(tmp_path, circling), "--cluster", address, "--autoscaling"
        assert "--gpus 0 to train on CPUs" in launch(tmp_path, *arguments, status=2, env=TOKEN)
        env = TOKEN | {"RAY_AUTH_MODE": "token"}
        finish(start(tmp_path, "-c", DECLARE, address, env=env))
        process = start_slowed(tmp_path, *arguments, env=TOKEN)
        try:
            wait_for(
                lambda: "GPU" in finish(start(tmp_path, "-c", DEMAND, address, env=env)), process
            )
        finally:
            process.kill()
            process.wait()
    assert not stored_runs(tmp_path)[1]
