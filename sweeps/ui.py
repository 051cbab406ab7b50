"""`python -m sweeps.ui`: the MLflow UI for this project's store, on loopback."""

import argparse
import os
import sys

from sweeps.store.runs import Store
from xfads.support.errors import InputError, exit_status


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m sweeps.ui", description=__doc__)
    parser.add_argument("--port", type=int, default=5000)
    port = parser.parse_args().port
    location = Store().location  # opening it mends the artifacts' paths of a moved project
    if location.uri.startswith("http"):
        raise InputError(f"MLFLOW_TRACKING_URI names a server. Open {location.uri} in a browser.")
    print(f"The MLflow UI will be at http://127.0.0.1:{port}", flush=True)
    server = ["server", "--backend-store-uri", location.uri, "--workers", "1"]
    os.execve(
        sys.executable,
        [sys.executable, "-m", "mlflow", *server, "--host", "127.0.0.1", "--port", str(port)],
        os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"},
    )


if __name__ == "__main__":
    sys.exit(exit_status(main))
