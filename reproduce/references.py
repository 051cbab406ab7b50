"""What needs no model of ours, scored as a run is."""

import statistics

from sweeps.analysis.results import RunResult
from xfads.config.resolved import ResolvedData
from xfads.data.trials import Trials
from xfads.evaluation import references
from xfads.evaluation.references import DECODED, REGRESSION, reference_terms
from xfads.evaluation.regression import decoding_r2
from xfads.evaluation.unseen import PARTS, hidden_channels

REFERENCES = {name: label for name, (label, _) in references.REFERENCES.items()}


def reference_scores(trials: Trials, run: RunResult) -> dict[str, dict[str, float]]:
    """The metrics of each, in the windows of this run."""
    data = ResolvedData(int(run.params["data.context"]), int(run.params["data.forecast_from"]))
    kind, scores = "bps" if trials.are_counts else "explained", {}
    for name in REFERENCES:
        named: dict[str, float | None] = {}
        for split, terms in reference_terms(name, trials, data).items():
            hidden, ahead, r2 = ((t := terms.get(part)) and t.value for part in (*PARTS, DECODED))
            parts = [hidden, ahead] if hidden_channels(trials).any() else [ahead]
            known = [part for part in parts if part is not None]
            named |= {
                f"{split}/score": statistics.fmean(known) if len(known) == len(parts) else None,
                f"{split}/co_{kind}": hidden if trials.heldout.any() else None,
                f"{split}/forecast_{kind}": ahead,
                f"{split}/decoded_r2": r2,
            }
        named["test/context_r2"] = decoding_r2(trials, data) if name == REGRESSION else None
        scores[name] = {key: value for key, value in named.items() if value is not None}
    return scores
