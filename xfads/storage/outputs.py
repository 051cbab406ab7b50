"""Everything that a finished fit leaves behind, for `xfads fit` and sweeps alike."""

import csv
import io
import json
import math

from xfads.data.sessions import Data
from xfads.evaluation.own_metrics import BUILT_IN
from xfads.evaluation.scores import scorecard, values_of
from xfads.evaluation.terms import Terms
from xfads.methods.base import Model
from xfads.methods.sessions import pairs
from xfads.plots.overview import draw_overview
from xfads.storage import folder
from xfads.support.errors import DivergedError, note
from xfads.training.checkpoint import Checkpoint, Curves


def finish(
    model: Model, trials: Data, state: Checkpoint, loss_in_blocks: bool = False
) -> tuple[dict[str, Terms], dict[str, bytes]]:
    """The scorecard, and the files of the model folder."""
    card = scorecard(model, trials, loss_in_blocks)
    broken = [key for key, terms in card.items() if not math.isfinite(terms.value)]
    if any(key.startswith("valid/") and key.rpartition("/")[2] in BUILT_IN for key in broken):
        raise DivergedError(
            f"The fitted model diverges: {', '.join(broken)} is not finite. "
            "Try a lower train.lr, or more epochs."
        )
    if broken:  # neither test trials nor a metric of the user's can cost the model
        note(f"{', '.join(broken)} is not finite, and is left out. Look at those trials' values.")
        card = {key: terms for key, terms in card.items() if key not in broken}
    return card, folder.model_files(model, state.route) | {
        folder.METRICS: json.dumps(values_of(card), indent=2).encode(),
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
