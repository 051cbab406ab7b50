#!/bin/bash
# A Ray cluster for the length of one SLURM job.
# Compute nodes often have no internet. So on a login node, in the project's folder:
#     make data PROFILE=paper
#     sbatch cluster/slurm.sh
# Further arguments go to the launcher. A job that is requeued, or submitted again after its time
# limit, goes on from its checkpoints.
#SBATCH --job-name=xfads
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --gpus-per-node=1
#SBATCH --mem=32G
#SBATCH --time=24:00:00
#SBATCH --requeue
# Two minutes before the limit, the launcher alone is told to close its runs.
#SBATCH --signal=B:TERM@120
set -euo pipefail

export PATH="$PWD/.venv/bin:$PATH"
export RAY_USAGE_STATS_ENABLED=0
# Files that a job leaves in the shared /tmp/ray would stop the node's next user.
export RAY_TMPDIR="/tmp/ray-$SLURM_JOB_ID"
RAY_AUTH_TOKEN="$(python -c 'import secrets; print(secrets.token_hex(32))')"
export RAY_AUTH_TOKEN

# The batch script runs on the first node, which is therefore the head.
head="$SLURMD_NODENAME"
port=$((20000 + SLURM_JOB_ID % 10000))
# Each node gives Ray its name in SLURM, by which the launcher tells which ones are missing.
start=(bash -c 'exec ray start --block --node-name="$SLURMD_NODENAME" "$@"' ray
    --num-cpus="$SLURM_CPUS_PER_TASK" --num-gpus="${SLURM_GPUS_ON_NODE:-0}")
# Some releases of SLURM do not pass the job's --cpus-per-task on to srun.
step=(srun --overlap --cpus-per-task="$SLURM_CPUS_PER_TASK")

# Left to SLURM, Ray would drain for half a minute. srun kills its step when it is told to end.
steps=()
end_ray() {
    kill "${steps[@]}" 2>/dev/null || true
    wait || true
    rm -rf "$RAY_TMPDIR"
}
trap end_ray EXIT

"${step[@]}" --nodes=1 --ntasks=1 --nodelist="$head" \
    "${start[@]}" --head --port="$port" --include-dashboard=false &
steps+=($!)
for _ in $(seq 120); do
    (: <"/dev/tcp/$head/$port") 2>/dev/null && break
    sleep 1
done

workers=$((SLURM_JOB_NUM_NODES - 1))
if ((workers > 0)); then
    # One node that fails must not take the others with it.
    "${step[@]}" --nodes="$workers" --ntasks="$workers" --exclude="$head" \
        --kill-on-bad-exit=0 --wait=0 "${start[@]}" --address="$head:$port" &
    steps+=($!)
fi

nodes="$(scontrol show hostnames "$SLURM_JOB_NODELIST" | paste -sd,)"
python -m sweeps.launch --cluster "$head:$port" --expect-nodes "$nodes" "$@" &
launcher=$!
trap 'kill "$launcher" 2>/dev/null || true' TERM
# A signal ends the first wait, while the launcher is still closing its runs.
status=0
wait "$launcher" || status=$?
while ((status > 128)) && kill -0 "$launcher" 2>/dev/null; do
    status=0
    wait "$launcher" || status=$?
done
exit "$status"
