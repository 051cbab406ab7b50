"""Addresses that open the MLflow UI on a sweep's runs, the best first."""

import json
from typing import Any
from urllib.parse import quote, urlencode

from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.metrics import higher_is_better
from sweeps.planning.planned import SEED
from sweeps.store.errors import without_password
from sweeps.store.runs import Store
from xfads.provenance.hashing import digest

LOCAL = "http://127.0.0.1:{port}"
PORT = 5000
VIEW = "mlflow.sharedViewState."  # before the key of an experiment's tag that holds a view
SIZES = ("model.latents", "model.samples", "model.rank_local", "model.rank_backward")
NAME = "attributes.`Run Name`"
LETTER, MARGIN, WIDEST = 7, 36, 480  # in pixels


def link(sweep: SweepResults, store: Store, port: int = PORT) -> str | None:
    """None if the store has none of its runs."""
    if not (runs := [run for run in sweep.runs if run.run_id]):
        return None
    order: dict[str, Any] = {
        "orderByKey": f"metrics.`{sweep.metric}`",
        "orderByAsc": not higher_is_better(sweep.metric),
    }
    key = f"in_{digest(sweep.name)[:8]}"
    if any(run.tags["sweep"] != sweep.name for run in runs):
        # A run is listed under the first sweep that asked for it, so a tag must gather them.
        for run in (run for run in runs if key not in run.tags):
            store.tag(run.run_id, {key: sweep.name})
        order["searchFilter"] = f"tags.{key} != ''"
    first, *others = experiments = sorted({run.experiment for run in runs})
    # An address cannot choose columns, but a view that is kept with an experiment can.
    view = order | _columns(sweep, runs) | {"experiments": experiments}
    store.tag_experiment(first, VIEW + key, json.dumps(view))
    query = {"workflowType": "machine_learning"}
    if others:
        page, order["orderByAsc"] = "compare-experiments/s", json.dumps(order["orderByAsc"])
        query |= order | {"experiments": json.dumps(experiments), "view": key}
    else:
        page, query["viewStateShareKey"] = f"experiments/{first}/runs", key
    return f"{_base(store, port)}/#/{page}?{urlencode(query, quote_via=quote, safe='/,')}"


def _columns(sweep: SweepResults, runs: list[RunResult]) -> dict[str, Any]:
    """The scores, the sizes, the seed and the swept keys, each as narrow as its heading allows."""
    scores = dict.fromkeys([sweep.metric, sweep.metric.replace("valid/", "test/")])
    settings = dict.fromkeys([*SIZES, SEED, *sweep.keys])
    shown = [f"metrics.`{key}`" for key in scores if any(key in run.metrics for run in runs)]
    shown += [f"params.`{key}`" for key in settings if any(key in run.params for run in runs)]
    widths = {column: LETTER * len(column.split("`")[1]) + MARGIN for column in shown}
    widths[NAME] = min(WIDEST, LETTER * max(len(run.name) for run in runs) + MARGIN)
    if len({run.dataset.name for run in runs}) > 1:
        shown.append("attributes.`Dataset`")
    return {"selectedColumns": shown, "columnOrder": [NAME, *shown], "columnWidths": widths}


def run_address(run: RunResult, store: Store, port: int = PORT) -> str:
    page = f"experiments/{run.experiment}/runs/{run.run_id}"
    return f"{_base(store, port)}/#/{page}?workflowType=machine_learning"


def _base(store: Store, port: int) -> str:
    uri = store.location.uri
    return without_password(uri).rstrip("/") if uri.startswith("http") else LOCAL.format(port=port)
