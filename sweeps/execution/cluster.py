"""Starting a private Ray on this machine or joining a cluster."""

import ipaddress
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

import xfads
from xfads.support.errors import InputError, RunError, interrupt_on_terminate

CONNECT_SECONDS, JOIN_SECONDS, START_SECONDS = 15, 60, 90
SCRATCH = "xfads-ray-"
# A socket's path may have 103 bytes, and Ray adds up to 68 to that of its folder.
MOST_BYTES = 35
NO_REPORTS = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_USAGE_STATS_REPORT_URL": ""}
# Despite its name, this holds Ray to 127.0.0.1 on Linux too.
LOOPBACK = NO_REPORTS | {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
PROBE = """import sys
from ray._raylet import GcsClient
GcsClient(address=sys.argv[1]).get_all_node_info(timeout=5)"""


def prepare(address: str | None) -> str | None:
    """Set Ray's environment, which it reads on import. Returns the cluster's address, if any."""
    os.environ["RAY_DISABLE_FAILURE_SIGNAL_HANDLER"] = "1"  # it dumps a stack at every SIGTERM
    # Under `uv run`, and as a Ray Job, Ray would otherwise refuse this launch's own environment.
    os.environ |= {"RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0", "RAY_OVERRIDE_JOB_RUNTIME_ENV": "1"}
    os.environ.setdefault("RAY_raylet_start_wait_time_s", str(START_SECONDS))
    if address is None:
        os.environ |= LOOPBACK | {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
        # Ray would start a worker for each core without our code, which no trial could use.
        os.environ |= {"RAY_enable_worker_prestart": "0", "RAY_prestart_worker_first_driver": "0"}
        os.environ.pop("RAY_ADDRESS", None)
        return None
    if address == "auto":
        usual = "/tmp" if sys.platform == "darwin" else tempfile.gettempdir()  # as Ray chooses
        started = Path(os.environ.get("RAY_TMPDIR") or usual, "ray/ray_current_cluster")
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
    name = "USERPROFILE" if os.name == "nt" else "HOME"
    home, os.environ[name] = str(Path.home()), str(folder)
    try:
        yield
    finally:
        os.environ[name] = home


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """For Ray's sockets and logs, or Tune's state. It clears what killed launchers left, too."""
    base = tempfile.gettempdir()
    if len(os.fsencode(base)) + len(SCRATCH) + 9 > MOST_BYTES and os.access("/tmp", os.W_OK):
        base = "/tmp"
    for left in Path(base).glob(f"{SCRATCH}*/in-use"):
        with suppress(Timeout, OSError), FileLock(left.with_name("lock"), timeout=0):
            shutil.rmtree(left.parent)
    with (
        tempfile.TemporaryDirectory(prefix=SCRATCH, dir=base, ignore_cleanup_errors=True) as folder,
        FileLock(Path(folder, "lock")),
    ):
        Path(folder, "in-use").touch()
        yield Path(folder)


@contextmanager
def _deaf_to_sigterm() -> Iterator[None]:
    """Processes that start in this block never get the signal, and end with the launcher instead.

    SLURM sends it to all of a job's processes, and Ray ends the launcher when its node dies.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
    try:
        yield
    finally:
        interrupt_on_terminate()
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


@contextmanager
def connected(address: str | None, cpus: int | None = None) -> Iterator[None]:
    """Ray, with a copy of the library and the sweeps' code on every worker."""
    import ray

    # Otherwise a node that dies fills the terminal with its log, whatever `log_to_driver` says.
    ray._private.worker._worker_logs_enabled = False
    with scratch_folder() as scratch:
        # A copy, so that editing the checkout during a sweep changes none of its runs.
        for folder in (Path(xfads.__file__).parent, Path(__file__).parents[1]):
            ignore = shutil.ignore_patterns("__pycache__")
            shutil.copytree(folder, Path(scratch, "code", folder.name), ignore=ignore)
        environment: dict[str, Any] = {"working_dir": str(Path(scratch, "code"))}
        environment["env_vars"] = {k: v for k, v in os.environ.items() if k == "XFADS_NATIVE"}
        quiet: dict[str, Any] = {"logging_level": "error", "log_to_driver": False}
        try:
            if address is None:
                environment["env_vars"]["HOME"] = str(Path.home())
                with _starting(), private_home(Path(scratch, "home")), _deaf_to_sigterm():
                    ray.init(
                        "local",
                        num_cpus=cpus or _allowed_cores(),
                        # Ray counts Apple's graphics as a GPU, on which nothing here trains.
                        num_gpus=0 if sys.platform == "darwin" else None,
                        include_dashboard=False,
                        _temp_dir=str(scratch),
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
            interrupt_on_terminate()  # Ray has put its own handler in place
            yield
        finally:
            if address is None and (node := ray._private.worker._global_node):
                # Ray would give each process a second to heed the signal to which it is deaf.
                kill = node.kill_all_processes
                node.kill_all_processes = lambda **how: kill(**how | {"allow_graceful": False})
            ray.shutdown()


def absent_nodes(expected: Sequence[str]) -> list[str]:
    """Those that have not joined in time, by their host's name or that of `ray start`."""
    import ray

    deadline = time.monotonic() + JOIN_SECONDS
    while True:
        alive = (node for node in ray.nodes() if node["Alive"])
        names = {node[key] for node in alive for key in ("NodeName", "NodeManagerHostname")}
        absent = [name for name in expected if name not in names]
        if not absent or time.monotonic() > deadline:
            return absent
        time.sleep(1)


@contextmanager
def _starting() -> Iterator[None]:
    if os.name != "nt" and not shutil.which("bash"):
        raise RunError(
            "Ray starts its workers with bash, which is not on PATH. Add it, or use --serial."
        )
    try:
        yield
    except Exception as error:  # Ray raises a bare one when its node is late
        cause = " ".join(str(error).split())[:300]
        raise RunError(
            f"Ray did not start on this machine ({cause}). If the machine is busy, try again, or "
            "use --serial."
        ) from None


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
