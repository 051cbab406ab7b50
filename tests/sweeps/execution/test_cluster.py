import contextlib
import json
import socket

import pytest
from helpers import (
    IDEAS,
    ROOT,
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
    write_examples,
    write_sweep,
)

pytestmark = pytest.mark.ray

BARRIER = """import sys
def bar(event, arguments):
    if event in ("open", "os.listdir", "os.scandir") and str(arguments[0]).startswith({!r}):
        raise PermissionError(f"workers may not read {{arguments[0]}}")
sys.addaudithook(bar)
"""


# A whole GPU each holds a launch to one worker a node, and a worker takes seconds to start.
FEW_WORKERS = "--gpus", 1, "train.device=cpu"


@contextlib.contextmanager
def barred_cluster(tmp_path_factory):
    project, folder = tmp_path_factory.mktemp("project"), tmp_path_factory.mktemp("nodes")
    barred = tuple(map(str, (project, ROOT / "xfads", ROOT / "sweeps")))
    (folder / "sitecustomize.py").write_text(BARRIER.format(barred))
    with loopback_cluster(folder, "a:1", "b:1") as (address, process):
        yield project, address, process


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with barred_cluster(tmp_path_factory) as started:
        yield started


@pytest.fixture
def own_cluster(tmp_path_factory):
    with barred_cluster(tmp_path_factory) as started:
        yield started


def test_what_no_node_can_meet_and_a_wrong_token_are_refused(cluster, circling, tmp_path):
    arguments = write_sweep(tmp_path, circling), "--cluster", cluster[1], "--gpus", 0
    assert "no node has" in launch(tmp_path, *arguments, "train.threads=4", status=2, env=TOKEN)
    assert "token" in launch(tmp_path, *arguments, status=2, env={"RAY_AUTH_TOKEN": "0" * 64})


def test_an_absent_cluster_is_reported(circling, tmp_path):
    sweep, env = write_sweep(tmp_path, circling), TOKEN | {"RAY_TMPDIR": str(tmp_path)}
    assert "no running Ray cluster" in launch(tmp_path, sweep, "--cluster", status=2, env=env)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        output = launch(tmp_path, sweep, "--cluster", address, status=2, env=env)
    assert "No Ray cluster answers" in output


def test_plugins_reach_nodes_that_cannot_read_them_and_an_edit_retrains_their_runs(
    cluster, launch_here
):
    project = cluster[0] / "plugins"
    project.mkdir()
    write_examples(project)
    arguments = "mine.yaml", "--cluster", cluster[1], *FEW_WORKERS
    assert "6 to train" in launch(project, *arguments, env=TOKEN)
    velocity = project / "velocity.py"
    velocity.write_text(velocity.read_text().replace(".relu()", ".softmax(-1)"))
    output = launch(project, *arguments, env=TOKEN)
    assert (
        "2 runs are done already; 4 to train" in output
        and "4 stored runs are trained again" in output
    )

    rows = read_csv(project / "results/mine/runs.csv")
    assert "--trust-code" in launch_here(project, "--verify", rows[-1]["run_id"], status=2)
    assert "weights: match" in launch(project, "--verify", rows[-1]["run_id"], "--trust-code")
    for name in ("velocity", "mean_field", "circles"):
        (project / f"{name}.py").write_text("raise SystemExit(9)")
    finish(start(project, "-m", "reproduce"))
    launch_here(project, "mine.yaml", "--export", "best")
    assert "mean_field:Blend" in (project / "report/index.html").read_text()


def test_runs_on_nodes_can_be_listed_read_cancelled_exported_and_deleted(
    cluster, circling, runs_command, monkeypatch
):
    (project := cluster[0] / "looked_after").mkdir()
    (project / "ideas.py").write_text(IDEAS)
    talking = {"model.method": ["ideas:Talking"]}
    grid = [
        {"model.method": ["ideas:Broken"], "train.epochs": [2]},
        talking | {"train.epochs": [2]},
        talking | {"train.epochs": [10**6], "train.seed": [0, 1]},
    ]
    sweep = write_sweep(project, circling, grid=grid, base={"train.patience": 0})
    arguments = sweep, "--cluster", cluster[1], *FEW_WORKERS, "--allow-failures"
    process = start(project, "-m", "sweeps.launch", *arguments, env=TOKEN)
    monkeypatch.chdir(project)

    def under_way():
        rows = runs_command("list", "mine", "--csv")
        ended = [row["status"] for row in rows[:2]] == ["failed", "finished"]
        return ended and all(row["time_left"] for row in rows[2:]) and rows

    wait_for(lambda: list(project.glob(".xfads/plans/*/sweep.json")), process)
    broken, short, first, second = wait_for(under_way, process)
    assert first["node"] != second["node"] and int(first["epoch"]) > 0
    assert "starting with seed 1" in runs_command("logs", second["run_id"])
    assert "KeyError: 'oops'" in runs_command("logs", broken["run_id"])
    runs_command("cancel", first["run_id"])
    runs_command("delete", second["run_id"])
    assert "1 finished, 1 failed" in finish(process)
    assert not list(project.rglob(f"{second['signature']}*"))
    runs_command("export", short["run_id"], "away/run", "--with-data")
    assert "weights: match" in launch(project / "away", "--verify", "run", "--trust-code")


def test_a_node_that_never_joins_is_named(cluster, circling, tmp_path):
    nodes = f"--expect-nodes={socket.gethostname()},absent"
    arguments = write_sweep(tmp_path, circling), "--cluster", cluster[1], *FEW_WORKERS, nodes
    impatient = "from sweeps.execution import cluster\ncluster.JOIN_SECONDS = 0"
    output = finish(start_slowed(tmp_path, *arguments, env=TOKEN, prelude=impatient))
    assert "never joined the cluster: absent. The sweep goes on with 1 of 2" in output


def test_runs_share_gpus_and_outlive_a_node(own_cluster, circling):
    project, address, nodes = own_cluster
    sections = {"gpus": 0.5, "grid": {"train.seed": list(range(5))}}
    sweep = write_sweep(
        project,
        circling,
        epochs=30,
        base={"train.checkpoint_seconds": 0, "train.device": "cpu"},
        **sections,
    )
    process = start_slowed(project, sweep, "--cluster", address, env=TOKEN)
    wait_for(lambda: len(list(project.glob(".xfads/checkpoints/[!.]*"))) == 4, process)
    # There are six CPUs, so it is the two GPUs, in halves, that hold this to four.
    assert [run.info.status for run in stored_runs(project)[1]] == ["RUNNING"] * 4
    print("kill", file=nodes.stdin, flush=True)
    (project / "slowed.py").unlink()
    assert "A worker or its node died" in finish(process)

    rows, (client, runs) = read_csv(project / "results/mine/runs.csv"), stored_runs(project)
    assert [row["status"] for row in rows] == ["finished"] * 5 and len(runs) == 5
    for run in runs:
        assert run.data.tags["hardware.ray_gpu_ids"] == "90"
        curve = client.get_metric_history(run.info.run_id, "train/loss")
        assert [point.step for point in curve] == list(range(1, 31))
    assert stored_weights(project, rows[0]["run_id"]) == direct_weights(project, "train.epochs=30")


def test_a_population_needs_no_shared_disk_and_outlives_its_launcher(
    cluster, circling, launch_here
):
    (project := cluster[0] / "population").mkdir()
    space = {"train.lr": {"loguniform": [1e-5, 0.03]}, "model.mask_bins": {"uniform": [0, 0.5]}}
    sweep = write_sweep(
        project, circling, epochs=16, population={"size": 4, "rounds": 4, "space": space}
    )
    arguments = sweep, "--cluster", cluster[1], *FEW_WORKERS

    def generations():
        return [
            json.loads(path.read_text()) for path in project.glob(".xfads/populations/[!.]*.json")
        ]

    process = start_slowed(project, *arguments, env=TOKEN)
    wait_for(lambda: generations() and len(generations()[0]) == 2, process)
    process.kill()
    process.wait()
    (before,) = generations()
    output = launch(project, *arguments, env=TOKEN)
    assert generations()[0][:2] == before[:2] and "epoch 4 of" not in output

    rows = read_csv(project / "results/mine/runs.csv")
    assert [row["status"] for row in rows] == ["finished"] * len(rows) and len(rows) > 2
    changed = max(rows, key=lambda row: len(row["train.changes"]))
    assert "train.lr=" in changed["train.changes"]
    assert "weights: match" in launch_here(project, "--verify", changed["run_id"])
    assert "; 0 to train" in launch_here(project, sweep, *FEW_WORKERS)
