"""As text only: running them takes machines, or a SLURM."""

import json
import re
import subprocess
from importlib import metadata

import jsonschema
import yaml
from helpers import ROOT

# The options of sbatch and srun that the script may use, from SLURM's manual.
BOTH = {"nodes", "ntasks", "ntasks-per-node", "cpus-per-task", "nodelist", "exclude", "mem", "time"}
SBATCH = BOTH | {"job-name", "gpus-per-node", "requeue", "signal"}


def test_the_ray_file_meets_rays_schema_and_starts_every_worker():
    file = yaml.safe_load((ROOT / "cluster/ray.yaml").read_text())
    schema = metadata.distribution("ray").locate_file("ray/autoscaler/ray-schema.json")
    # Ray moves this key into its node type before it validates the file.
    workers = file.pop("min_workers")
    jsonschema.validate(file, json.loads(schema.read_text()))
    assert workers == file["max_workers"] == len(file["provider"]["worker_ips"])
    assert "ssh_private_key" in file["auth"]
    assert "RAY_enable_autoscaler_v2=0 ray start --head" in file["head_start_ray_commands"][0]


def test_the_slurm_script_gives_each_step_its_cpus_and_the_launcher_its_signal():
    text = (path := ROOT / "cluster/slurm.sh").read_text()
    subprocess.run(["bash", "-n", path], check=True)
    header = text[: text.index("set -euo")]
    assert set(re.findall(r"(?m)^#SBATCH --([\w-]+)", header)) <= SBATCH
    assert text.count("#SBATCH") == header.count("#SBATCH")
    assert re.findall(r"(?m)^[^#]*?\bsrun (.*)", text) == [
        '--overlap --cpus-per-task="$SLURM_CPUS_PER_TASK")'
    ]
    assert "--signal=B:TERM" in header and "trap end_ray EXIT" in text
    assert "ray stop" not in text  # which would end other users' clusters on the node
