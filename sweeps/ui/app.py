"""MLflow's own server, whose page first makes each sweep's view the browser's usual one.

MLflow shows a linked view once, and drops its columns at a reload. What the browser has stored for
an experiment stays.
"""

import json
from pathlib import Path
from typing import Any

from flask import Response, request
from jinja2.utils import htmlsafe_json_dumps
from mlflow import MlflowClient
from mlflow.server import app as flask_app
from mlflow.server.fastapi_app import app

from sweeps.analysis.links import VIEW
from sweeps.planning.project import HERE
from sweeps.store.location import OWNED, Location

__all__ = ["app"]

SCRIPT = Path(__file__).with_name("views.js").read_text(encoding="utf-8")


def _views() -> dict[str, Any]:
    """By the key that a link has."""
    experiments = MlflowClient(Location.of(HERE).uri).search_experiments(max_results=50_000)
    return {
        key.removeprefix(VIEW): json.loads(text)
        for experiment in experiments
        for key, text in experiment.tags.items()
        if OWNED in experiment.tags and key.startswith(f"{VIEW}in_")
    }


@flask_app.before_request
def _page_with_views() -> Response | None:
    if request.path != "/":
        return None
    page = Path(str(flask_app.static_folder), "index.html").read_text(encoding="utf-8")
    script = f"<script>{SCRIPT}\nkeepViews({htmlsafe_json_dumps(_views())});</script>"
    return Response(
        page.replace("<title>", f"{script}<title>", 1), headers={"Cache-Control": "no-store"}
    )
