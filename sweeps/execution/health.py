"""Whether a worker is fit for work. It must import on a node that lacks the library's packages."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from typing import Any

import ray
from ray.exceptions import RayError

from sweeps.execution.messages import Place

COMPUTING = ("torch", "numpy", "scipy", "scikit-learn")  # results depend on their versions
LEAST_MEMORY = 2**28  # bytes that a node must have free
LEAST_FREE = 1 / 8  # of a GPU's memory, of which other programs may hold the rest
EMULATED_BYTES = 80 * 10**9
CHECK_SECONDS = 90


def versions() -> dict[str, str]:
    """Without what follows a plus, so that torch's builds for CPUs and for CUDA go together."""
    return {name: metadata.version(name).partition("+")[0] for name in COMPUTING}


def examine(expected: dict[str, str], on_gpu: bool) -> Place:
    node = f"{socket.gethostname()} (node {ray.get_runtime_context().get_node_id()[:8]})"
    # Otherwise CUDA feeds the streams of a worker's runs through eight queues, where they wait.
    os.environ.setdefault("CUDA_DEVICE_MAX_CONNECTIONS", "32")
    if not on_gpu:
        # Ray leaves the GPUs in sight of a worker that has reserved none.
        os.environ["CUDA_VISIBLE_DEVICES"] = ""
    try:
        _check_node(expected)
    except Exception as error:
        return Place(node, problem=_cause(error))
    if not on_gpu:
        return Place(node)
    gpu = ",".join(map(str, ray.get_gpu_ids()))
    try:
        free, total = try_gpu()
    except Exception as error:
        return Place(node, gpu, problem=_cause(error))
    if free < LEAST_FREE * total:
        return Place(node, gpu, total, f"only {free / 1e9:.1f} of {total / 1e9:.1f} GB are free")
    return Place(node, gpu, free)


def _cause(error: Exception) -> str:
    return " ".join(str(error).split())[:200] or type(error).__name__


def _check_node(expected: dict[str, str]) -> None:
    for name, version in versions().items():
        if version != expected[name]:
            raise RuntimeError(f"it has {name} {version}, and the launcher has {expected[name]}")
    import psutil

    import sweeps.execution.worker  # noqa: F401 (a package that is missing shows here)

    if (free := psutil.virtual_memory().available) < LEAST_MEMORY:
        raise RuntimeError(f"only {free / 1e6:.0f} MB of its memory are free")


def try_gpu() -> tuple[int, int]:
    """Compute on it. Returns its free and total bytes."""
    import torch

    from xfads.scan.routes import emulating
    from xfads.support.placement import cuda_problem, find_device

    if emulating():
        return EMULATED_BYTES, EMULATED_BYTES
    if not torch.cuda.is_available():
        raise RuntimeError(
            f"torch {torch.__version__} finds no CUDA device. Its build may need a newer driver"
        )
    if problem := cuda_problem():
        raise RuntimeError(problem)
    x = torch.arange(64.0).reshape(8, 8)
    on_gpu = x.to(find_device("cuda"))
    if not torch.allclose((on_gpu @ on_gpu.T).cpu(), x @ x.T, rtol=1e-2):
        raise RuntimeError("a product of two small matrices came out wrong")
    torch.cuda.empty_cache()
    return torch.cuda.mem_get_info()


class _Inspector:
    def examine(self, expected: dict[str, str]) -> Place:
        return examine(expected, True)


@contextmanager
def inspected_gpus() -> Iterator[list[Place]]:
    """Each GPU that is free now. One that is unfit stays reserved, so that no run is sent to it."""
    inspector: Any = ray.remote(_Inspector).options(num_cpus=0, num_gpus=1)
    actors = [inspector.remote() for _ in range(int(ray.available_resources().get("GPU", 0)))]
    asked = {actor.examine.remote(versions()): actor for actor in actors}
    ready = ray.wait(list(asked), num_returns=len(asked), timeout=CHECK_SECONDS)[0] if asked else []
    places, fences = [], []
    for answer, actor in asked.items():
        # One that died or has not started is left to the check that each worker makes.
        with suppress(RayError):
            places += [ray.get(answer)] if answer in ready else []
            if answer in ready and places[-1].problem:
                fences.append(actor)
                continue
        ray.kill(actor)
    try:
        yield places
    finally:
        for actor in fences:
            ray.kill(actor)
