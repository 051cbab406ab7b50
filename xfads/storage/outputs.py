"""Everything that a finished fit leaves behind, for `xfads fit` and sweeps alike."""

import csv
import io
import json
import math

from xfads.data.sessions import Data
from xfads.evaluation.scores import evaluate
from xfads.methods.base import Model
from xfads.methods.sessions import pairs
from xfads.plots.overview import draw_overview
from xfads.storage import folder
from xfads.support.errors import DivergedError, note
from xfads.training.checkpoint import Checkpoint, Curves


def finish(
    model: Model, trials: Data, state: Checkpoint
) -> tuple[dict[str, float], dict[str, bytes]]:
    """The metrics, and the files of the model folder."""
    metrics = evaluate(model, trials)
    broken = [key for key, value in metrics.items() if not math.isfinite(value)]
    if any(key.startswith("valid/") for key in broken):
        raise DivergedError(
            f"The fitted model diverges: {', '.join(broken)} is not finite. "
            "Try a lower train.lr, or more epochs."
        )
    if broken:  # test trials decide nothing, so they cannot cost the model either
        note(
            f"{', '.join(broken)} is not finite, and is left out. Look at the test trials' values."
        )
        metrics = {key: value for key, value in metrics.items() if key not in broken}
    return metrics, folder.model_files(model, state.route) | {
        folder.METRICS: json.dumps(metrics, indent=2).encode(),
        folder.CURVES: _curves_csv(state.curves),
        folder.OVERVIEW: draw_overview(*pairs(model, trials)[0], state),
    }


def _curves_csv(curves: Curves) -> bytes:
    text = io.StringIO()
    columns = list(dict.fromkeys(key for row in curves for key in row))
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(curves)
    return text.getvalue().encode()
