"""`python -m sweeps.ui`: the MLflow UI for this project's store, on loopback."""

import argparse
import os
import socket
import subprocess
import sys
import time
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from importlib.metadata import entry_points

from sweeps.analysis.links import LOCAL, PORT, link
from sweeps.analysis.manifest import launched
from sweeps.analysis.results import read_results
from sweeps.store.errors import without_password
from sweeps.store.runs import Store
from xfads.support.errors import InputError, RunError, exit_status

HOST = "127.0.0.1"
APP = "xfads"  # the entry point by which MLflow finds `sweeps.ui.app`


def serve(port: int) -> int:
    store = Store()  # opening it mends the artifacts' paths of a moved project
    uri, index = store.location.uri, store.index()
    sweeps = (read_results(name, index) for name in launched())
    links = [f"{one.name}: {address}" for one in sweeps if (address := link(one, store, port))]
    if uri.startswith("http"):
        print(*links, sep="\n")
        raise InputError(f"MLFLOW_TRACKING_URI names a server. Open {without_password(uri)}.")
    if APP not in entry_points(group="mlflow.app").names:
        raise InputError("This package's installation is out of date. Run `make install`.")
    _check_free(port)
    command = [sys.executable, "-m", "mlflow", "server", "--app-name", APP, "--workers", "1"]
    command += ["--host", HOST, "--port", str(port), "--uvicorn-opts", "--log-level warning"]
    # The address may hold a password, which other users could read from the command line.
    settings = {"MLFLOW_BACKEND_STORE_URI": uri, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    settings["PYTHONWARNINGS"] = "ignore"  # which are of MLflow's own dependencies
    with subprocess.Popen(command, env=os.environ | settings, stdout=subprocess.DEVNULL) as server:
        try:
            while not _answers(port):
                if server.poll() is not None:
                    raise RunError("The MLflow server did not start. Its reason is above.")
                time.sleep(0.2)
            home = f"The MLflow UI is at {LOCAL.format(port=port)} until you press Ctrl-C."
            print(*links, home, sep="\n", flush=True)
            return server.wait()
        except KeyboardInterrupt:
            return 0
        finally:
            server.terminate()


def _check_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except (OSError, OverflowError) as error:
        raise InputError(
            f"Port {port} cannot be used ({getattr(error, 'strerror', None) or error}). Stop what "
            "listens there, or choose another, as in `python -m sweeps.ui --port 5001`."
        ) from None


def _answers(port: int) -> bool:
    try:
        with closing(HTTPConnection(HOST, port, timeout=30)) as connection:
            connection.request("GET", "/health")
            return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m sweeps.ui", description=__doc__)
    parser.add_argument("--port", type=int, default=PORT)
    sys.exit(exit_status(lambda: serve(parser.parse_args().port)))
