"""What can go wrong with a store, and what to tell the user of it."""

import re
from pathlib import Path

import mlflow
from mlflow.exceptions import MlflowException, RestException
from requests import RequestException
from sqlalchemy.exc import OperationalError

from sweeps.store.location import Location
from xfads.support.errors import InputError, RunError

CLIENTS = {  # the package of a module that MLflow may ask for
    "botocore": "boto3",
    "psycopg": "psycopg[binary]",
    "psycopg2": "psycopg2-binary",
    "MySQLdb": "mysqlclient",
    "google": "google-cloud-storage",
    "azure": "azure-storage-blob",
}


class StoreError(RunError):
    """The store could not be read or written."""


def without_password(text: str) -> str:
    return re.sub(r"://[^/\s]*@", "://", text)


def missing_client(error: ModuleNotFoundError, location: Location) -> InputError:
    package = CLIENTS.get(module := str(error.name).partition(".")[0], module)
    return InputError(
        f"The MLflow store {without_password(location.uri)} needs the package {package} on this "
        f"machine, for itself or for its artifacts. Run: pip install '{package}'"
    )


def failure(error: Exception, location: Location) -> StoreError:
    cause = " ".join(str(error).split())
    if (schema := re.search(r"schema \(found version (\w+)", cause)) and not _is_known(schema[1]):
        # MLflow calls any other schema out of date, and advises an upgrade that cannot work.
        cause = (
            f"it was last opened by a newer MLflow than this one, {mlflow.__version__}. Install "
            "that release here, or serve the store with it and set MLFLOW_TRACKING_URI."
        )
    return StoreError(without_password(f"The MLflow store {location.uri} failed: {cause[:300]}"))


def _is_known(revision: str) -> bool:
    migrations = Path(mlflow.__file__).parent.glob("store/db_migrations/versions/*.py")
    return revision == "None" or any(revision.encode() in path.read_bytes() for path in migrations)


def may_pass(error: Exception, location: Location) -> bool:
    """Whether it is an outage, which is worth waiting for."""
    if location.database:
        return "database is locked" in str(error)
    if isinstance(error, MlflowException):
        # One that the client raises by itself has the same status, and would only come again.
        from_afar = isinstance(error, RestException) or "API request to" in str(error)
        return from_afar and error.get_http_status_code() >= 500
    return isinstance(error, OperationalError | ConnectionError | RequestException)


def is_deleted(error: Exception) -> bool:
    """Whether a write was refused because somebody has deleted its run or its experiment."""
    return isinstance(error, MlflowException) and "must be in the 'active' state" in str(error)
