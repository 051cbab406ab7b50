"""How well a setting's seeds agree on the latents, up to a linear map."""

import itertools

import numpy as np

from reproduce.sources import Sources, UnavailableError
from reproduce.tables.formats import Table
from sweeps.analysis.ranking import Setting, rank
from sweeps.analysis.results import RunResult, SweepResults
from xfads.evaluation.estimates import estimate

MOST_SEEDS, MOST_BINS = 4, 4000


def explained(source: list[np.ndarray], target: list[np.ndarray]) -> float:
    """The share of the target's variance that a map from the source gives, on other bins.

    Each is a pair of (bins, latents): to fit the map on, and to score it on.
    """
    fit, check = (np.c_[part, np.ones(len(part))] for part in source)
    errors = target[1] - check @ np.linalg.lstsq(fit, target[0])[0]
    return float(1 - np.square(errors).mean(0).sum() / max(target[1].var(0).sum(), 1e-30))


def _latents(sources: Sources, run: RunResult) -> list[np.ndarray]:
    trials, model, parts = sources.trials(run), sources.model(run.run_id), []
    bins = model.config.data.context or trials.observations.shape[1]
    for split in ("train", "valid"):
        if not len(rows := trials.indices(split)[: max(2, MOST_BINS // bins)]):
            raise UnavailableError(f"{run.dataset.name} has no '{split}' trials.")
        z = estimate(model, trials, rows, "smooth", bins).latents
        parts.append(z[~np.isnan(z[..., 0])].astype(np.float64))
    return parts


def _best_settings(sweep: SweepResults) -> list[Setting]:
    """Of each method on each dataset, where it has several finished seeds."""
    best: dict[tuple[str, str], Setting] = {}
    for setting in rank(sweep):
        best.setdefault((setting.runs[0].dataset.name, setting.runs[0].variant), setting)
    return [s for s in best.values() if len(_seeds(s)) > 1 and sweep.metric != "step_seconds"]


def _seeds(setting: Setting) -> list[RunResult]:
    """Of one fold, since the others have other training trials."""
    runs = [run for run in setting.runs if run.status == "finished"]
    return [run for run in runs if run.dataset.fold == runs[0].dataset.fold][:MOST_SEEDS]


def agreement(sources: Sources) -> tuple[Table, list[SweepResults]]:
    rows, used = [], {}
    for sweep in sources.sweeps.values():
        for setting in _best_settings(sweep):
            runs = _seeds(setting)
            try:
                latents = [_latents(sources, run) for run in runs]
            except UnavailableError:  # such as a plug-in that is not trusted
                continue
            shares = [explained(*pair) for pair in itertools.permutations(latents, 2)]
            names = [sweep.name, runs[0].dataset.label, sweep.methods[runs[0].variant]]
            rows.append([*names, str(len(runs)), f"{np.mean(shares):.3f}", f"{min(shares):.3f}"])
            used[sweep.name] = sweep
    note = (
        "For each method's best setting: the share of the variance of one seed's smoothed latents "
        "that a linear map from another's explains. The map is fitted on training trials and "
        "scored on validation trials. Latents that seeds do not share should not be interpreted."
    )
    columns = ["sweep", "data", "method", "seeds", "mean over pairs", "lowest"]
    return Table("Agreement between seeds", note, columns, rows), list(used.values())
