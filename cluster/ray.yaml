# A lab's own GPU machines as one Ray cluster, over SSH. This file has never been run.
# Fill in the capitals, and follow "A cluster" in docs/sweeps.md.
cluster_name: xfads

provider:
  type: local
  head_ip: HEAD_HOST
  worker_ips: [WORKER_HOST_1, WORKER_HOST_2]

auth:
  ssh_user: USER
  # The head gets a copy, with which it starts the workers.
  ssh_private_key: ~/.ssh/KEY

min_workers: 2
max_workers: 2

# Paths are relative to where `ray up` is run, which should be the checkout.
file_mounts:
  ~/xfads-requirements.txt: requirements.txt
  ~/.ray/auth_token: ~/.ray/auth_token

# Workers need the packages only: the launcher sends them the code and the data.
setup_commands:
  - test -d ~/xfads-env || python3.11 -m venv ~/xfads-env
  - ~/xfads-env/bin/pip install --quiet --requirement ~/xfads-requirements.txt
  - grep -q xfads-env ~/.bashrc || echo 'export PATH=~/xfads-env/bin:$PATH' >> ~/.bashrc

# Ray's newer autoscaler counts the head among `min_workers`, which it also caps at the number of
# `worker_ips`. It would leave one worker unused, so the head runs the older one.
head_start_ray_commands:
  - >-
    ulimit -n 65536;
    RAY_enable_autoscaler_v2=0
    ray start --head --port=6379 --disable-usage-stats --include-dashboard=false
    --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats
