"""`python -m sweeps.ui`: the MLflow UI for this project's store, on loopback."""

import argparse
import os
import sys

from sweeps.analysis.links import LOCAL, PORT, link
from sweeps.analysis.manifest import launched
from sweeps.analysis.results import read_results
from sweeps.store.errors import without_password
from sweeps.store.runs import Store
from xfads.support.errors import InputError, exit_status


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m sweeps.ui", description=__doc__)
    parser.add_argument("--port", type=int, default=PORT)
    port = parser.parse_args().port
    store = Store()  # opening it mends the artifacts' paths of a moved project
    location, index = store.location, store.index()
    for sweep in (read_results(name, index) for name in launched()):
        if address := link(sweep, store, port):
            print(f"{sweep.name}: {address}")
    if location.uri.startswith("http"):
        uri = without_password(location.uri)
        raise InputError(f"MLFLOW_TRACKING_URI names a server. Open {uri} in a browser.")
    print(f"The MLflow UI will be at {LOCAL.format(port=port)}", flush=True)
    server = ["server", "--backend-store-uri", location.uri, "--workers", "1"]
    os.execve(
        sys.executable,
        [sys.executable, "-m", "mlflow", *server, "--host", "127.0.0.1", "--port", str(port)],
        os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"},
    )


if __name__ == "__main__":
    sys.exit(exit_status(main))
