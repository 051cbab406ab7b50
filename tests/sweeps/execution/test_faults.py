"""A loopback cluster whose GPUs are only declared, with faults put in through `faults.json`."""

import json

import pytest
from helpers import TOKEN, launch, loopback_cluster, read_csv, stored_runs, write_sweep

pytestmark = pytest.mark.ray

# A GPU that the file does not call bad passes its check, and its runs compute on the CPU.
STAND_INS = """
import importlib.machinery, json, os, pathlib, sys, time

def faults():
    return json.loads(pathlib.Path(__file__).with_name("faults.json").read_text())

def here():
    return os.environ["NODE"] + os.environ.get("CUDA_VISIBLE_DEVICES", "")

def health(module):
    try_gpu, versions = module.try_gpu, module.versions
    def stand_in():
        return try_gpu() if here() in faults().get("bad", []) else (faults()["bytes"],) * 2
    module.try_gpu = stand_in
    module.versions = lambda: versions() | faults().get(os.environ["NODE"], {})

def worker(module):
    train = module.train_epochs
    def stand_in(trials, config, *rest):
        share = 1 / sys.modules["sweeps.execution.trial"].slots
        with pathlib.Path(__file__).with_name("trained").open("a") as log:
            print(here(), config.train.seed, share, file=log)
        crashes = pathlib.Path(__file__).with_name("crashes")
        if here() in faults().get("flaky", []):
            with crashes.open("a") as log:
                print(os.getpid(), file=log)
            raise RuntimeError("CUDA error: uncorrectable ECC error encountered")
        while "flaky" in faults() and len(set(crashes.read_text().split())) < 2:
            time.sleep(0.1)  # so that runs are left for the flaky one's second worker
        if share < faults().get(f"seed {config.train.seed}", 0):
            raise RuntimeError("CUDA out of memory. Tried to allocate 2.00 GiB")
        return train(trials, config, *rest)
    module.train_epochs, best_model = stand_in, module.best_model
    def ending(trials, config, state):
        module.errors.note(f"Seed {config.train.seed} ends on {here()}.")
        if config.train.seed == faults().get("overflows"):
            raise module.DivergedError("It overflowed at the end.")
        return best_model(trials, config, state)
    module.best_model = ending

def trial(module):
    names = module.slot_names
    def stand_in(trial_id, slots):
        module.slots = slots
        return names(trial_id, slots)
    module.slot_names = stand_in

class Finder:
    def find_spec(name, path, target=None):
        patch = {f"sweeps.execution.{f.__name__}": f for f in (health, worker, trial)}.get(name)
        if patch and "NODE" in os.environ:
            spec = importlib.machinery.PathFinder.find_spec(name, path)
            run = spec.loader.exec_module
            spec.loader.exec_module = lambda module: (run(module), patch(module))
            return spec

sys.meta_path.insert(0, Finder)
"""


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nodes")
    (folder / "sitecustomize.py").write_text(STAND_INS)
    with loopback_cluster(folder, "a:2", "b:0") as (address, _):
        yield folder, address


@pytest.fixture
def sweep(nodes, tmp_path, circling):
    def run(faults, *arguments, seeds=4, status=0):
        """Its output, and the place, seed and share of each attempt at training."""
        (nodes[0] / "faults.json").write_text(json.dumps({"bytes": 16e9} | faults))
        for name in ("trained", "crashes"):
            (nodes[0] / name).write_text("")
        name = write_sweep(tmp_path, circling, grid={"train.seed": list(range(seeds))})
        output = launch(tmp_path, name, "--cluster", nodes[1], *arguments, status=status, env=TOKEN)
        if not status:
            rows = read_csv(tmp_path / "results/mine/runs.csv")
            ends = [
                "diverged" if k == faults.get("overflows") else "finished" for k in range(seeds)
            ]
            assert [row["status"] for row in rows] == ends
        return output, [line.split() for line in (nodes[0] / "trained").read_text().splitlines()]

    return run


def test_a_bad_gpu_is_named_and_a_run_that_outgrows_its_share_gets_more(sweep):
    # On 2 GB, a batch of inference takes more than a quarter of what CUDA's context leaves.
    faults = {"bad": ["a90"], "bytes": 2e9, "seed 1": 1, "overflows": 2}
    output, attempts = sweep(faults, "--allow-failures", seeds=3)
    # A run that shares its GPU ends in a process that sees none, whose words reach the launcher.
    assert "Seed 0 ends on a." in output and "Seed 1 ends on a91." in output
    assert "(It overflowed at the end.)" in output
    assert "GPU 90 of" in output and "is set aside: torch" in output
    assert sorted(attempts) == [
        ["a91", seed, share]
        for seed, share in [("0", "0.5"), ("1", "0.5"), ("1", "1.0"), ("2", "0.5")]
    ]


def test_a_gpu_that_fails_in_training_is_set_aside_and_fails_no_run(sweep):
    output, attempts = sweep({"flaky": ["a90"]}, "--gpus", 0.5, seeds=5)
    assert "is set aside: RuntimeError" in output and "ECC error" in output
    assert sorted(seed for place, seed, _ in attempts if place == "a91") == list("01234")


def test_a_run_that_asked_for_a_gpu_never_trains_without_one(sweep, tmp_path):
    output, attempts = sweep({"bad": ["a90", "a91"]}, "--gpus", 1, status=1)
    assert "No node is fit" in output and "--gpus 0" in output
    assert not attempts and not stored_runs(tmp_path)[1]


def test_a_node_with_other_versions_gets_no_work_and_no_share_means_no_gpu(sweep):
    output, attempts = sweep({"b": {"torch": "1.0"}}, "--gpus", 0, seeds=6)
    assert "is set aside: it has torch 1.0" in output
    assert {place for place, *_ in attempts} == {"a"}  # which sees no GPU's number
