"""What needs no model of ours, scored as a run is."""

import functools
import statistics

from reproduce.sources import Sources, UnavailableError
from sweeps.analysis.ranking import by_task
from sweeps.analysis.results import RunResult, SweepResults
from xfads.config.resolved import ResolvedData
from xfads.data.trials import FOLD, Trials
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
            split = "valid" if split == FOLD else split  # a fold comes last, and takes its place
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


@functools.lru_cache(maxsize=8)
def _of_folds(sources: Sources, name: str) -> dict[str, dict[str, float]]:
    runs = {run.dataset.fold: run for run in sources.sweeps[name].searched.finished}.values()
    folds = [reference_scores(sources.trials(run), run) for run in runs]
    return {
        reference: {
            key: statistics.fmean(fold[reference][key] for fold in folds)
            for key in scores
            if all(key in fold[reference] for fold in folds)
        }
        for reference, scores in folds[0].items()
    }


def sweep_references(sources: Sources, sweep: SweepResults) -> dict[str, dict[str, float]]:
    """For a user's sweep of one task on one recording, as means over its folds."""
    if sweep.built_in or not sweep.finished or len(by_task(sweep)) > 1:
        return {}
    try:
        return {} if sweep.metric.endswith(("loss", "seconds")) else _of_folds(sources, sweep.name)
    except UnavailableError:
        return {}
