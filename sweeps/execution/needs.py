"""What a run asks of the cluster."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import ray

from sweeps.execution.messages import Place
from sweeps.planning.footprint import SHARES, estimated_bytes, share_for
from sweeps.planning.plan import Planner
from sweeps.planning.planned import PlannedRun
from xfads.data.sessions import each
from xfads.support.errors import InputError, RunError

MOST_SLOTS = 24  # torch has 32 streams for a GPU


class Needs(NamedTuple):
    cpus: float  # of a worker
    gpus: float  # of a run. A worker takes a whole one, and trains as many runs as that holds.
    on_gpu: bool  # False where a run reserves a share, but is told to train on the CPU
    alone: bool  # a timing has the cluster to itself
    places: float  # how many such runs the cluster holds at once; endless if it may grow

    @property
    def slots(self) -> int:
        return _slots(self.gpus)


def _slots(share: float) -> int:
    return min(max(1, int(1 / share + 1e-6)), MOST_SLOTS) if share else 1


class Node(NamedTuple):
    cpus: float
    gpus: float


def no_place(aside: dict[str, str]) -> RunError:
    problems = "; ".join(f"{name}: {problem.rstrip('.')}" for name, problem in aside.items())
    return RunError(
        f"No node is fit for the runs that are left. {problems}. Mend that, or for a GPU pass "
        "--gpus 0, and run the same command to go on."
    )


@dataclass
class Capacity:
    """The cluster's nodes, and the wishes of the launch."""

    planner: Planner
    inspected: list[Place]
    gpus: float | None
    autoscaling: bool

    def nodes(self) -> tuple[list[Node], list[Node]]:
        """As they declare themselves, and without the GPUs that were found unfit."""
        declared, usable = [], []
        for node in (node for node in ray.nodes() if node["Alive"]):
            cpus, gpus = (node["Resources"].get(kind, 0) for kind in ("CPU", "GPU"))
            unfit = [p for p in self.inspected if p.problem and node["NodeID"][:8] in p.node]
            declared.append(Node(cpus, gpus))
            usable.append(Node(cpus, gpus - len(unfit)))
        return declared, usable

    @functools.cached_property
    def adds_gpus(self) -> bool:
        """An autoscaler adds only what is asked for, and its GPUs may all be switched off."""
        if not self.autoscaling:
            return False
        if (most := ray._private.state.state.get_max_resources_from_cluster_config()) is None:
            raise InputError(
                "--autoscaling: no GPU is up, and the cluster does not say whether it can add any. "
                f"Pass --gpus {SHARES[0]:g} to ask for GPUs, or --gpus 0 to train on CPUs."
            )
        return bool(most.get("GPU"))

    def share(self, run: PlannedRun, has_gpus: bool) -> float:
        device = run.config.train.device
        if (given := self.gpus if self.gpus is not None else run.sweep.gpus) is not None:
            return given
        if not (device.startswith("cuda") or (device == "auto" and (has_gpus or self.adds_gpus))):
            return 0
        sizes = [place.gpu_bytes for place in self.inspected if not place.problem]
        if not sizes or (trials := self.planner.trials(run.dataset)) is None:
            return SHARES[0]
        return share_for(max(estimated_bytes(run.config, one) for one in each(trials)), min(sizes))

    def needs(self, runs: list[PlannedRun], least: dict[str, float]) -> list[Needs]:
        """Checked first: Ray would wait for ever on a request that no node meets."""
        declared, usable = self.nodes()
        has_gpus = any(node.gpus for node in usable)
        shares = (max(self.share(run, has_gpus), least.get(run.signature, 0)) for run in runs)
        return [self._needs(*pair, declared, usable) for pair in zip(runs, shares, strict=True)]

    def _needs(
        self, run: PlannedRun, share: float, declared: list[Node], usable: list[Node]
    ) -> Needs:
        device, cpus = run.config.train.device, float(run.config.train.threads)
        if device.startswith("cuda") and (not share or device not in ("cuda", "cuda:0")):
            raise InputError(
                f"{run.sweep.source}: 'train.device' is {device}, but in a sweep Ray picks each "
                "run's GPU, and a share of 0 means none. Use train.device=auto."
            )
        fitting, at_best = (
            [node for node in nodes if node.cpus >= cpus and node.gpus >= math.ceil(share)]
            for nodes in (usable, declared)
        )
        if not at_best and not self.autoscaling:
            sizes = ", ".join(f"{n.cpus:g} CPUs and {n.gpus:g} GPUs" for n in sorted(set(declared)))
            raise InputError(
                f"{run.sweep.source}: a run needs {cpus:g} CPUs (train.threads) and {share:g} "
                f"GPUs, which no node has. The nodes have {sizes}. Ask for less, or pass "
                "--autoscaling if the cluster will add such a node."
            )
        if not fitting and not self.autoscaling:
            raise no_place({place.name: place.problem for place in self.inspected if place.problem})
        if alone := run.sweep.measure != "fit":
            cpus, share = max((node.cpus for node in fitting), default=cpus), math.ceil(share)
        places = _slots(share) * sum(
            int(min(node.cpus // cpus, node.gpus // math.ceil(share) if share else math.inf))
            for node in fitting
        )
        on_gpu = device == "auto" or device.startswith("cuda")
        return Needs(cpus, share, on_gpu, alone, math.inf if self.autoscaling else places)
