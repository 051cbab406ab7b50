"""Sweeps over XFADS and its baselines: planned here, run by Ray Tune and stored in MLflow."""

import importlib
import os
from typing import Any

# MLflow reads these when it is imported. A local run must talk to loopback only, and a dead
# tracking server must show in seconds: the store waits through an outage by itself.
for _name, _value in {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_DISABLE_AGENT_HINT": "1",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_LOGGING_LEVEL": "WARNING",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "60",
}.items():
    os.environ.setdefault(_name, _value)


def __getattr__(name: str) -> Any:
    """`run` loads on first use, so that the launcher's --help does not wait for torch."""
    if name != "run":
        raise AttributeError(f"module 'sweeps' has no attribute '{name}'")
    return importlib.import_module(f"{__name__}.running").run
