"""Starting a private Ray on this machine or joining a cluster, and what a run needs from it."""

import ipaddress
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import xfads
from xfads.support.errors import InputError

if TYPE_CHECKING:
    from sweeps.planning.plan import PlannedRun

CONNECT_SECONDS = 15
GPU_SHARE = 0.25  # of a GPU, for each run, unless the sweep says otherwise
NO_REPORTS = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_USAGE_STATS_REPORT_URL": ""}
# Despite its name, this holds Ray to 127.0.0.1 on Linux too.
LOOPBACK = NO_REPORTS | {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
PROBE = """import sys
from ray._raylet import GcsClient
GcsClient(address=sys.argv[1]).get_all_node_info(timeout=5)"""


class Needs(NamedTuple):
    cpus: float
    gpus: float


def prepare(address: str | None) -> str | None:
    """Set Ray's environment, which it reads on import. Returns the cluster's address, if any."""
    if address is None:
        os.environ |= LOOPBACK | {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
        os.environ.pop("RAY_ADDRESS", None)
        return None
    if address == "auto":
        started = Path(
            os.environ.get("RAY_TMPDIR") or tempfile.gettempdir(), "ray/ray_current_cluster"
        )
        address = os.environ.get("RAY_ADDRESS") or (started.read_text() if started.exists() else "")
        if address in ("", "auto"):
            raise InputError(
                "--cluster found no running Ray cluster. Start one with `ray start --head`, or "
                "give its address, as in --cluster HOST:6379."
            )
    address = address.strip()
    host, _, port = address.rpartition(":")
    if "://" in address or not host or not port.isdigit() or int(port) > 65535:
        raise InputError(
            f"--cluster takes HOST:PORT of the cluster's head, not '{address}'. Run the launcher "
            "on one of the cluster's machines."
        )
    for name, value in (LOOPBACK if _is_loopback(host) else NO_REPORTS).items():
        os.environ.setdefault(name, value)
    return address


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


@contextmanager
def private_home(folder: Path) -> Iterator[None]:
    """Start Ray inside this block, and keep `folder` for as long as it runs.

    Ray queries cloud metadata addresses at every start, even with usage statistics off, unless
    its home folder holds this file.
    """
    folder.mkdir(exist_ok=True)
    (folder / "ray_bootstrap_config.yaml").write_text("{}")
    home, os.environ["HOME"] = str(Path.home()), str(folder)
    try:
        yield
    finally:
        os.environ["HOME"] = home


@contextmanager
def connected(address: str | None, cpus: int | None = None) -> Iterator[None]:
    """Ray, with a copy of the library and the sweeps' code on every worker."""
    import ray

    # Otherwise a node that dies fills the terminal with its log, whatever `log_to_driver` says.
    ray._private.worker._worker_logs_enabled = False
    with tempfile.TemporaryDirectory(prefix="xfads-ray-") as scratch:
        # A copy, so that editing the checkout during a sweep changes none of its runs.
        for folder in (Path(xfads.__file__).parent, Path(__file__).parents[1]):
            ignore = shutil.ignore_patterns("__pycache__")
            shutil.copytree(folder, Path(scratch, "code", folder.name), ignore=ignore)
        environment: dict[str, Any] = {"working_dir": str(Path(scratch, "code"))}
        quiet: dict[str, Any] = {"logging_level": "error", "log_to_driver": False}
        try:
            if address is None:
                environment["env_vars"] = {"HOME": str(Path.home())}
                with private_home(Path(scratch, "home")):
                    ray.init(
                        "local",
                        num_cpus=cpus or _allowed_cores(),
                        include_dashboard=False,
                        runtime_env=environment,
                        **quiet,
                    )
            else:
                _probe(address)
                try:
                    ray.init(address, runtime_env=environment, **quiet)
                except (RuntimeError, ConnectionError) as error:
                    raise InputError(
                        f"Could not join the Ray cluster at {address}: {error}\nThe launcher's "
                        "machine must be one of its nodes, with the same Python and Ray."
                    ) from None
            yield
        finally:
            ray.shutdown()


def _allowed_cores() -> int | None:
    """Where SLURM or taskset holds this process to some of the cores. None leaves it to Ray."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
    return allowed if allowed != os.cpu_count() else None


def _probe(address: str) -> None:
    """`ray.init` retries a dead address for minutes, and cannot be interrupted. So look first."""
    host, _, port = address.rpartition(":")
    try:
        socket.create_connection((host.strip("[]"), int(port)), timeout=5).close()
    except OSError as error:
        raise InputError(
            f"No Ray cluster answers at {address} ({error}). Check the address, and that "
            "`ray start --head` is running there."
        ) from None
    try:
        command = [sys.executable, "-c", PROBE, address]
        probe = subprocess.run(command, capture_output=True, timeout=CONNECT_SECONDS)
        output, failed = probe.stderr, probe.returncode != 0
    except subprocess.TimeoutExpired as error:
        output, failed = error.stderr or b"", True
    if failed and (b"authentic" in output.lower() or b"token" in output.lower()):
        raise InputError(
            f"The Ray cluster at {address} refused the authentication token. Set RAY_AUTH_TOKEN "
            "to the one that the cluster was started with."
        )
    if failed:
        raise InputError(f"What listens at {address} does not answer as a Ray cluster's head does.")


def _nodes() -> list[Needs]:
    import ray

    alive = (node["Resources"] for node in ray.nodes() if node["Alive"])
    return [Needs(resources.get("CPU", 0), resources.get("GPU", 0)) for resources in alive]


def needs(run: "PlannedRun", gpus: float | None, autoscaling: bool) -> Needs:
    """A run's request, checked first: Ray would wait for ever on one that no node meets."""
    nodes, settings = _nodes(), run.config.train
    share = gpus if gpus is not None else run.sweep.gpus
    if share is None:
        has_gpus = settings.device == "auto" and any(node.gpus for node in nodes)
        share = GPU_SHARE if has_gpus or settings.device.startswith("cuda") else 0
    request = Needs(settings.threads, share)
    fitting = [node for node in nodes if node.cpus >= request.cpus and node.gpus >= request.gpus]
    if not fitting and not autoscaling:
        largest = ", ".join(f"{cpus:g} CPUs and {gpus:g} GPUs" for cpus, gpus in sorted(set(nodes)))
        raise InputError(
            f"{run.sweep.source}: a run needs {request.cpus:g} CPUs (train.threads) and "
            f"{request.gpus:g} GPUs, which no node has. The nodes have {largest}. Ask for less, or "
            "pass --autoscaling if the cluster will add such a node."
        )
    if run.sweep.measure != "fit" and fitting:
        return Needs(max(node.cpus for node in fitting), 1 if share else 0)
    return request


def slots(request: Needs) -> int:
    """How many such runs the cluster holds at once."""
    counts = (
        min(node.cpus // request.cpus, node.gpus // request.gpus if request.gpus else node.cpus)
        for node in _nodes()
    )
    return max(1, int(sum(counts)))
