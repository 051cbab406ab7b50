"""Addresses that open the MLflow UI on a sweep's runs, the best first."""

import json
from typing import Any
from urllib.parse import quote, urlencode

from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.metrics import higher_is_better
from sweeps.store.errors import without_password
from sweeps.store.runs import Store
from xfads.provenance.hashing import digest

LOCAL = "http://127.0.0.1:{port}"
PORT = 5000
VIEW = "mlflow.sharedViewState."


def link(sweep: SweepResults, store: Store, port: int = PORT) -> str | None:
    """None if the store has none of its runs."""
    if not (runs := [run for run in sweep.runs if run.run_id]):
        return None
    # MLflow puts its columns in an order of its own, so any other would push these off the screen.
    columns = [
        *["attributes.`Dataset`"] * (len({run.dataset.name for run in runs}) > 1),
        f"metrics.`{sweep.metric}`",
        *(f"params.`{key}`" for key in sweep.keys if any(key in run.params for run in runs)),
    ]
    view: dict[str, Any] = {
        "orderByKey": f"metrics.`{sweep.metric}`",
        "orderByAsc": not higher_is_better(sweep.metric),
    }
    key = f"in_{digest(sweep.name)[:8]}"
    if any(run.tags["sweep"] != sweep.name for run in runs):
        # A run is listed under the first sweep that asked for it, so a tag must gather them.
        for run in (run for run in runs if key not in run.tags):
            store.tag(run.run_id, {key: sweep.name})
        view["searchFilter"] = f"tags.{key} != ''"
    first, *others = experiments = sorted({run.experiment for run in runs})
    query = {"workflowType": "machine_learning"}
    if others:
        page, view["orderByAsc"] = "compare-experiments/s", json.dumps(view["orderByAsc"])
        query |= view | {"experiments": json.dumps(experiments)}
    else:  # an address cannot choose columns, but a view that is kept with an experiment can
        page, query["viewStateShareKey"] = f"experiments/{first}/runs", key
        store.tag_experiment(first, VIEW + key, json.dumps(view | {"selectedColumns": columns}))
    return f"{_base(store, port)}/#/{page}?{urlencode(query, quote_via=quote, safe='/,')}"


def run_address(run: RunResult, store: Store, port: int = PORT) -> str:
    return f"{_base(store, port)}/#/experiments/{run.experiment}/runs/{run.run_id}"


def _base(store: Store, port: int) -> str:
    uri = store.location.uri
    return without_password(uri).rstrip("/") if uri.startswith("http") else LOCAL.format(port=port)
