"""A Ray cluster on loopback: a head without CPUs, and two nodes that declare GPUs.

It writes its address to the file that it is given. Each further argument names a node, in
its variable NODE, and gives its GPUs, as in `a:1`. A line on its input kills a node, and the end
of its input ends the cluster.
"""

import os
import sys
from pathlib import Path

from sweeps.execution import cluster

if __name__ == "__main__":
    address = Path(sys.argv[1])
    os.environ |= cluster.LOOPBACK | {"CUDA_VISIBLE_DEVICES": "90,91"}  # no machine has these
    # The nodes get a home of their own, and would compile the native loop again there.
    os.environ.setdefault("XDG_CACHE_HOME", str(Path.home() / ".cache"))
    with cluster.private_home(address.with_name("home")):
        from ray.cluster_utils import Cluster

        # The nodes inherit this: they start outside the project, and are barred from reading it.
        os.environ["PYTHONPATH"] = str(address.parent)
        small = {"object_store_memory": 10**8, "include_dashboard": False}
        nodes = Cluster()
        try:
            nodes.add_node(num_cpus=0, **small)
            workers = []
            for name, gpus in (word.split(":") for word in sys.argv[2:]):
                os.environ["NODE"] = name
                workers.append(nodes.add_node(num_cpus=3, num_gpus=int(gpus), **small))
            address.write_text(nodes.address)
            for _ in sys.stdin:
                nodes.remove_node(workers.pop(), allow_graceful=False)
        finally:
            nodes.shutdown()
